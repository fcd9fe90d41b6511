PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: demo test check reproduce publish bench

demo: $(READY)
	$(BIN)/saddlebench run quickstart

test: $(READY)
	$(BIN)/pytest -q -n 2

check: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# FULL=1 runs the papers' sizes. ONLY names configs, or a paper's folder.
reproduce: $(READY)
	$(BIN)/saddlebench reproduce $(if $(FULL),--full --out results/full) $(ONLY)

publish: $(READY)
	$(BIN)/saddlebench reproduce --publish results/published

# ONLY names files in benchmarks/, without .py.
bench: $(READY)
	$(BIN)/python -m benchmarks $(ONLY)

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@
