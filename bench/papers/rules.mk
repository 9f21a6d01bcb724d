# `make bench-papers [PAPERS="mota katsaros"] [TRIALS=N]` prints the tables of docs/methods.md.

$(BUILD)/bench/papers: $(call objects,$(wildcard bench/papers/*.c)) $(COVERAGE_PARTS) \
		$(BUILD)/bench/aknet-renamed.a $(INTERNAL)
	@mkdir -p $(@D)
	$(LINK) -o $@ $^ $(PROGRAM_LIBS)

# aknet and the analyser each have a function of this name.
$(BUILD)/bench/aknet-renamed.a: $(BUILD)/obj/models/aknet.a
	@mkdir -p $(@D)
	objcopy --redefine-sym distribution_clear=aknet_distribution_clear $< $@

test-programs: $(BUILD)/bench/papers

.PHONY: bench-papers
bench-papers: $(BUILD)/bench/papers
	$< $(if $(TRIALS),--trials $(TRIALS)) $(PAPERS)
