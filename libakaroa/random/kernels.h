/* The loops that use vector instructions. kernels_body.h is compiled once for each instruction set,
 * and every version gives the same bits. */
#pragma once

#include "random/generator.h"

/* The fills take a count that is a multiple of LANES, and a stream whose buffer is used up. */
typedef struct kernels {
    const char *name;
    void (*fill_words)(ak_rng *stream, uint64_t *words, size_t count);
    void (*fill_uniform)(ak_rng *stream, double *values, size_t count);
    void (*fill_exponential)(ak_rng *stream, double *values, size_t count, double mean);
    void (*fill_normal)(ak_rng *stream, double *values, size_t count, double mean, double sd);
    /* Adds up value - origin, and its size, in LANES interleaved sums. count is as above. */
    double (*sum_terms)(const double *values, size_t count, double origin, double *sum_of_sizes);
} kernels;

extern const kernels baseline_kernels, avx2_kernels, avx512_kernels;

/* The versions that this CPU can run, fastest first and ended by NULL. */
const kernels *const *kernels_supported(void);

const kernels *kernels_in_use(void);
/* For tests and benchmarks; the default is the fastest. */
void kernels_use(const kernels *version);
