PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed
DEV := .venv/.installed-dev
# Passed on to `fetalbench run` or `reproduce`, as in: make study ARGS="--quick --data ~/recordings"
ARGS ?=
SNAKEFILES := Snakefile workflow/one_method.smk workflow/rules workflow/templates
ONE_THREAD := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
QUICK_TESTS := $(addprefix tests/,io cli dsp measure metrics stats pipelines/test_outputs.py runner/test_engine.py test_jit.py)

.PHONY: study reproduce install test test-lowest lint format docs bench publish

study: $(READY)
	@$(BIN)/fetalbench run $(ARGS)

reproduce: $(READY)
	@$(BIN)/fetalbench reproduce $(ARGS)

install: $(DEV)

$(READY): pyproject.toml envs/requirements.txt
	@$(PYTHON) envs/check_python.py
	@echo "Installing into .venv. This happens once, and takes a minute or two."
	@test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check $$(grep '^uv==' envs/requirements-dev.txt)
	@$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode -r envs/requirements.txt -e .
	@$(BIN)/python -m compileall -q src
	@touch $@

$(DEV): $(READY) envs/requirements-dev.txt
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode -r envs/requirements-dev.txt
	touch $@

test: lint
	$(ONE_THREAD) $(BIN)/python -m pytest -n 2 --dist worksteal

# The quick tests, on the oldest version of each library that pyproject.toml allows.
test-lowest: $(READY)
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv-lowest
	$(BIN)/uv pip install --quiet --python .venv-lowest --resolution lowest-direct -e .
	$(BIN)/uv pip freeze --quiet --python .venv-lowest --exclude-editable > .venv-lowest/pins.txt
	$(BIN)/uv pip install --quiet --python .venv-lowest -c .venv-lowest/pins.txt hypothesis mne padasip playwright pytest pytest-xdist
	$(ONE_THREAD) FETALBENCH_DATA= FETALBENCH_SLOW= .venv-lowest/bin/python -m pytest -n 2 --dist worksteal -q $(QUICK_TESTS)

lint: $(DEV)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/snakefmt --check $(SNAKEFILES)
	$(BIN)/mypy

format: $(DEV)
	$(BIN)/ruff format .
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/snakefmt $(SNAKEFILES)

# Rewrites the generated references in docs/, and builds the manual as site/index.html.
docs: $(DEV)
	$(BIN)/python docs/scripts/references.py
	$(BIN)/mkdocs build --strict

bench: $(DEV)
	$(BIN)/python -m benchmarks

# Refreshes results/published/ and workflow/entries/published/.
# It needs the extra `learn` and the real data sets: make publish ARGS="--data DIR"
publish: $(READY)
	$(BIN)/fetalbench run --config configs/publish.yaml $(ARGS)
	$(BIN)/python workflow/scripts/publish.py results
