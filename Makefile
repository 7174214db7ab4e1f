# Flags for `make run`, as in: make run FLAGS='--warm-digits 1M'
FLAGS ?=
# Parts for `make bench`, as in: make bench PARTS='product load'
PARTS ?=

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
	cargo build --release --locked --examples --manifest-path benches/peers/Cargo.toml
	target/venv/bin/python -m benches.report $(PARTS)

m4:
	@scripts/need-m4
