# `make` checks every proof, and then that nothing rests on an axiom or an admitted step.
# Only the checker, which computes, may rest on what the standard library assumes of integers and reals.
SOURCES := $(wildcard *.v */*.v)
COQFLAGS := -q -noglob -R . Verified -w -notation-overridden,-ambiguous-paths

.PHONY: all guard clean
.DELETE_ON_ERROR:

all: $(SOURCES:.v=.vo) guard
	sh assumptions.sh $(filter-out checker/%,$(SOURCES))
	sh checker/show_theorem.sh integers Verified.checker.checker checker.check_in_every_field '' $(COQFLAGS)
	sh checker/show_theorem.sh reals Verified.checker.reals reals.check_in_the_reals '' $(COQFLAGS)

%.vo: %.v
	coqc $(COQFLAGS) $<

# The test for assumptions has to pass a real proof and refuse each kind of false one.
guard:
	sh assumptions_test.sh
	sh checker/show_theorem_test.sh

clean:
	rm -f .depend $(foreach kind,vo vok vos glob,$(SOURCES:.v=.$(kind))) .*.aux */.*.aux

.depend: $(SOURCES)
	coqdep -R . Verified $^ > $@

ifneq ($(MAKECMDGOALS),clean)
include .depend
endif
