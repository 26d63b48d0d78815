PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: atlas mutants demo test lint

demo: $(VENV)/.installed
	mkdir -p build
	$(BIN)/ejrverify search --rule phragmen-stv --axiom ejr --budget 300 -o build/found.json
	$(BIN)/ejrverify verify build/found.json
	$(BIN)/ejrverify run build/found.json --rule ejr-lr-even

test: $(VENV)/.installed-dev
	$(BIN)/pytest -n 2 --dist worksteal

atlas: $(VENV)/.installed
	$(BIN)/python search/atlas.py

mutants: $(VENV)/.installed-dev
	$(BIN)/pip install --quiet --requirement mutation/requirements.txt
	PYTHONHASHSEED=0 $(BIN)/python -m mutation $(TARGETS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.installed-dev: $(VENV)/.installed
	$(BIN)/pip install --quiet --editable ".[test,lint]"
	touch $@
