PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
# In the default mode, a clone named femsolve hides the package from scripts that lie beside it.
EDITABLE := $(PIP) --config-settings editable_mode=compat -e
FUZZ_SECONDS ?= 600

SOURCES := $(shell find femsolve -name '*.py' -o -name '*.lark')
RESULTS := $(patsubst decks/%.inp,results/%/summary.json,$(wildcard decks/*.inp))

.PHONY: run test lint decks validation opensees bench fuzz clean

run: $(VENV)/.product  ## solve the T-frame
	$(BIN)/femsolve decks/t_frame.inp

test: $(VENV)/.dev  ## all tests, the reference decks among them
	$(BIN)/python -m pytest -q -n auto

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

decks: $(RESULTS)  ## every deck whose results are out of date; works with -j

# summary.json is written last, so it stands for a whole result folder.
results/%/summary.json: decks/%.inp $(SOURCES) $(wildcard decks/*.csv) | $(VENV)/.product
	$(BIN)/femsolve run $< -o $(@D) --quiet

validation: $(VENV)/.dev  ## write docs/validation.md from decks/
	$(BIN)/python tests/validation_page.py

opensees: $(VENV)/.peer  ## a skew space frame against OpenSeesPy
	$(BIN)/python tests/benchmarks/space_frame_check.py

bench: $(VENV)/.peer  ## the figures of docs/performance.md; CASES="a b" picks some
	$(BIN)/python -m compileall -q femsolve
	$(BIN)/python tests/benchmarks/bench.py $(CASES)

fuzz: $(VENV)/.fuzz
	$(BIN)/python tests/fuzz_deck.py $(FUZZ_SECONDS)

clean:
	rm -rf results build dist

$(VENV)/.product: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(EDITABLE) '.[plots]'
	$(BIN)/python -m compileall -q femsolve
	touch $@

$(VENV)/.dev: $(VENV)/.product
	$(EDITABLE) '.[dev]'
	touch $@

$(VENV)/.peer: $(VENV)/.product
	$(PIP) openseespy
	@$(BIN)/python -c 'import openseespy.opensees' 2>/dev/null || \
		{ echo 'OpenSeesPy needs BLAS and LAPACK; on Debian: apt-get install libblas3 liblapack3'; exit 1; }
	touch $@

$(VENV)/.fuzz: $(VENV)/.product
	$(PIP) atheris
	touch $@
