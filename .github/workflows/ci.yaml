# The quick half of .ci/run, and what that cannot check: ARM hardware, the real base images and advisories.
name: CI

on:
  push:
    branches: [main]
  pull_request:
  # An advisory may appear without any commit.
  schedule:
    - cron: "14 3 * * 1"

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm]
    runs-on: ${{ matrix.runner }}
    # Debian 12 has the same linters as .ci/run.
    container: rust:1.95-bookworm
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
        with: { persist-credentials: false }
      - run: rustup component add clippy rustfmt
      - run: make test
      - run: cargo fmt --check
      - run: cargo clippy --all-targets -- -D warnings
      - run: scripts/need-tools eslint node-typescript nodejs python3-venv shellcheck
      - run: scripts/lint

  image:
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm]
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
        with: { persist-credentials: false }
      - run: docker build -t piserve .
      - name: The container serves the six nines at position 762
        run: |
          docker run -d -p 3141:3141 --read-only piserve
          digits=$(curl -fsS --retry 20 --retry-all-errors --retry-delay 1 'localhost:3141/pi?start=762&digits=6&format=text')
          test "$digits" = 999999

  dependencies:
    runs-on: ubuntu-24.04
    timeout-minutes: 10
    steps:
      - uses: actions/checkout@v4
        with: { persist-credentials: false }
      - uses: EmbarkStudios/cargo-deny-action@v2
        with:
          command: check advisories licenses bans sources
