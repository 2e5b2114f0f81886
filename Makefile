# `make` sets everything up, then writes Egypt's report and the book into output/.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
READY = $(VENV)/installed

.PHONY: all report book course test test-long lint release-check notebooks bench benchmark data clean

all: report book
	@echo "The report is in $(CURDIR)/output, and the book starts at $(CURDIR)/output/book/index.html"

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[book,dev]"
	touch $@

report: $(READY)
	$(BIN)/demography report EGY --out output

book: $(READY)
	$(BIN)/python book/publish.py output/book

course: $(READY)
	$(BIN)/python book/course.py output/course

test test-long: export OMP_NUM_THREADS = 1
test: $(READY)
	$(BIN)/python -m pytest -n 2 --dist loadgroup -m "not long"
	$(BIN)/python -m pytest -n 2 --dist loadscope --nbval --nbval-current-env book/en book/ar

test-long: $(READY)
	$(BIN)/python -m pytest -n 2 -m long

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

release-check: report
	$(BIN)/python .ci/release.py output

notebooks: $(READY)
	$(BIN)/python book/sync.py
	$(BIN)/python book/refresh.py

$(VENV)/rival: $(READY)
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[bench]"
	touch $@

bench: $(VENV)/rival
	$(BIN)/python benchmarks/sampler.py

benchmark: $(VENV)/rival
	for script in benchmarks/*.py; do $(BIN)/python $$script || exit; done

data: $(READY)
	$(BIN)/python data/rebuild.py

clean:
	rm -rf output _build book/ar/_build dist
