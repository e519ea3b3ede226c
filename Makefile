PYTHON ?= python3
PORT ?= 9092
BIN := .venv/bin

.PHONY: help install start demo test lint reference wording benchmark broker dashboards soak

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "make %-10s %s\n", $$1, $$2}' Makefile

install: .venv/.installed ## Install depotair into .venv

start: install ## Open the page, where a site is set up and run
	$(BIN)/depotair start

demo: install ## Show the example depots, then serve them live
	$(BIN)/depotair demo

test: .venv/.installed-dev ## Run the tests; ARGS="tests/factors -x" narrows them
	$(BIN)/pytest --numprocesses 2 --dist loadfile -rsfE $(ARGS)

lint: .venv/.installed-dev ## Check style, types and the direction of imports
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

reference: install ## Write docs/reference from the models
	$(BIN)/python -m services.reference docs/reference

wording: .venv/.installed ## Bring the Russian catalogue up to date with the code
	$(BIN)/python -m services.wording

broker: ## Run one Apache Kafka node on 127.0.0.1:PORT (needs Java 17 and Maven)
	@exec $(PYTHON) deploy/kafka/broker.py --port $(PORT)

dashboards: .venv/.installed-dev ## Write the Grafana dashboards from deploy/grafana/*.py
	$(BIN)/python -m deploy.grafana

soak: .venv/.installed-dev ## Send 1,000,000 events while workers, brokers and PostgreSQL are killed
	$(BIN)/python -m tests.faults.soak $(ARGS)

benchmark: .venv/.installed-dev ## Measure depotair beside its peers; ARGS="backfill --scale 0.1" narrows it
	$(BIN)/python -m benchmark $(ARGS)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "depotair needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@ .venv/.installed
