/* Marsaglia and Tsang's ziggurats for the standard exponential and normal distributions. The
 * density is covered by layers of equal area. A word picks a layer and a point across it, and the
 * point is the draw if the layer above is wider still. Layer, sign and point use different bits.
 */
#pragma once

#include "random/generator.h"

enum {
    LAYER_BITS = 10, /* 99.4% of first tries succeed, and the widths still take only 8 KB */
    LAYERS = 1 << LAYER_BITS,
};

typedef struct ziggurat {
    double width[LAYERS + 1];  /* layer 0 is widened by the area of the tail; the last is 0 */
    double bottom[LAYERS + 1]; /* the density at that width */
} ziggurat;

#pragma GCC visibility push(hidden)
extern ziggurat exponential_ziggurat, normal_ziggurat;
#pragma GCC visibility pop

/* Call once before any draw. */
void ziggurats_build(void);

/* Whether the word gives a draw at once. */
static inline bool ziggurat_try(const ziggurat *self, uint64_t word, double *point)
{
    size_t layer = word % LAYERS;
    *point = uniform_of(word) * self->width[layer];
    return __builtin_expect(*point < self->width[layer + 1], 1);
}

#define SIGN_OF(word) ((word) >> LAYER_BITS << 63)

static inline double with_sign_of(uint64_t word, double size)
{
    return double_of(bits_of(size) ^ SIGN_OF(word));
}

/* The draw that any word leads to, with the help of the stream's spare generator. */
double exponential_of(ak_rng *stream, uint64_t word);
double normal_of(ak_rng *stream, uint64_t word);

static inline double standard_exponential(ak_rng *stream)
{
    uint64_t word = generator_word(stream);
    double point;
    return ziggurat_try(&exponential_ziggurat, word, &point) ? point : exponential_of(stream, word);
}

static inline double standard_normal(ak_rng *stream)
{
    uint64_t word = generator_word(stream);
    double point;
    return ziggurat_try(&normal_ziggurat, word, &point) ? with_sign_of(word, point)
                                                        : normal_of(stream, word);
}
