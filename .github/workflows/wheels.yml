# Builds and tests the sdist and the wheels, and keeps them as artifacts. It publishes nothing.
name: Wheels

on:
  push:
    tags: ["v*"]
  pull_request:
    paths: [".github/**", MANIFEST.in, pyproject.toml, setup.py, src/propcore/native/**]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  sdist:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - run: pipx run build --sdist
      - run: pipx run twine check --strict dist/*
      - uses: actions/upload-artifact@v5
        with:
          name: sdist
          path: dist/*.tar.gz
          if-no-files-found: error

  wheels:
    name: ${{ matrix.platform }} ${{ matrix.arch }}
    needs: sdist
    runs-on: ${{ matrix.runner }}
    strategy:
      fail-fast: false
      matrix:
        include:
          - { platform: linux, arch: x86_64, runner: ubuntu-24.04 }
          - { platform: linux, arch: aarch64, runner: ubuntu-24.04-arm }
          - { platform: macos, arch: x86_64, runner: macos-15-intel }
          - { platform: macos, arch: arm64, runner: macos-15 }
          - { platform: windows, arch: AMD64, runner: windows-2025 }
    steps:
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - uses: actions/download-artifact@v6
        with:
          name: sdist
          path: dist
      - run: python -m pip install "cibuildwheel~=4.4"
      - name: Build from the sdist, and test each wheel
        shell: bash
        run: cibuildwheel --platform ${{ matrix.platform }} --archs ${{ matrix.arch }} dist/*.tar.gz
      - uses: actions/upload-artifact@v5
        with:
          name: wheels-${{ matrix.platform }}-${{ matrix.arch }}
          path: wheelhouse/*.whl
          if-no-files-found: error

  # The Pythons of the manylinux images have no shared library, so a C program cannot start them.
  c-library:
    name: C library, ${{ matrix.machine.arch }}, Python ${{ matrix.python }}
    needs: wheels
    runs-on: ${{ matrix.machine.runner }}
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.12", "3.13", "3.14"]
        machine:
          - { arch: x86_64, runner: ubuntu-24.04 }
          - { arch: aarch64, runner: ubuntu-24.04-arm }
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - uses: actions/download-artifact@v6
        with:
          name: wheels-linux-${{ matrix.machine.arch }}
          path: wheelhouse
      - run: python tools/check_release.py --wheel wheelhouse/*-cp"${VERSION/./}"-*.whl
        env:
          VERSION: ${{ matrix.python }}
