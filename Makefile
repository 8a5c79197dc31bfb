BIN := .venv/bin

.PHONY: help setup demo test lint clean

help:
	@echo "make setup      install SWI-Prolog and the Python packages, into .venv"
	@echo "make demo       learn a theory from generated data"
	@echo "make test       run the linters and the tests"
	@echo "make benchmark  measure speed and memory"
	@echo "make data       fetch the datasets of the SLIPCOVER paper"
	@echo "make reproduce  rerun the paper's experiments, into results/"

setup: .venv/installed

.venv/installed: pyproject.toml
	@scripts/setup.sh
	@touch $@

.venv/installed-dev: .venv/installed
	@scripts/setup.sh dev
	@touch $@

demo: .venv/installed
	@$(BIN)/python -m datasets.demo

test: lint
	$(BIN)/pytest --numprocesses 2

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/swipl --on-warning=status --on-error=status -q scripts/check.pl

-include datasets/reproduce.mk

clean:
	rm -rf .venv build dist .hypothesis .mypy_cache .pytest_cache .ruff_cache
