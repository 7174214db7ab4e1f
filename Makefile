# Flags for `make run`, as in: make run FLAGS='--warm-digits 1M'
FLAGS ?=
# Parts for `make bench`, as in: make bench PARTS='product load'
PARTS ?=
# By itself, FLINT drops its fast multiplier on a processor that is newer than the compiler.
# That multiplier uses only AVX2, and GCC 12 cannot compile FLINT with AVX-512.
FLINT_FLAGS = $(if $(shell grep -m1 avx2 /proc/cpuinfo),CFLAGS='-O3 -march=native -mno-avx512f')

.PHONY: run test build openapi bench m4

run: m4
	cargo run --release --locked -- serve $(FLAGS)

test: m4
	cargo test --release --locked

build: m4
	cargo build --release --locked

openapi: m4
	UPDATE_OPENAPI=1 cargo test --release --locked --test service openapi

bench: build
	scripts/need-tools pari-gp wrk nginx-light autoconf automake libtool libmpfr-dev python3-venv
	cargo bench --locked --bench product --no-run
	$(FLINT_FLAGS) cargo build --release --locked --examples --manifest-path benches/peers/Cargo.toml
	target/venv/bin/python -m benches.report $(PARTS)

m4:
	@scripts/need-m4
