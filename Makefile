# make: the five papers, at their own sizes.  make quick: few replications.  VERBOSE=1 shows the full log.
# make test: linters, types and the quick tests.  make docs: the manual.
PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: all quick env test slow-test lint docs benchmark lock

all: env
	@$(BIN)/stablefit reproduce . --cores $(CORES) $(if $(VERBOSE),--verbose)

quick: env
	@$(BIN)/stablefit reproduce . --cores $(CORES) $(if $(VERBOSE),--verbose) --preset quick

env: .venv/.installed

.venv/.installed: envs/requirements.txt pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	test -x $(BIN)/uv || $(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode --require-hashes -r envs/requirements.txt
	$(BIN)/uv pip install --quiet --python $(BIN)/python --no-deps --editable .
	$(BIN)/python -m compileall -q src
	touch $@

lint: env
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

test: lint
	$(BIN)/pytest --numprocesses 2 --dist loadfile -m "not slow"

slow-test: env
	$(BIN)/pytest --numprocesses 2 --dist loadfile -m slow

docs: env
	$(BIN)/sphinx-build --fail-on-warning --keep-going --quiet docs docs/_build/html

benchmark: env
	$(BIN)/uv pip install --quiet --python $(BIN)/python --editable ".[benchmark]"
	test -d .venv/jax || $(BIN)/uv venv --quiet --python $(BIN)/python .venv/jax
	-$(BIN)/uv pip install --quiet --python .venv/jax/bin/python levy-stable-jax
	$(BIN)/python benchmarks/run.py $(PARTS)

lock:
	$(BIN)/uv pip compile --quiet --universal --generate-hashes --no-header --python-version 3.11 \
		--extra test --extra docs pyproject.toml --output-file envs/requirements.txt
