# make bench-kernels: the library's inner loops, linked statically and as pkg-config links them.

KERNEL_BENCHES := $(BUILD)/bench/kernels-static $(BUILD)/bench/kernels-shared
KERNEL_BENCH_OBJECTS := $(call objects,$(wildcard bench/kernels/*.c))

# A loop of a few instructions can run a cycle slower for crossing a cache line.
$(KERNEL_BENCH_OBJECTS): LANGUAGE += -falign-functions=64 -falign-loops=64

$(BUILD)/bench/kernels-static: $(KERNEL_BENCH_OBJECTS) $(INTERNAL)
$(BUILD)/bench/kernels-shared: $(KERNEL_BENCH_OBJECTS) $(BUILD)/lib/libakaroa.so $(INTERNAL)
$(KERNEL_BENCHES):
	@mkdir -p $(@D)
	$(LINK) -o $@ $^ -Wl,-rpath,$(abspath $(BUILD)/lib) $(PROGRAM_LIBS)

.PHONY: bench-kernels
bench-kernels: $(KERNEL_BENCHES)
	@echo 'Static library'; $(BUILD)/bench/kernels-static
	@echo; echo 'Shared library'; $(BUILD)/bench/kernels-shared
