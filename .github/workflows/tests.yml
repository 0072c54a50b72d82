name: Tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  tests:
    name: ${{ matrix.os }}, Python ${{ matrix.python }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11", "3.14"] # The oldest and the newest that abclab supports.
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: constraints.txt
      - name: Run every check
        if: runner.os == 'Linux'
        run: .ci/run
      # Lint and types need checking only once, and the Makefile is not written for Windows.
      - name: Install
        if: runner.os != 'Linux'
        run: python -m pip install -c constraints.txt -e ".[test]"
      - name: Run the tests, and the notebooks at quick scale
        if: runner.os != 'Linux'
        run: python -m pytest -q -n 2 --nbval-lax
