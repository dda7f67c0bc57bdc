PYTHON ?= python3
BIN := .venv/bin

.PHONY: app demo test test-whole lint
.DEFAULT_GOAL := demo

app: .venv/installed
	$(BIN)/labctl app --sim

demo: .venv/installed
	$(BIN)/labctl run --sim

test: .venv/installed
	$(BIN)/pytest -q -n 2 --dist loadgroup --ignore tests/whole

# The product from outside: the page in Chromium, and every command of the manual.
test-whole: .venv/installed
	$(BIN)/pytest -q tests/whole

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	$(BIN)/python -m compileall -q theory drivers sim labctl
	touch $@
