# Tests every push on three systems. A tag also builds the wheels and the commands, as artefacts. Nothing is published.
name: CI

on:
  push:
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  checks:
    runs-on: ubuntu-latest
    # Debian packages Chromium itself, where Ubuntu has only a snap.
    container: rust:1-bookworm
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run

  test:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: rustup update stable
      - run: scripts/test
        env:
          PYTHON: python
          PYTHONUTF8: "1"
          # These tests fork, send signals and limit memory as only Linux can.
          PYTEST_ADDOPTS: --ignore=emd-py/tests/test_concurrency.py

  release-linux:
    if: startsWith(github.ref, 'refs/tags/')
    needs: [checks, test]
    runs-on: ubuntu-latest
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable
      - run: scripts/release source x86_64 aarch64 crates
      - uses: actions/upload-artifact@v4
        with:
          name: linux
          path: dist

  release-others:
    if: startsWith(github.ref, 'refs/tags/')
    needs: [checks, test]
    strategy:
      matrix:
        include:
          - { os: macos-latest, target: aarch64-apple-darwin, command: emd }
          - { os: macos-latest, target: x86_64-apple-darwin, command: emd }
          - { os: windows-latest, target: x86_64-pc-windows-msvc, command: emd.exe }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    env:
      TARGET: ${{ matrix.target }}
      COMMAND: ${{ matrix.command }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: |
          rustup update stable
          rustup target add "$TARGET"
          pip install maturin
          maturin build --locked --release --strip --target "$TARGET" --out dist
          cargo build --locked --release --package emd-cli --target "$TARGET"
          mkdir command
          cp "target/$TARGET/release/$COMMAND" emd-cli/README.md LICENSE-* emd-plot/LICENSE-DEJAVU command
          tar -czf "dist/emd-$TARGET.tar.gz" -C command .
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: dist
