# `make bench-coverage [CELLS=TEXT] [TRIALS=N]` measures the cells whose row contains TEXT.

COVERAGE_PARTS := $(call objects,bench/coverage/trial.c bench/coverage/processes.c)

$(patsubst %.c,$(BUILD)/%,$(wildcard tests/unit/analysis/*_test.c)): $(COVERAGE_PARTS)
