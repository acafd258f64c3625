PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q \
  --numprocesses auto --maxprocesses 4 --dist worksteal
KERNELS := setup.py pyproject.toml $(wildcard src/ceulib/csrc/* src/ceulib/*.pyx src/ceulib/*.pxd)

.PHONY: demo test lint docs bench fuzz bounds sanitize sanitize-quick install-check clean
.PHONY: check-clang check-oldest check-aarch64

demo: .venv/built
	$(BIN)/pyceul stability triangle --system solar-system
	$(BIN)/pyceul chart triangle --mark solar-system -o chart.png

test: .venv/with-test
	$(PYTEST)

lint: .venv/with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy --strict src
	PATH="$(CURDIR)/$(BIN):$$PATH" cython-lint src/ceulib/*.pyx src/ceulib/*.pxd

docs: .venv/with-docs
	$(BIN)/mkdocs build

fuzz: .venv/with-test
	HOSTILE=all $(PYTEST) tests/test_hostile_input.py

bounds: .venv/with-test
	BOUNDS=all $(PYTEST) -rP tests/stability/test_error_bounds.py

sanitize: .venv/with-test
	.ci/elsewhere sanitize

sanitize-quick: .venv/with-test
	.ci/elsewhere sanitize-quick

check-clang check-oldest check-aarch64: check-%: .venv/with-test
	.ci/elsewhere $*

bench: .venv/with-bench
	$(BIN)/python bench/compare.py

install-check:
	PYTHON=$(PYTHON) bash .ci/install-check

clean:
	rm -rf .venv build dist src/*.egg-info src/ceulib/*.so chart.png

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/built: $(KERNELS) | $(BIN)/python
	$(PIP) --editable '.[plot]'
	touch $@

# An extra's packages are read from pyproject.toml, which spares compiling the kernels again.
.venv/with-%: pyproject.toml | .venv/built
	$(BIN)/python -c "import tomllib; \
	  extras = tomllib.load(open('pyproject.toml', 'rb'))['project']['optional-dependencies']; \
	  print(*extras['$*'], sep='\n')" > $@.txt
	$(PIP) --only-binary heyoka --requirement $@.txt
	touch $@
