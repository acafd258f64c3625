PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet
KERNELS := setup.py pyproject.toml $(wildcard src/ceulib/csrc/* src/ceulib/*.pyx src/ceulib/*.pxd)

.PHONY: demo test lint bench install-check clean

demo: .venv/built
	$(BIN)/pyceul stability triangle --system solar-system
	$(BIN)/pyceul chart triangle --mark solar-system -o chart.png

test: .venv/with-test
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q --numprocesses auto --maxprocesses 4 --dist worksteal

lint: .venv/with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict src
	PATH="$(CURDIR)/$(BIN):$$PATH" cython-lint src/ceulib/*.pyx src/ceulib/*.pxd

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
