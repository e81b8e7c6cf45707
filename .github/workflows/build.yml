name: Build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    name: ${{ matrix.name }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        include:
          # The oldest runner, because an archive needs the C library that it was built with, or a later one.
          - { name: linux, runner: ubuntu-22.04, options: "" }
          - { name: macos, runner: macos-latest, options: --universal }
          - { name: windows, runner: windows-latest, options: "" }
          - { name: windows-asio, runner: windows-latest, options: --asio }
    steps:
      - uses: actions/checkout@v4
      - name: Install Rust
        run: |
          rustup toolchain install 1.95 --profile minimal --component clippy,rustfmt
          rustup default 1.95
      - if: runner.os == 'macOS'
        run: rustup target add aarch64-apple-darwin x86_64-apple-darwin
      - uses: Swatinem/rust-cache@v2
        with:
          key: ${{ matrix.name }}

      - name: Test against the peers
        if: runner.os == 'Linux'
        run: |
          cargo xtask setup
          cargo fmt --check
          cargo clippy --workspace --all-targets --locked -- -D warnings
          cargo xtask test
      - name: Compile every test, and run those that need no peer
        if: runner.os != 'Linux' && matrix.options != '--asio'
        run: |
          cargo build --workspace --all-targets --locked
          cargo test --workspace --exclude biphase --exclude biphase-tests

      - name: Package, install and run
        run: |
          cargo xtask package ${{ matrix.options }}
          shopt -s nullglob
          bash .ci/try-archive target/dist/*.tar.gz target/dist/*.zip
      # Steinberg's licence governs handing out a build with its SDK, so that one is not kept.
      - if: matrix.options != '--asio'
        uses: actions/upload-artifact@v4
        with:
          name: biphase-${{ matrix.name }}
          path: |
            target/dist/*.tar.gz
            target/dist/*.zip
          if-no-files-found: error
