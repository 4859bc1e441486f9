PYTHON ?= python3
BIN := .venv/bin
# A worker takes a whole file at a time, in the order that tests/conftest.py gives them.
PYTEST := pytest -n 2 --dist loadfile --no-loadscope-reorder
TEST_TOOLS := grimp hypothesis pipepermcalc playwright pytest pytest-xdist

# Every stage is a new process, which would otherwise compile the package again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: repro install test check lowest lint sync docs refresh lab app bench

repro: .venv/.run
	$(BIN)/permeon repro --or-example

install: .venv/.dev

test: .venv/.dev
	$(BIN)/$(PYTEST)

check: lint
	$(BIN)/$(PYTEST) -m "not slow"

# The quick tests, in an environment of its own with the lowest versions that pyproject.toml allows.
lowest:
	$(PYTHON) -m venv --clear .venv/lowest
	$(PYTHON) tools/lowest_versions.py > .venv/lowest/constraints.txt
	.venv/lowest/bin/python -m pip install --quiet -c .venv/lowest/constraints.txt -e ".[app]" $(TEST_TOOLS)
	.venv/lowest/bin/$(PYTEST) -m "not slow"

# Each platform has its own cache, because mypy discards a cache that was written for another.
lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32
	$(BIN)/lint-imports --no-cache

sync: .venv/.dev
	$(BIN)/python tools/sync.py

docs: .venv/.dev
	$(BIN)/mkdocs build --strict

refresh: sync
	$(BIN)/permeon repro
	$(BIN)/python tools/pictures.py
	$(BIN)/python tools/check_docs.py --update
	$(BIN)/python tools/check_notebooks.py --update

lab: .venv/.lab repro
	$(BIN)/jupyter lab notebooks

app: .venv/.app
	test -e sites/permeon-example || $(BIN)/permeon site new sites/permeon-example --example
	$(BIN)/permeon app sites

bench: .venv/.dev
	$(BIN)/python benchmarks/run.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[gis]"
	touch $@

.venv/.lab: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[gis,lab]"
	touch $@ .venv/.run

.venv/.app: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[app]"
	touch $@ .venv/.run

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[dev]"
	touch $@ .venv/.run .venv/.app
