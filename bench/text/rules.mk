# make bench-text: akanalyse and --pipe, against mawk summing the same text.

.PHONY: bench-text
bench-text: all
	@$(PYTHON) bench/text/compare.py $(BUILD)/bin
