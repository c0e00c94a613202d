# Each target makes its own environment in .venv, from Python 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin
NEEDS := pyproject.toml requirements.txt

.PHONY: run test lint lint-scripts benchmark

run: .venv/run.installed
	$(BIN)/epifront $(ARGS)

# One thread for NumPy, as in the server: a second one only spins beside the other workers.
# Three workers keep two cores busy, as a browser's test often waits. tests/conftest.py orders them.
# Bytecode is kept, or each server that a test starts would compile the package again.
test: .venv/test.installed
	OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE= \
		$(BIN)/pytest -n 3 --dist loadgroup --no-loadscope-reorder -rs $(ARGS)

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

.venv/%.installed: $(NEEDS) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@
