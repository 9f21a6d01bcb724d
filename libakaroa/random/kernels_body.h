/* The body of the kernels. The file that includes it defines
 *   VERSION    the table of kernels to define
 *   NAME       what to call it
 *   TARGET     the attribute that allows its instructions
 *   WIDTH      the doubles in one of its vectors
 * and then the two functions below that vector arithmetic cannot express.
 */
#pragma once

#include "random/kernels.h"
#include "random/ziggurat.h"

typedef double real_vector __attribute__((vector_size(8 * WIDTH)));
typedef uint64_t word_vector __attribute__((vector_size(8 * WIDTH)));

#define INLINE TARGET static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 4")

/* The widths of the layers that WIDTH words pick, and of the layers above them. Plain loads are
 * quicker than gather instructions, since each fetches both. */
INLINE void look_up(const ziggurat *layers, const uint64_t *words, real_vector *width,
                    real_vector *above);
/* A bit for each element. */
INLINE unsigned not_below(real_vector left, real_vector right);

enum {
    VECTORS = LANES / WIDTH,
    BATCH = 64, /* draws between visits to the failed tries: a bit each in one word */
};

INLINE const double *layer_of(const ziggurat *layers, uint64_t word)
{
    return &layers->width[word % LAYERS];
}

INLINE real_vector uniforms_of(word_vector words)
{
    return (real_vector)(words >> UNUSED_BITS | BITS_OF_ONE) - ALMOST_ONE;
}

INLINE void generate(ak_rng *stream, char *results, size_t count, bool as_uniforms)
{
    word_vector state[STATE_WORDS][VECTORS];
    UNROLLED for (size_t i = 0; i < STATE_WORDS; i++)
        UNROLLED for (size_t v = 0; v < VECTORS; v++)
            memcpy(&state[i][v], &stream->lanes[i][v * WIDTH], sizeof(word_vector));
    for (size_t done = 0; done < count; done += LANES) {
        UNROLLED for (size_t v = 0; v < VECTORS; v++) {
            word_vector words;
            XOSHIRO_STEP(words, state[0][v], state[1][v], state[2][v], state[3][v]);
            if (as_uniforms)
                words = (word_vector)uniforms_of(words);
            memcpy(results, &words, sizeof words);
            results += sizeof words;
        }
    }
    UNROLLED for (size_t i = 0; i < STATE_WORDS; i++)
        UNROLLED for (size_t v = 0; v < VECTORS; v++)
            memcpy(&stream->lanes[i][v * WIDTH], &state[i][v], sizeof(word_vector));
}

TARGET __attribute__((noinline)) static void fill_words(ak_rng *stream, uint64_t *words, size_t count)
{
    generate(stream, (char *)words, count, false);
}

TARGET static void fill_uniform(ak_rng *stream, double *values, size_t count)
{
    generate(stream, (char *)values, count, true);
}

/* Makes the first try for every word. Returns a bit for each that failed. */
INLINE uint64_t try_batch(const uint64_t *words, double *values, size_t count, bool is_normal,
                          double shift, double scale)
{
    uint64_t failed = 0;
    for (size_t i = 0; i < count; i += WIDTH) {
        word_vector word;
        real_vector width, above;
        memcpy(&word, words + i, sizeof word);
        look_up(is_normal ? &normal_ziggurat : &exponential_ziggurat, words + i, &width, &above);
        real_vector point = uniforms_of(word) * width;
        failed |= (uint64_t)not_below(point, above) << i;
        if (is_normal)
            point = shift + scale * (real_vector)((word_vector)point ^ SIGN_OF(word));
        else
            point = scale * point;
        memcpy(values + i, &point, sizeof point);
    }
    return failed;
}

INLINE void fill_from_ziggurat(ak_rng *stream, double *values, size_t count, bool is_normal,
                               double shift, double scale)
{
    alignas(64) uint64_t words[BATCH];
    while (count > 0) {
        size_t size = count < BATCH ? count : BATCH;
        fill_words(stream, words, size);
        uint64_t failed = try_batch(words, values, size, is_normal, shift, scale);
        for (; failed; failed &= failed - 1) {
            int i = __builtin_ctzll(failed);
            values[i] = is_normal ? shift + scale * normal_of(stream, words[i])
                                  : scale * exponential_of(stream, words[i]);
        }
        values += size;
        count -= size;
    }
}

TARGET static void fill_exponential(ak_rng *stream, double *values, size_t count, double mean)
{
    fill_from_ziggurat(stream, values, count, false, 0, mean);
}

TARGET static void fill_normal(ak_rng *stream, double *values, size_t count, double mean, double sd)
{
    fill_from_ziggurat(stream, values, count, true, mean, sd);
}

INLINE double total_of(const real_vector parts[VECTORS])
{
    double lane[LANES];
    memcpy(lane, parts, sizeof lane);
    return ((lane[0] + lane[4]) + (lane[2] + lane[6])) + ((lane[1] + lane[5]) + (lane[3] + lane[7]));
}

TARGET static double sum_terms(const double *values, size_t count, double origin,
                               double *sum_of_sizes)
{
    real_vector sums[VECTORS] = {0};
    real_vector sizes[VECTORS] = {0};
    for (size_t done = 0; done < count; done += LANES) {
        UNROLLED for (size_t v = 0; v < VECTORS; v++) {
            real_vector term;
            memcpy(&term, values + done + v * WIDTH, sizeof term);
            term -= origin;
            sums[v] += term;
            sizes[v] += (real_vector)((word_vector)term & (UINT64_MAX >> 1));
        }
    }
    *sum_of_sizes = total_of(sizes);
    return total_of(sums);
}

const kernels VERSION = {
    NAME, fill_words, fill_uniform, fill_exponential, fill_normal, sum_terms,
};
