/* The loops that use vector instructions. kernels_body.h is compiled once for each instruction set,
 * and every version gives the same bits. */
#pragma once

#include "random/generator.h"

/* Every count is a multiple of LANES. */
typedef struct kernels {
    const char *name;
    void (*refill)(ak_rng *stream);
    /* A draw from each word. Second tries come from the stream's spare generator. */
    void (*make_uniforms)(const uint64_t *words, double *values, size_t count);
    void (*make_exponentials)(ak_rng *stream, const uint64_t *words, double *values, size_t count,
                              double mean);
    void (*make_normals)(ak_rng *stream, const uint64_t *words, double *values, size_t count,
                         double mean, double sd);
    /* Adds up value - origin, and its size, in LANES interleaved sums. */
    double (*sum_terms)(const double *values, size_t count, double origin, double *sum_of_sizes);
} kernels;

extern const kernels baseline_kernels, avx2_kernels, avx512_kernels;

/* The versions that this CPU can run, fastest first and ended by NULL. */
const kernels *const *kernels_supported(void);

const kernels *kernels_in_use(void);
/* For tests and benchmarks; the default is the fastest. */
void kernels_use(const kernels *version);
