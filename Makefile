PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# Each target installs ebfreq with the extras that it names, and no others.
INSTALL := $(PYTHON) install.py --venv $(VENV)
# Test files run side by side, so each keeps to one core.
PYTEST := OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal
NBVAL := $(PYTEST) tests/notebooks -k nbval $(ARGS)

.PHONY: reproduce test test-processors lint refresh lab book
.NOTPARALLEL:

reproduce:
	@$(INSTALL)
	$(BIN)/ebfreq reproduce $(ARGS)

test:
	@$(INSTALL) test
	$(PYTEST) $(ARGS)

# The notebooks on this processor, then with the arithmetic of two older x86-64 ones.
test-processors:
	@$(INSTALL) test
	$(NBVAL)
	OPENBLAS_CORETYPE=Nehalem NPY_DISABLE_CPU_FEATURES="X86_V3 X86_V4 AVX512_ICL AVX512_SPR" $(NBVAL)
	OPENBLAS_CORETYPE=Sandybridge $(NBVAL)

lint:
	@$(INSTALL) lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

refresh:
	@$(INSTALL) refresh
	$(BIN)/python -m ebfreq._runs.refresh $(ARGS)

lab:
	@$(INSTALL) lab
	$(BIN)/jupyter lab --notebook-dir=. notebooks/00_start_here.ipynb $(ARGS)

book:
	@$(INSTALL) book
	$(BIN)/sphinx-build -q -W --keep-going -c docs . build/book
