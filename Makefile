# Each target makes its own environment in .venv, from Python 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin
NEEDS := pyproject.toml requirements.txt
NEWEST_PYTHON ?= 3.15
CONDA ?= $(firstword $(shell command -v micromamba mamba conda) micromamba)
ENVS ?= ./.venv
# Two minutes of tests that reach every dependency but waitress.
SMOKE ?= tests/test_docs.py tests/test_tutorial.py tests/serving/test_cache.py \
	tests/serving/test_redis.py tests/serving/test_servers.py tests/pages/test_exports.py \
	tests/solvers/test_encodings.py tests/solvers/test_arrival_tables_workbooks.py

.PHONY: run test test-lowest test-newest lint lint-scripts benchmark

run: .venv/run.installed
	$(BIN)/epifront $(ARGS)

# One thread for NumPy, as in the server: a second one only spins beside the other workers.
# Three workers keep two cores busy, as a browser's test often waits. tests/conftest.py orders them.
# Bytecode is kept, or each server that a test starts would compile the package again.
test: .venv/test.installed
	OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE= \
		$(BIN)/pytest -n 3 --dist loadgroup --no-loadscope-reorder -rs $(ARGS)

# The lower bounds of requirements.txt exactly; and the newest Python, from conda-forge.
# Two versions of Numba would overwrite each other's compiled loops. The analysis compiles
# them, so that no test's server has to.
test-lowest test-newest: test-%: .venv/%.installed
	export OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE= \
		NUMBA_CACHE_DIR="$(CURDIR)/.venv/$*-numba" && \
	$(ENVS)/$*/bin/epifront analyze pushed-front && $(ENVS)/$*/bin/pytest -q -rs $(SMOKE) $(ARGS)

# mypy needs the checkout under its package's name.
lint: .venv/test.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	link=$$(mktemp -d) && ln -s "$(CURDIR)" "$$link/epifront" && cd "$$link" && \
	"$(CURDIR)/$(BIN)/mypy" --config-file epifront/pyproject.toml --cache-dir epifront/.mypy_cache \
		--explicit-package-bases epifront/app.py epifront/pages epifront/serving epifront/solvers; \
	status=$$?; rm -r "$$link"; exit $$status

# The one target that needs Node.
lint-scripts:
	npm install --silent --no-audit --no-fund --no-package-lock
	npx eslint .

benchmark: .venv/benchmark.installed
	$(BIN)/python benchmarks/peers.py $(ARGS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Epifront needs Python 3.11 or later: set PYTHON.")'
	$(PYTHON) -m venv .venv

.venv/run.installed: $(NEEDS) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/lowest.installed: $(NEEDS) | $(BIN)/python
	$(PYTHON) -m venv $(ENVS)/lowest
	sed -e 's/>=/==/' -e 's/;.*//' requirements.txt >.venv/lowest.txt
	$(ENVS)/lowest/bin/python -m pip install --quiet --constraint .venv/lowest.txt --editable '.[smoke]'
	touch $@

.venv/newest.installed: $(NEEDS) | $(BIN)/python
	test -d $(ENVS)/newest || $(CONDA) create --yes --quiet --prefix $(ENVS)/newest \
		--override-channels --channel conda-forge python=$(NEWEST_PYTHON) pip
	$(ENVS)/newest/bin/python -m pip install --quiet --editable '.[smoke]'
	touch $@

.venv/%.installed: $(NEEDS) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@
