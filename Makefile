# The first of these that is new enough, and can make a virtual environment, is used.
PYTHON ?= python3 python3.11 python3.12 python3.13 python3.14 python
BIN := .venv/bin
NEW_ENOUGH := import sys; assert sys.version_info >= (3, 11)
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable
ADVICE := lmhw needs Python 3.11 or later with its venv module: run `curl -LsSf https://astral.sh/uv/install.sh | sh` to get uv, which fetches one, then run make again

# $(call venv,FOLDER) makes a virtual environment, or mends one that is half made or too old.
define venv
$1/bin/python -c '$(NEW_ENOUGH); import pip' 2>/dev/null && exit; \
for python in $(PYTHON); do \
  python=$$($$python -c '$(NEW_ENOUGH); import ensurepip; print(sys._base_executable)' 2>/dev/null) || continue; \
  rm -f $1/bin/python*; exec "$$python" -m venv $1; \
done; \
uv=$$(PATH="$$PATH:$$HOME/.local/bin" command -v uv) || { echo '$(ADVICE)' >&2; exit 2; }; \
rm -f $1/bin/python*; "$$uv" venv --quiet --seed --allow-existing --python '>=3.11,<3.14' $1
endef

.PHONY: report check test lint bench oldest

report: .venv/installed
	$(BIN)/python build_report.py

check: .venv/installed
	$(BIN)/python build_report.py --check

test: .venv/installed-dev
	$(BIN)/python -m pytest

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# `make bench NIST=folder SHARED=folder` measures NIST's problems and the labelled inputs too.
SHARED ?= $(wildcard ../shared)
bench: .venv/installed-dev
	$(BIN)/python -m lmhw.bench $(if $(NIST),--nist "$(NIST)") $(if $(SHARED),--shared "$(SHARED)")

# A report, a fit, a check and a hand-in, with every library at the oldest version in pyproject.toml.
OLDEST := .venv/oldest
oldest:
	@$(call venv,$(OLDEST))
	sed -n 's/^ *"\(.*\)>=\([0-9.]*\)",.*/\1==\2/p' pyproject.toml > $(OLDEST)/versions.txt
	$(OLDEST)/bin/python -m pip install --quiet --no-compile --constraint $(OLDEST)/versions.txt --editable .
	$(OLDEST)/bin/lmhw build --config docs/examples/report.toml --out $(OLDEST)/out/build
	$(OLDEST)/bin/lmhw fit docs/examples/decay.csv --model 'y = a*exp(-x/tau) + c' --out $(OLDEST)/out/fit
	$(OLDEST)/bin/lmhw check docs/examples/homework.md --out $(OLDEST)/out/check
	$(OLDEST)/bin/lmhw build --config docs/examples/hand-in.toml --out $(OLDEST)/out/hand-in

.venv/installed: pyproject.toml constraints.txt
	@$(call venv,.venv)
	$(INSTALL) .
	touch $@

.venv/installed-dev: .venv/installed
	$(INSTALL) '.[dev]'
	touch $@
