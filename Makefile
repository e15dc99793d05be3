PYTHON ?= python3
VENV ?= .venv
PORT ?= 8000

BIN = $(VENV)/bin
INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: run test bench lint pins

# Start the dashboard, with two demo rounds.
run: $(VENV)/.installed
	@exec $(BIN)/fairalloc serve --demo --port $(PORT)

# Run the tests on every core. ARGS goes to pytest: make test ARGS='-m "not processes and not browser"'
test: $(VENV)/.installed-dev
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal $(ARGS)

bench: $(VENV)/.installed-dev
	$(BIN)/python -m benchmarks $(ARGS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/lint-imports
	$(BIN)/mypy
	DJANGO_SETTINGS_MODULE=tests.settings $(BIN)/python manage.py makemigrations --check --dry-run

# Pin the latest versions that pyproject.toml allows.
pins:
	$(PYTHON) -m venv --clear build/pins
	build/pins/bin/pip install --quiet --upgrade pip
	build/pins/bin/pip install --quiet .
	build/pins/bin/pip freeze --exclude fairalloc > requirements.txt
	build/pins/bin/pip install --quiet --constraint requirements.txt --group dev
	(echo '-r requirements.txt'; build/pins/bin/pip freeze --exclude fairalloc | grep -vxFf requirements.txt) > requirements-dev.txt

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "fairalloc needs Python 3.11 or later. Name one with: make PYTHON=python3.12"; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: requirements.txt pyproject.toml | $(BIN)/pip
	@echo "Installing fairalloc into $(VENV). The first time, this takes a minute or two."
	@$(INSTALL) --requirement requirements.txt --editable .
	@touch $@

$(VENV)/.installed-dev: requirements-dev.txt $(VENV)/.installed
	@echo "Installing the development tools."
	@$(INSTALL) --requirement requirements-dev.txt
	@touch $@
