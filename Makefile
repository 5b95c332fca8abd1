PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable

.PHONY: run test upgrade-test lint bench messages

run: .venv/run-installed
	$(BIN)/strikebook serve --demo $(ARGS)

test: .venv/dev-installed
	$(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder $(ARGS)

# Installs each released version from git's history.
upgrade-test: .venv/dev-installed
	$(BIN)/pytest tests/upgrade $(ARGS)

lint: export STRIKEBOOK_DATA_DIR = .venv/lint-data
lint: .venv/dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/djlint templates --check --lint --quiet
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python manage.py makemigrations --check --dry-run

bench: .venv/run-installed
	$(BIN)/python -m benchmarks $(ARGS)

# Needs GNU gettext.
messages: .venv/run-installed
	$(BIN)/python manage.py makemessages --locale de --no-location --no-obsolete --no-wrap --ignore tests
	msgfmt --check-format --output-file locale/de/LC_MESSAGES/django.mo locale/de/LC_MESSAGES/django.po

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/run-installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	touch $@

.venv/dev-installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[dev,oidc,redis]'
	touch $@ .venv/run-installed
