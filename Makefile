# freecadcmd runs a failing script twice and then exits with 0, so scripts go through .ci/script.py.
export LANG ?= C.UTF-8
RUN = SCRIPT="$(1)" freecadcmd -c "import runpy; runpy.run_path('.ci/script.py')" </dev/null
# Idle BLAS threads spin, on cores that other tests want.
TEST = env OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 $(call RUN,.ci/parallel.py $(1) $(ARGS))
# The tests start FreeCAD hundreds of times, and where Python may not keep bytecode, each compiles.
COMPILE = python3 -m compileall -q lattice_workbench
VENV = .venv
VERSION = 1.1

.PHONY: demo test test-quick test-slow test-all test-other test-windows lint bench library paper
.PHONY: accuracy built robustness fuzz published gallery reference translations screenshots dist tools dev-tools

demo: tools  ## refine, fill and export a bracket, into build/demo
	@$(call RUN,resources/demo.py build/demo)

test: dev-tools  ## all tests but the slow ones, on all cores; ARGS go to pytest
	@/usr/bin/$(COMPILE)
	@$(call TEST,-m 'not slow')

test-quick: dev-tools  ## a first look at every package
	@/usr/bin/$(COMPILE)
	@$(call TEST,-m quick)

test-slow: dev-tools  ## those that test leaves out
	@/usr/bin/$(COMPILE)
	@$(call TEST,-m slow)

test-all: dev-tools  ## the slow tests too
	@/usr/bin/$(COMPILE)
	@$(call TEST)

test-other: dev-tools  ## test-all on conda-forge's FreeCAD of that VERSION; needs micromamba
	@.ci/conda-freecad "$(VERSION)" $(COMPILE)
	@.ci/conda-freecad "$(VERSION)" $(call TEST,-p no:cacheprovider)

test-windows:  ## the chain on mesh parts under wine, against Linux; ARGS name cases; needs micromamba
	@.ci/install wine
	@/usr/bin/python3 tests/windows/compare.py $(ARGS)

lint: $(VENV)/bin/mypy
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy

bench: dev-tools build/baselines  ## ARGS name the rows to run; PARTS is a folder of real parts
	@$(call RUN,benchmarks/speed.py $(ARGS))

library: tools  ## compute the samples that the shipped libraries lack; ARGS name cell types
	@$(call RUN,benchmarks/library.py $(ARGS))

accuracy: tools  ## the library against fresh runs, and designs against their solids
	@$(call RUN,benchmarks/accuracy.py $(ARGS))

built: tools  ## the check of the built part against CalculiX, and what refining gains
	@$(call RUN,benchmarks/built.py $(ARGS))

robustness: dev-tools  ## print files and solids of generated parts; FIRST and COUNT choose the seeds
	@$(call RUN,benchmarks/robustness.py $(ARGS))

published: dev-tools  ## the STL and 3MF files in the folder PARTS, against PrusaSlicer
	@$(call RUN,benchmarks/published.py $(PARTS))

fuzz: tools  ## damaged files against the parsers; ARGS are the first seed and a count
	@$(call RUN,tests/support/fuzzing.py $(or $(ARGS),0 10000))

paper: tools  ## the paper's studies, into docs/figures
	@$(call RUN,benchmarks/paper.py $(ARGS))

gallery: tools  ## the gallery's parts and pictures; ARGS name some
	@$(call RUN,benchmarks/gallery.py $(ARGS))

reference: tools  ## write the reference in docs from the code
	@$(call RUN,docs/make_reference.py)

translations:  ## bring a language's file up to date with the code; ARGS is its code, such as de
	python3 resources/translations/extract.py $(ARGS)

screenshots: dev-tools
	mkdir -p build/screenshots
	@SCREENSHOTS=build/screenshots $(call RUN,-m pytest tests/gui/test_gui.py)
	cd build/screenshots && cp guide.png result.png section.png study.png cell.png ../../docs/figures

dist:  ## a zip for FreeCAD's Mod folder, of what is committed
	mkdir -p build
	git archive --prefix=GradedLattice/ -o build/GradedLattice.zip HEAD \
		Init.py InitGui.py package.xml README.md CHANGELOG.md LICENSE lattice_workbench resources docs

tools:
	@.ci/install demo

dev-tools:
	@.ci/install test

$(VENV)/bin/mypy: | dev-tools
	/usr/bin/python3 -m venv $(VENV)
	$(VENV)/bin/pip install -q ruff==0.17.8 mypy==2.5.0

build/baselines: | dev-tools
	/usr/bin/python3 -m pip install -q --target $@ --no-deps picopie==0.7.0
