# Each target first installs what it needs into .venv. Choose the interpreter with `make PYTHON=python3.13 ...`.
PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt

.PHONY: demo test lint bench

demo: .venv/product
	test -d demo || $(BIN)/ruincal example demo
	$(BIN)/ruincal run demo/study.toml --out demo/runs

test: .venv/tools
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile

lint: .venv/tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: .venv/tools
	$(BIN)/python -m benchmarks

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

.venv/product: pyproject.toml constraints.txt | .venv/pyvenv.cfg
	$(INSTALL) --editable .
	touch $@

.venv/tools: pyproject.toml constraints.txt | .venv/pyvenv.cfg
	$(INSTALL) --editable ".[test]"
	touch $@ .venv/product
