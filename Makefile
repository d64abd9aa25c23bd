PYTHON ?= python3
BIN := .venv/bin

.PHONY: paper figures reference suite lab test test-wheel test-browser test-latex test-octave test-lowest \
	test-pins test-processors test-released bench pins

paper: .venv/installed  ## the paper's runs from scratch, then every table and figure
	$(BIN)/domeopt paper --out . $(ARGS)

figures: .venv/installed  ## every table and figure, from the stored runs
	$(BIN)/domeopt paper --out . --stored $(ARGS)

reference:  ## deliberately: the tables of the last `make paper` become those of the reproduction check
	rm -rf data/reference
	mkdir data/reference
	cp figures/tables/*.csv data/reference/

suite: .venv/installed  ## the repetitions, the seven proofs and the league; ARGS="--only repetitions"
	$(BIN)/domeopt suite --out . $(ARGS)

lab: .venv/installed
	$(BIN)/jupyter-lab --notebook-dir . notebooks/00_start.ipynb $(ARGS)

test: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest --numprocesses 2 --dist loadfile $(ARGS)

test-released: .venv/installed  ## copies of the notebooks of every release
	$(BIN)/pytest tests/paper/test_released_copies.py -m released --numprocesses 2

test-wheel: .venv/installed  ## install into new environments, and run the paper there
	$(BIN)/pytest tests/project/test_installed.py -m wheel

test-browser: .venv/installed  ## needs Chromium; screenshots go to build/screenshots
	$(BIN)/pytest tests/paper -m browser

test-latex: .venv/installed  ## needs pdflatex; the pages go to build/tables
	$(BIN)/pytest tests/drawing/test_latex.py -m latex

test-octave: .venv/installed  ## needs GNU Octave
	$(BIN)/pytest tests/referee/test_octave.py -m octave

test-lowest: .venv/installed  ## the main calls, on the lowest versions that pyproject.toml allows
	$(BIN)/pytest tests/project/test_lowest.py -m lowest

test-pins: .venv/installed  ## resolve the pins for Linux, macOS and Windows
	$(BIN)/pytest tests/project/test_platforms.py -m pins

test-processors: .venv/installed  ## the same digits on imitations of older x86 processors
	$(BIN)/pytest tests/core/test_digits.py -m processors

bench: .venv/installed
	$(BIN)/python -m pip install --quiet --only-binary :all: --constraint constraints.txt --editable '.[bench]'
	$(BIN)/python benchmarks/run.py $(ARGS)

pins:  ## pin the newest versions for every platform; ARGS=--no-upgrade keeps those that still fit
	$(PYTHON) -m venv --clear build/pins
	build/pins/bin/python -m pip install --quiet uv
	build/pins/bin/uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--quiet --no-annotate --custom-compile-command 'make pins' --output-file constraints.txt \
		--upgrade $(ARGS)

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) tools/install.py
	touch $@
