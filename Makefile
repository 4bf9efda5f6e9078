PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test test-long test-quick test-bounds lint

run: .venv/app-installed
	$(BIN)/wayshare $(ARGS)

# Three processes keep two cores busy, since a browser test often waits.
test: .venv/dev-installed
	@command -v chromium-headless-shell || command -v chromium || command -v chromium-browser \
		|| $(BIN)/playwright install chromium \
		|| echo "Chromium could not be installed, so the browser tests will be skipped."
	$(BIN)/wayshare prepare
	$(BIN)/pytest -n 3 --dist worksteal -m "not long" $(ARGS)

test-long: .venv/dev-installed
	$(BIN)/wayshare prepare
	$(BIN)/pytest -n 2 --dist loadfile -m long $(ARGS)

test-quick: .venv/dev-installed
	$(BIN)/wayshare prepare
	$(BIN)/pytest -n 2 --dist worksteal -m "not browser and not slow" $(ARGS)

# Kernels do not check their indexes. This compiles them again with the checks on, apart from the usual cache.
test-bounds: .venv/dev-installed
	NUMBA_BOUNDSCHECK=1 NUMBA_CACHE_DIR=.venv/bounds-cache $(BIN)/pytest -n 2 --dist loadfile -m kernels $(ARGS)

lint: .venv/dev-installed
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

# Until an install has succeeded, a .venv is kept only if it is whole and of this Python, so a failed one cannot stay.
define environment
	@test -f .venv/app-installed || { \
		$(PYTHON) -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 15))' 2>/dev/null || { \
			echo "Wayshare needs Python 3.11 to 3.14, but $(PYTHON) is $$($(PYTHON) -V 2>&1 | grep ^Python || echo missing)."; \
			echo "Install one of those, and name it: make $(or $(MAKECMDGOALS),run) PYTHON=python3.13"; exit 1; } >&2; \
		test -x $(BIN)/pip && test "$$($(BIN)/python -V 2>&1)" = "$$($(PYTHON) -V)" || $(PYTHON) -m venv --clear .venv; }
endef

.venv/app-installed: pyproject.toml
	$(environment)
	$(BIN)/pip install --editable .
	touch $@

.venv/dev-installed: pyproject.toml
	$(environment)
	$(BIN)/pip install --editable '.[dev]'
	touch $@ .venv/app-installed
