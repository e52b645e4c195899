# Each target sets up .venv by itself. CI runs `lint`, `docs`, `test`, `proofs` and `coq-tests`; the others take minutes or more.
PYTHON ?= python3
BIN := .venv/bin
OUT ?= out

.PHONY: run test lint docs proofs coq-tests theorems theorem-grid oldest long soak-models tables faults grid levels orders counts lassos figures benchmark

run: .venv/.base
	$(BIN)/verified certify --dataset sonar --out sonar.certificate.json
	$(BIN)/verified audit sonar.certificate.json --brief

test: .venv/.dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -n auto

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The manual as a site. Any warning, such as one of a broken link, fails the build.
docs: .venv/.docs
	$(BIN)/python -m sphinx --quiet --fail-on-warning --fresh-env --conf-dir docs --doctree-dir $(OUT)/doctrees . $(OUT)/docs
	@echo "Open $(OUT)/docs/index.html"

# Needs Coq and Mathematical Components (proofs/README.md), and no Python.
proofs:
	$(MAKE) -C proofs

# Has Coq prove sonar with the linear kernel and some small problems, and refuse false claims.
coq-tests: .venv/.dev proofs
	VERIFIED_COQ=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -n auto tests/coq/test_in_coq.py \
		"tests/test_manual.py::test_a_page_shows_what_its_commands_print[docs/tutorials/referee.md]"

theorems: .venv/.base proofs
	$(BIN)/verified study grid --dataset sonar heart -C 1 --gamma-ratio 1 --out $(OUT)/theorems
	$(BIN)/python tools/prove_theorems.py $(OUT)/theorems

theorem-grid: .venv/.base proofs
	$(BIN)/verified study grid --dataset sonar heart --out $(OUT)/theorem-grid
	$(BIN)/python tools/prove_theorems.py $(OUT)/theorem-grid
	$(BIN)/verified study grid --dataset german.numer --kernel linear -C 1 --out $(OUT)/theorem-large
	$(BIN)/python tools/prove_theorems.py $(OUT)/theorem-large

# The tests at the lowest versions that pyproject.toml allows, in an environment of their own.
oldest:
	$(PYTHON) -m venv $(OUT)/oldest
	$(PYTHON) tools/lowest_versions.py > $(OUT)/oldest/constraints.txt
	$(OUT)/oldest/bin/python -m pip install --quiet --constraint $(OUT)/oldest/constraints.txt --editable ".[dev]"
	OPENBLAS_NUM_THREADS=1 $(OUT)/oldest/bin/python -m pytest -q -n auto

long: .venv/.dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/python tools/soak.py --count 10000
	OPENBLAS_NUM_THREADS=1 $(BIN)/python tools/soak.py --kinked --count 2000
	OPENBLAS_NUM_THREADS=1 HYPOTHESIS_PROFILE=long $(BIN)/python -m pytest -q -n auto --dist worksteal

soak-models: .venv/.dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/python tools/soak_models.py

# Fits four classifiers to each table in the folder DATA, and lists the predictions left undecided.
tables: .venv/.dev
	$(BIN)/python tools/decide_tables.py $(DATA)

faults: .venv/.dev
	$(BIN)/python tools/plant_faults.py

grid: .venv/.dev
	$(BIN)/verified study grid --out $(OUT)/grid
	$(BIN)/verified audit $(OUT)/grid/certificates
	VERIFIED_STUDY=$(OUT)/grid $(BIN)/python -m pytest -q tests/test_full_grid.py

levels: .venv/.dev
	$(BIN)/verified study grid --levels --out $(OUT)/levels
	$(BIN)/verified audit $(OUT)/levels/certificates
	VERIFIED_STUDY=$(OUT)/levels $(BIN)/python -m pytest -q tests/test_full_grid.py
	$(BIN)/python tools/check_envelopes.py $(OUT)/levels

orders: .venv/.dev
	$(BIN)/verified study orders --out $(OUT)/orders
	$(BIN)/python tools/compare_orders.py

counts: .venv/.dev
	mkdir -p $(OUT)
	$(BIN)/python tools/count_grid.py > $(OUT)/counts.csv

lassos: .venv/.dev
	$(BIN)/python tools/lasso_cases.py

# Redraws docs/figures from the folders that `grid`, `levels` and `orders` wrote.
figures: .venv/.dev
	$(BIN)/python tools/draw_figures.py --grid $(OUT)/grid --levels $(OUT)/levels --orders $(OUT)/orders

benchmark: .venv/.dev
	$(BIN)/python -m benchmarks $(ONLY)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.base: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.docs: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[docs]"
	touch $@ .venv/.base

.venv/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ .venv/.base
