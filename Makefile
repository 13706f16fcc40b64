PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
SHAPE ?= build/shape

.PHONY: demo portal test test-postgres lint types imports catalogue translations bench

demo: .venv/.installed
	$(BIN)/diag run examples/solar/log.parquet --plant examples/solar/plant.toml

portal: .venv/.installed-portal
	$(BIN)/diag serve --data build/portal --demo

test: .venv/.installed-dev
	$(BIN)/python -m pytest -n auto --dist worksteal

test-postgres: .venv/.installed-dev
	tools/with_postgres.sh $(BIN)/python -m pytest -n auto tests/portal

lint: .venv/.installed-dev
	$(MAKE) --jobs 1 types imports
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/diag fmt --check $$(find rulesets -name '*.rules')

types: .venv/.installed-dev
	$(BIN)/python tools/installed_shape.py $(SHAPE)
	cd $(SHAPE) && $(BIN)/mypy --config-file $(CURDIR)/pyproject.toml -p diag

imports: .venv/.installed-dev
	$(BIN)/python tools/installed_shape.py $(SHAPE)
	cd $(SHAPE) && $(BIN)/lint-imports --no-cache $(CURDIR)/pyproject.toml

catalogue: .venv/.installed
	$(BIN)/python tools/rule_catalogue.py docs/rules

translations: .venv/.installed
	$(BIN)/python tools/translations.py

bench: .venv/.installed
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[bench,portal]"
	$(BIN)/python -m benchmarks

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet -c constraints.txt -e .
	touch $@

.venv/.installed-portal: pyproject.toml constraints.txt | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[portal]"
	touch $@ .venv/.installed

.venv/.installed-dev: pyproject.toml constraints.txt | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[dev]"
	touch $@ .venv/.installed .venv/.installed-portal
