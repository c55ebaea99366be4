PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo install test lint docs bench fluids

demo: install
	$(BIN)/solarfmu run domestic

install: $(VENV)/.core

test: $(VENV)/.test
	$(BIN)/python -m pytest -n auto --dist worksteal $(ARGS)

# mypy cannot follow an editable install's folder mapping, so it checks a plain copy.
lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build
	$(BIN)/python -m pip install --quiet --no-deps --target build/typed .
	cd build/typed && $(abspath $(BIN))/mypy --config-file ../../pyproject.toml -p solarfmu
	$(BIN)/mypy --follow-imports=silent --ignore-missing-imports build_fmu.py
	MYPYPATH=build/typed $(BIN)/mypy --follow-imports=silent -p benchmarks

docs: $(VENV)/.dev
	$(BIN)/python -m tests.app.variables_page
	$(BIN)/python -m tests.validation.page
	$(BIN)/python -m tests.app.pictures

bench: $(VENV)/.dev
	$(BIN)/python -m benchmarks

fluids: $(VENV)/.test
	$(BIN)/python -m tests.components.fit_fluids

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "solarfmu needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.core: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

$(VENV)/.test $(VENV)/.dev: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	@touch $@ $(VENV)/.core $(VENV)/.test
