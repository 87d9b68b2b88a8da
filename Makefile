# freecadcmd runs a failing script twice and then exits with 0, so scripts go through .ci/script.py.
export LANG ?= C.UTF-8
RUN = SCRIPT="$(1)" freecadcmd -c "import runpy; runpy.run_path('.ci/script.py')" </dev/null
VENV = .venv
VERSION = 1.1

.PHONY: demo test test-other lint bench library paper accuracy built robustness fuzz screenshots dist tools dev-tools

demo: tools  ## refine, fill and export a bracket, into build/demo
	@$(call RUN,resources/demo.py build/demo)

test: dev-tools  ## ARGS go to pytest
	@$(call RUN,-m pytest $(ARGS))

test-other: dev-tools  ## the same, on conda-forge's FreeCAD of that VERSION; needs micromamba
	@.ci/conda-freecad "$(VERSION)" env $(call RUN,-m pytest -p no:cacheprovider $(ARGS))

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

fuzz: tools  ## damaged files against the parsers; ARGS are the first seed and a count
	@$(call RUN,tests/fuzzing.py $(or $(ARGS),0 10000))

paper: tools  ## the paper's studies, into docs/figures
	@$(call RUN,benchmarks/paper.py $(ARGS))

screenshots: dev-tools
	mkdir -p build/screenshots
	@SCREENSHOTS=build/screenshots $(call RUN,-m pytest tests/test_gui.py)
	cd build/screenshots && cp study.png result.png section.png cell.png ../../docs/figures

dist:  ## a zip for FreeCAD's Mod folder, of what is committed
	mkdir -p build
	git archive --prefix=GradedLattice/ -o build/GradedLattice.zip HEAD \
		Init.py InitGui.py package.xml README.md LICENSE lattice_workbench resources docs

tools:
	@.ci/install demo

dev-tools:
	@.ci/install test

$(VENV)/bin/mypy: | dev-tools
	/usr/bin/python3 -m venv $(VENV)
	$(VENV)/bin/pip install -q ruff==0.17.8 mypy==2.5.0

build/baselines: | dev-tools
	/usr/bin/python3 -m pip install -q --target $@ --no-deps picopie==0.7.0
