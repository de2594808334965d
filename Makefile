PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test lint types bench coverage-study

demo: $(VENV)/.installed
	$(BIN)/halfwidth run inventory

test: $(VENV)/.installed-dev
	$(BIN)/python -m pytest -q -n auto --dist worksteal

lint: $(VENV)/.installed-dev types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

# mypy cannot follow the folder mapping of pyproject.toml, so it reads a copy laid out as installed.
types: $(VENV)/.installed-dev
	tree=$$(mktemp -d) && trap 'rm -rf "$$tree"' EXIT && cp -R pipeline "$$tree/halfwidth" && \
	cp -R models reports conf "$$tree/halfwidth/" && $(BIN)/mypy --strict "$$tree/halfwidth"

# Compiled first, as pip compiles the peers and any ordinary install.
bench: $(VENV)/.installed-dev
	$(BIN)/python -m compileall -q pipeline models reports
	$(BIN)/python -m benchmarks.speed $(ONLY)

coverage-study: $(VENV)/.installed-dev
	$(BIN)/python -m pip install -q sim-tools
	$(BIN)/python -m benchmarks.coverage $(ONLY)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[dev]"
	touch $@ $(VENV)/.installed
