PYTHON ?= python3
BIN := .venv/bin
KICAD_PYTHON ?= /usr/bin/python3
INSTALL := $(BIN)/uv pip install --quiet --python $(BIN)/python
export UV_COMPILE_BYTECODE ?= 1
MODEL_DESCRIPTION := Slight effort, biceps: data set N2001 (M. Nikolic, 2001, Rigshospitalet, Copenhagen), whose ALS \
  patients are aged 52 to 67 and its controls 21 to 37. Stronger effort, biceps and deltoid: Messekher, Mekaoui, \
  Kedir-Talha, Kediha and Mostefaoui, 2023 (Mustapha Pacha hospital, Algiers; doi:10.17632/543xpjycj9.1, CC BY 4.0; \
  only measurements of it are kept), whose healthy are aged 17 to 56.

PAGE := host/needlemg/screens/page
PAGE_BIN := build/page/node_modules/.bin
PAGE_TOOLS := @biomejs/biome@2.6.11 openapi-typescript@7.13.0 typescript@5.9.3

.PHONY: demo test lowest lint lint-page docs model board order clean

demo: .venv/.installed
	@$(BIN)/needlemg demo
	@echo "For the bedside screen, run '$(BIN)/needlemg serve' and open the address that it prints."

test: .venv/.installed-dev build/openhdemg
	$(BIN)/python -m pytest -n auto --durations 25

# A test has openhdemg read our file. It pins old versions of what we use, so it stays out of the environment.
build/openhdemg: | $(BIN)/uv
	$(INSTALL) --no-deps --target $@ openhdemg==0.1.2 seaborn==0.13.2

# The quick tests, on the lowest version of each dependency that pyproject.toml allows
lowest: | $(BIN)/uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python build/lowest
	$(BIN)/uv pip install --quiet --python build/lowest --resolution lowest-direct --editable .
	$(BIN)/uv pip install --quiet --python build/lowest pytest pytest-xdist hatchling hypothesis httpx httpx2 pyedflib pypdf
	build/lowest/bin/python -m pytest -n auto tests/cli tests/formats tests/conditioning tests/study \
	  tests/examination tests/test_stored_files.py --ignore tests/study/test_export.py

lint: .venv/.installed-dev .stubs
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy
	$(BIN)/mypy --config-file firmware.mypy.ini
	@mkdir -p build/mpy
	for source in firmware/main.py firmware/*/*.py; do \
	  $(BIN)/mpy-cross -march=armv6m -o build/mpy/checked.mpy $$source || exit 1; done

# The one target that needs Node. With FIX=--write it also formats.
lint-page: .venv/.installed-dev build/page/.installed
	$(PAGE_BIN)/biome check $(FIX) --error-on-warnings --config-path .ci/page/biome.json $(PAGE)
	$(BIN)/python .ci/page/api.py > build/page/api.json
	$(PAGE_BIN)/openapi-typescript build/page/api.json --default-non-nullable=false --output build/page/api.d.ts
	$(PAGE_BIN)/tsc --project .ci/page
	$(PAGE_BIN)/tsc --project .ci/page/tsconfig.scope.json

# Rewrites the manual's page of options from the commands' help. A test fails while that page is out of date.
docs: .venv/.installed
	$(BIN)/python tests/options_page.py

# Rebuilds the shipped model. NEEDLEMG_DATA is the folder that holds n2001/ and algiers/.
model: .venv/.installed
	$(BIN)/needlemg train "$(NEEDLEMG_DATA)/n2001/subjects.csv" "$(NEEDLEMG_DATA)/algiers/recordings.csv" \
	  --out host/needlemg/diagnosis/training/default_model.json --description "$(MODEL_DESCRIPTION)"

# These two need KiCad 6, and `board` needs gerbv too: see docs/how-to/board.md.
board: .venv/.installed-dev
	$(BIN)/python -m hardware.front_end
	$(KICAD_PYTHON) -m hardware.layout draw
	$(MAKE) order
	cp build/order/case/case.png docs/images/
	cd build/order/gerbers && gerbv --export=png --dpi=250 --antialias --border=1 --background='#0c3b26' \
	  --output=../../../docs/images/board.png -f '#000000ff' *-PTH.drl -f '#000000ff' *-NPTH.drl -f '#ffffffff' *.gto \
	  -f '#ffffffff' *.gm1 -f '#e0c070ff' *.gts -f '#4fa56cff' *.gtl -f '#3c78b4ff' *.gbl -f '#175538ff' *.g2

order: .venv/.installed-dev
	$(KICAD_PYTHON) -m hardware.layout order
	$(BIN)/python -m hardware.case

clean:
	rm -rf .venv .stubs build dist

$(BIN)/python:
	$(PYTHON) -m venv .venv

# It installs the tools several times as fast as pip does.
$(BIN)/uv: | $(BIN)/python
	$(BIN)/python -m pip install --quiet uv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/uv
	$(INSTALL) --editable ".[dev]"
	@touch $@ .venv/.installed

build/page/.installed: Makefile
	npm install --silent --no-package-lock --no-save --prefix build/page $(PAGE_TOOLS)
	@touch $@

# Kept out of the environment, where these stubs would hide the standard library's.
.stubs: | $(BIN)/uv
	$(INSTALL) --target $@ "micropython-rp2-rpi-pico-stubs==1.25.0.*"
