# Flags for `make run`, as in: make run FLAGS='--warm-digits 1M'
FLAGS ?=
# Parts for `make bench`, as in: make bench PARTS='product load'
PARTS ?=
# By itself, FLINT drops its fast multiplier on a processor that is newer than the compiler.
# That multiplier uses only AVX2, and GCC 12 cannot compile FLINT with AVX-512.
FLINT_FLAGS = $(if $(shell grep -m1 avx2 /proc/cpuinfo),CFLAGS='-O3 -march=native -mno-avx512f')

# The module for `make test-module`, as in: make test-module MODULE=store::jobs
MODULE ?= $(error name a module, as in MODULE=store::jobs)
# The mathematics needs optimising, but not the server. The rest is rebuilt quickly only if it is not optimised.
# Four modules of the mathematics are built only with the server.
SERVER_MODULES = %::cost %::gmp_allocator %::identify %::records
MATHEMATICS = $(filter-out $(SERVER_MODULES),$(filter arith% series%,$(MODULE)))
MODULE_FLAGS = $(if $(MATHEMATICS),--no-default-features,--config profile.dev.package.piserve.opt-level=0)

.PHONY: run test test-module build openapi bench m4

run: m4
	cargo run --release --locked -- serve $(FLAGS)

test: m4
	cargo test --locked

test-module: m4
	cargo test --locked --profile dev --lib $(MODULE_FLAGS) $(MODULE)

build: m4
	cargo build --release --locked

openapi: m4
	UPDATE_OPENAPI=1 cargo test --locked --test service openapi

bench: build
	scripts/need-tools pari-gp ripgrep wrk nginx-light libnginx-mod-http-echo autoconf automake libtool libmpfr-dev python3-venv
	cargo bench --locked --no-default-features --bench product --no-run
	$(FLINT_FLAGS) cargo build --release --locked --examples --manifest-path benches/peers/Cargo.toml
	target/venv/bin/python -m benches.report $(PARTS)

m4:
	@scripts/need-m4
