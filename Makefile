PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
PYTEST = $(BIN)/pytest -n 2 --dist worksteal

.PHONY: demo test test-all lint api atlas mutants

demo: $(VENV)/.installed
	mkdir -p build
	$(BIN)/ejrverify search --rule phragmen-stv --axiom ejr --fresh -o build/found.json
	$(BIN)/ejrverify verify build/found.json
	$(BIN)/ejrverify run build/found.json --rule ejr-lr-even

test: $(VENV)/.installed-test
	$(PYTEST) -m "not slow and not peer"

test-all: test $(VENV)/.installed-peers
	$(PYTEST) -m "slow or peer"

lint: $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

api: $(VENV)/.installed
	$(BIN)/python docs/make_api.py

atlas: $(VENV)/.installed
	$(BIN)/python search/atlas.py --longer

mutants: $(VENV)/.installed-test $(VENV)/.installed-peers
	$(BIN)/pip install --quiet --requirement mutation/requirements.txt
	PYTHONHASHSEED=0 $(BIN)/python -m mutation $(TARGETS)

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable .
	touch $@

# The extra of that name in pyproject.toml.
$(VENV)/.installed-%: $(VENV)/.installed
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@
