# Everything runs in .venv, which the first target to need it creates.
PYTHON ?= python3
BIN := .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)
CYTHON_SOURCES = $(shell find src tests examples benchmarks -name '*.pyx' -o -name '*.pxd')

.PHONY: demo test lint bench docs interface sanitize fuzz wheel-check build clean

demo: .venv/report.installed build
	$(BIN)/propcore run examples/urban_macro.toml --out out/demo

# The tests of an installed wheel need the network, and are left to .ci/run and wheel-check.
test: .venv/dev.installed build
	$(BIN)/pytest -q -n auto --dist loadfile --ignore tests/installed $(ARGS)

lint: .venv/dev.installed build
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint $(CYTHON_SOURCES)
	$(BIN)/mypy
	$(BIN)/lint-imports

# A peer that is not installed is skipped; docs/performance.md says how to get each.
bench: .venv/dev.installed build
	$(BIN)/pytest -q benchmarks --benchmark-quiet $(ARGS)

docs: .venv/dev.installed build
	$(BIN)/python tools/model_reference.py

# Records additions to the public interface, and refuses any other change.
interface: .venv/dev.installed build
	$(BIN)/python tests/interface.py

# Builds a copy with AddressSanitizer and UBSan under build/, and runs the kernels' tests on it.
sanitize: .venv/dev.installed build
	$(BIN)/python tools/sanitize.py $(ARGS)

FUZZ_SECONDS ?= 20
fuzz: .venv/fuzz.installed build
	PYTHONPATH=tests $(BIN)/python -m fuzz --seconds $(FUZZ_SECONDS) $(ARGS)

# Builds a wheel from the sdist, and checks it outside the checkout.
wheel-check:
	$(PYTHON) tools/check_release.py $(ARGS)

# Compiles only what has changed.
build: .venv/report.installed
	$(BIN)/python setup.py -q build_ext --inplace

$(BIN)/python:
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -q --upgrade pip 'setuptools>=77' 'Cython>=3.1'

# The pattern matches no module, so pip compiles nothing and `build` can keep its objects.
.venv/%.installed: pyproject.toml | $(BIN)/python
	PROPCORE_BUILD_ONLY='^$$' $(BIN)/python -m pip install -qq --no-build-isolation -e '.[$*]'
	touch $@

clean:
	rm -rf .venv build dist out
	find src -name '*.so' -delete
