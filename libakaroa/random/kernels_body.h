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

INLINE word_vector load_words(const uint64_t *words)
{
    word_vector vector;
    memcpy(&vector, words, sizeof vector);
    return vector;
}

INLINE void store(void *place, word_vector vector)
{
    memcpy(place, &vector, sizeof vector);
}

INLINE real_vector uniforms_of(word_vector words)
{
    return (real_vector)(words >> UNUSED_BITS | BITS_OF_ONE) - ALMOST_ONE;
}

TARGET static void refill(ak_rng *stream)
{
    for (size_t lane = 0; lane < LANES; lane += WIDTH) {
        word_vector a = load_words(&stream->lanes[0][lane]);
        word_vector b = load_words(&stream->lanes[1][lane]);
        word_vector c = load_words(&stream->lanes[2][lane]);
        word_vector d = load_words(&stream->lanes[3][lane]);
        UNROLLED
        for (size_t done = 0; done < BUFFER_WORDS; done += LANES) {
            word_vector words;
            XOSHIRO_STEP(words, a, b, c, d);
            store(&stream->buffer[done + lane], words);
        }
        store(&stream->lanes[0][lane], a);
        store(&stream->lanes[1][lane], b);
        store(&stream->lanes[2][lane], c);
        store(&stream->lanes[3][lane], d);
    }
}

TARGET static void make_uniforms(const uint64_t *words, double *values, size_t count)
{
    for (size_t i = 0; i < count; i += WIDTH)
        store(values + i, (word_vector)uniforms_of(load_words(words + i)));
}

/* Makes the first try for every word. Returns a bit for each that failed. */
INLINE uint64_t try_batch(const uint64_t *words, double *values, size_t count, bool is_normal,
                          double shift, double scale)
{
    uint64_t failed = 0;
    for (size_t i = 0; i < count; i += WIDTH) {
        word_vector word = load_words(words + i);
        real_vector width, above;
        look_up(is_normal ? &normal_ziggurat : &exponential_ziggurat, words + i, &width, &above);
        real_vector point = uniforms_of(word) * width;
        failed |= (uint64_t)not_below(point, above) << i;
        if (is_normal)
            point = shift + scale * (real_vector)((word_vector)point ^ (word >> LAYER_BITS << 63));
        else
            point = scale * point;
        store(values + i, (word_vector)point);
    }
    return failed;
}

INLINE void make_draws(ak_rng *stream, const uint64_t *words, double *values, size_t count,
                       bool is_normal, double shift, double scale)
{
    while (count > 0) {
        size_t size = count < BATCH ? count : BATCH;
        uint64_t failed = try_batch(words, values, size, is_normal, shift, scale);
        for (; failed; failed &= failed - 1) {
            int i = __builtin_ctzll(failed);
            values[i] = is_normal ? shift + scale * normal_of(stream, words[i])
                                  : scale * exponential_of(stream, words[i]);
        }
        words += size;
        values += size;
        count -= size;
    }
}

TARGET static void make_exponentials(ak_rng *stream, const uint64_t *words, double *values,
                                     size_t count, double mean)
{
    make_draws(stream, words, values, count, false, 0, mean);
}

TARGET static void make_normals(ak_rng *stream, const uint64_t *words, double *values, size_t count,
                                double mean, double sd)
{
    make_draws(stream, words, values, count, true, mean, sd);
}

INLINE double total_of(const real_vector parts[VECTORS])
{
    double lane[LANES];
    memcpy(lane, parts, sizeof lane);
    return ((lane[0] + lane[4]) + (lane[2] + lane[6])) +
           ((lane[1] + lane[5]) + (lane[3] + lane[7]));
}

TARGET static double sum_terms(const double *values, size_t count, double origin,
                               double *sum_of_sizes)
{
    real_vector sums[VECTORS] = {0};
    real_vector sizes[VECTORS] = {0};
    for (size_t done = 0; done < count; done += LANES) {
        UNROLLED
        for (size_t v = 0; v < VECTORS; v++) {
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
    NAME, refill, make_uniforms, make_exponentials, make_normals, sum_terms,
};
