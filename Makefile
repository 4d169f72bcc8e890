PYTHON ?= python3
CORES ?= 8
VENV := .venv
BIN := $(VENV)/bin
READY := $(VENV)/.ready
PIP := $(BIN)/python -m pip install --disable-pip-version-check --constraint envs/requirements.txt
ESLINT := .ci/eslint/node_modules/.bin/eslint
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: help setup peers demo run test test-slow lint docs

help:
	@echo "make demo       run the workflow on simulated recordings, in demo/"
	@echo "make run        run it on PhysioNet's data"
	@echo "make test       run the tests, offline"
	@echo "make test-slow  run the tests on real data, from PHYSIONET_MIRROR"
	@echo "make lint       check style, types and imports, in Python and JavaScript"
	@echo "make docs       write the generated parts of the docs again"
	@echo "make setup      only install into $(VENV)/"
	@echo "make peers      also install the tools that we are compared with"

$(READY): pyproject.toml envs/requirements.txt envs/install.py
	@$(PYTHON) envs/install.py
	touch $@

setup: $(READY)

# tf-levenberg-marquardt asks for the GPU build of TensorFlow, which would clash with ours.
peers: $(READY)
	$(PIP) neurokit2 sleepecg
	$(PIP) --no-deps tf-levenberg-marquardt

demo/config/config.yaml: | $(READY)
	$(BIN)/python -m cardiobench.simulate.demo demo

demo: demo/config/config.yaml $(READY)
	$(BIN)/snakemake --directory demo --cores $(CORES)
	@echo "Open demo/results/report.html. Its data are simulated."

run: $(READY)
	$(BIN)/snakemake --cores $(CORES)

test: $(READY)
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile -m "not slow"

test-slow: $(READY)
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile -m slow

$(ESLINT): .ci/eslint/package-lock.json
	@command -v npm >/dev/null || { echo "The JavaScript linter needs Node.js 18.18 or later, with npm."; exit 1; }
	cd .ci/eslint && npm ci
	touch $@

lint: $(READY) $(ESLINT)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo
	$(ESLINT) --config .ci/eslint/eslint.config.js src firmware .ci/eslint
	$(BIN)/snakefmt --check Snakefile workflow/rules
	$(BIN)/snakemake --lint

docs: $(READY)
	$(BIN)/python -m cardiobench.report.manual
