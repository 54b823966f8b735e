PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed
# Passed on to `fetalbench run`, as in: make study ARGS="--quick --data ~/recordings"
ARGS ?=
SNAKEFILES := Snakefile workflow/one_method.smk workflow/rules workflow/templates

.PHONY: study install test lint format bench publish

study: $(READY)
	$(BIN)/fetalbench run $(ARGS)

install: $(READY)

$(READY): pyproject.toml envs/requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check $$(grep '^uv==' envs/requirements.txt)
	$(BIN)/uv pip install --python $(BIN)/python --compile-bytecode -r envs/requirements.txt -e .
	$(BIN)/python -m compileall -q src
	touch $@

test: lint
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n 2 --dist worksteal

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/snakefmt --check $(SNAKEFILES)
	$(BIN)/mypy

format: $(READY)
	$(BIN)/ruff format .
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/snakefmt $(SNAKEFILES)

bench: $(READY)
	$(BIN)/python -m benchmarks

# Refreshes results/published/. It needs the real data sets: make publish ARGS="--data DIR"
publish: $(READY)
	$(BIN)/fetalbench run --replicates 20 --sensitivity $(ARGS)
	$(BIN)/python workflow/scripts/publish.py results
