PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable

.PHONY: paper figures lab test test-wheel test-browser bench pins

paper: .venv/installed  ## every run from scratch, then every table and figure
	$(BIN)/domeopt paper --out . $(ARGS)

figures: .venv/installed  ## every table and figure, from the stored runs
	$(BIN)/domeopt paper --out . --stored $(ARGS)

lab: .venv/installed
	$(BIN)/jupyter lab notebooks/00_start.ipynb $(ARGS)

test: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest --numprocesses 2 --dist loadfile $(ARGS)

test-wheel: .venv/installed  ## install into new environments, and run the paper there
	$(BIN)/pytest tests/test_installed.py -m wheel

test-browser: .venv/installed  ## needs Chromium; screenshots go to build/screenshots
	$(BIN)/pytest tests/test_browser.py -m browser

bench: .venv/installed
	$(INSTALL) '.[bench]'
	$(BIN)/python benchmarks/run.py $(ARGS)

pins:  ## pin the newest versions that pyproject.toml allows
	$(PYTHON) -m venv --clear build/pins
	build/pins/bin/python -m pip install --quiet --editable '.[test,bench]'
	echo '# Versions only; pyproject.toml lists the dependencies. Written by `make pins`.' > constraints.txt
	build/pins/bin/python -m pip freeze --exclude-editable >> constraints.txt

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "domeopt needs Python 3.11+")'
	$(PYTHON) -m venv .venv
	$(INSTALL) '.[test]'
	touch $@
