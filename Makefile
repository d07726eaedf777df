PYTHON ?= python3
BIN := .venv/bin
SUDO := $(if $(filter 0,$(shell id -u)),,sudo)

.PHONY: demo test lint docs libgl

demo: .venv/installed libgl
	$(BIN)/mechcad build roller-cam

test: .venv/installed-dev libgl
	$(BIN)/python -m pytest -n auto

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python .ci/import_cycles.py

docs: .venv/installed-dev
	$(BIN)/python -m docs.generate

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e .
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e '.[dev]'
	touch $@ .venv/installed

# CadQuery loads libGL, which a bare Linux lacks.
libgl: | $(BIN)/python
	@if [ "$$(uname)" = Linux ] && ! $(BIN)/python -c "import ctypes; ctypes.CDLL('libGL.so.1')" 2>/dev/null; then \
		if command -v apt-get >/dev/null; then $(SUDO) apt-get update -qq && $(SUDO) apt-get install -y -qq libgl1; \
		else echo "STEP files need libGL.so.1: install it with your package manager."; exit 1; fi; \
	fi
