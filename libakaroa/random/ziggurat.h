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
    double width[LAYERS + 1];    /* layer 0 is widened by the area of the tail; the last is 0 */
    double bottom[LAYERS + 1];   /* the density at that width */
    uint16_t sure_below[LAYERS]; /* a word whose top bits are less certainly succeeds */
} ziggurat;

#pragma GCC visibility push(hidden)
extern ziggurat exponential_ziggurat, normal_ziggurat;
#pragma GCC visibility pop

/* Call once before any draw. */
void ziggurats_build(void);

static inline double ziggurat_point(const ziggurat *self, uint64_t word)
{
    return uniform_of(word) * self->width[word % LAYERS];
}

/* A quick test, true for nearly all the words whose point is a draw at once. */
static inline bool ziggurat_is_sure(const ziggurat *self, uint64_t word)
{
    return __builtin_expect((uint16_t)(word >> 48) < self->sure_below[word % LAYERS], 1);
}

static inline double with_sign_of(uint64_t word, double size)
{
    static const double signs[] = {1, -1};
    return size * signs[word >> LAYER_BITS & 1];
}

/* The draw that any word leads to, with the help of the stream's spare generator. */
double exponential_of(ak_rng *stream, uint64_t word);
double normal_of(ak_rng *stream, uint64_t word);

static inline double standard_exponential(ak_rng *stream)
{
    uint64_t word = generator_word(stream);
    if (ziggurat_is_sure(&exponential_ziggurat, word))
        return ziggurat_point(&exponential_ziggurat, word);
    return exponential_of(stream, word);
}

static inline double standard_normal(ak_rng *stream)
{
    uint64_t word = generator_word(stream);
    if (ziggurat_is_sure(&normal_ziggurat, word))
        return with_sign_of(word, ziggurat_point(&normal_ziggurat, word));
    return normal_of(stream, word);
}
