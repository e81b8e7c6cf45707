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

env:
  RUSTUP_TOOLCHAIN: "1.95"

jobs:
  test:
    name: Test on ${{ matrix.runner }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-22.04, macos-latest, windows-latest]
    steps:
      - uses: actions/checkout@v6
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --component clippy,rustfmt
      - uses: Swatinem/rust-cache@v2

      - name: Install the peers
        run: |
          mkdir -p target/debug/deps
          case $RUNNER_OS in
            Linux) cargo xtask setup ;;
            # Cargo puts that folder on the tests' search path for libraries.
            macOS)
              brew install ffmpeg libltc
              cp "$(brew --prefix)/lib/libltc.11.dylib" target/debug/deps
              ;;
            Windows)
              choco install --no-progress ffmpeg
              git clone --depth 1 --branch v1.3.2 https://github.com/x42/libltc "$RUNNER_TEMP/libltc"
              gcc -O2 -shared "$RUNNER_TEMP"/libltc/src/*.c -o target/debug/deps/libltc-11.dll
              ;;
          esac
      - run: cargo fmt --check
      - run: cargo clippy --workspace --all-targets --locked -- -D warnings
      - name: Run every test
        if: runner.os == 'Linux'
        run: cargo xtask test
      - name: Run every crate's tests, but for those that need Linux's servers or the Python peers
        if: runner.os != 'Linux'
        run: |
          cargo build --workspace --all-targets --locked
          cargo test --workspace --no-fail-fast --exclude biphase --exclude biphase-tests
          cargo test --package biphase --lib
          cargo test --workspace --test files -- read:: formats:: released:: write:: stamp::batch::
          cargo test --workspace --no-fail-fast --test ltc --test clap --test layout

      - name: Run clap-validator
        run: |
          cargo install --git https://github.com/free-audio/clap-validator --rev 2f71690639a742ce805574ce42e31250e3147aa9
          cargo xtask bundle
          clap-validator validate target/bundled/Biphase.clap

  package:
    name: Package for ${{ matrix.name }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        include:
          # The oldest runners, because a package needs the C library that it was built with, or a later one.
          - { name: linux-x86_64, runner: ubuntu-22.04, options: "", targets: x86_64-unknown-linux-gnu }
          - { name: linux-arm64, runner: ubuntu-22.04-arm, options: "", targets: aarch64-unknown-linux-gnu }
          - { name: macos, runner: macos-latest, options: --universal, targets: "aarch64-apple-darwin,x86_64-apple-darwin" }
          - { name: windows, runner: ubuntu-24.04, options: --windows, targets: x86_64-pc-windows-gnu }
          - { name: windows-asio, runner: windows-latest, options: --asio, targets: x86_64-pc-windows-msvc }
    steps:
      - uses: actions/checkout@v6
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --target ${{ matrix.targets }}
      - uses: Swatinem/rust-cache@v2
        with:
          key: ${{ matrix.name }}
      - run: cargo xtask package ${{ matrix.options }}
      - name: Install the archive, and run it
        if: matrix.name != 'windows'
        run: |
          shopt -s nullglob
          bash .ci/try-archive target/dist/*.tar.gz target/dist/*.zip
      - name: Make the Debian package, install it, and run its service
        if: startsWith(matrix.name, 'linux')
        run: |
          sudo apt-get install --yes "$(cargo xtask package --deb)"
          sudo biphase live --demo --save-config /etc/biphase/setups/trial.toml
          sudo systemctl start biphase@trial
          sleep 10
          systemctl is-active biphase@trial
          sudo apt-get purge --yes biphase
      # Steinberg's licence governs handing out a build with its SDK, so that one is not kept.
      - if: matrix.options != '--asio'
        uses: actions/upload-artifact@v6
        with:
          name: biphase-${{ matrix.name }}
          path: |
            target/dist/*.deb
            target/dist/*.exe
            target/dist/*.tar.gz
            target/dist/*.zip
          if-no-files-found: error

  windows-packages:
    name: Try the Windows packages on Windows
    needs: package
    runs-on: windows-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v6
      - uses: actions/download-artifact@v7
        with:
          name: biphase-windows
          path: dist
      - run: bash .ci/try-archive dist/*.zip
      - name: Set up, run and remove
        env:
          # Git's shell would take /S for a path.
          MSYS2_ARG_CONV_EXCL: /S
        run: |
          folder=$(cygpath "$LOCALAPPDATA")/Programs/Biphase
          setups=(dist/*-setup.exe)
          "${setups[0]}" /S
          "$folder/biphase.exe" --version
          "$folder/uninstall.exe" /S
          sleep 20
          test ! -e "$folder/biphase.exe"

  release:
    name: Attach the packages to the release
    if: github.ref_type == 'tag'
    needs: [test, windows-packages]
    runs-on: ubuntu-latest
    timeout-minutes: 15
    permissions:
      contents: write
    env:
      GH_REPO: ${{ github.repository }}
      GH_TOKEN: ${{ github.token }}
    steps:
      - uses: actions/download-artifact@v7
        with:
          merge-multiple: true
          path: dist
      - run: |
          (cd dist && sha256sum -- * >../SHA256SUMS)
          gh release view "$GITHUB_REF_NAME" || gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes
          gh release upload "$GITHUB_REF_NAME" --clobber dist/* SHA256SUMS
