PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/.ready

.PHONY: reproduce test lint refresh lab book

reproduce: $(READY)
	$(BIN)/ebfreq reproduce $(ARGS)

# Test files run side by side, so each keeps to one core.
test: $(READY)
	OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal $(ARGS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

refresh: $(READY)
	$(BIN)/python -m ebfreq.runs.refresh $(ARGS)

lab: $(READY)
	$(BIN)/jupyter lab notebooks

book: $(READY)
	$(BIN)/sphinx-build -q -W --keep-going -c docs . build/book

$(READY): requirements.txt pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet -r requirements.txt -e .
	touch $@
