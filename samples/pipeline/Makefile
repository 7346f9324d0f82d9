# Plans two cells that share their machines' data. Only what has changed is made again.
#   make          the results, the reports and the models, in build/
#   make check    mistakes and layout, for a commit hook

PLANTC ?= plantc
FLAGS ?= --time-limit 30 --threads 1 --quiet
CELLS := north south

all: $(foreach cell,$(CELLS),build/$(cell).json build/$(cell).html build/$(cell).mps)

# One solve gives both files. Each .d file lists the includes and tables that were read.
build/%.json build/%.html: %.plant | build
	$(PLANTC) solve $< -o build/$*.json -o build/$*.html --depfile build/$*.d $(FLAGS)

build/%.mps: %.plant | build
	$(PLANTC) compile $< -o $@ --depfile $@.d $(FLAGS)

check:
	$(PLANTC) check $(CELLS:=.plant)
	$(PLANTC) fmt --check *.plant

build:
	mkdir -p $@

clean:
	rm -rf build

-include $(wildcard build/*.d)

# An infeasible or interrupted solve writes its result too. It must not pass for finished.
.DELETE_ON_ERROR:
.PHONY: all check clean
