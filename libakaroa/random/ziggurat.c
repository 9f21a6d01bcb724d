#include "random/ziggurat.h"

#include <math.h>

#include "random/elementary.h"

/* Where the tail starts and the area of a layer, solved so that the top layer ends at height 1. */
#define EXPONENTIAL_TAIL 9.256164544265543
#define EXPONENTIAL_AREA 0.0009796789906620208
#define NORMAL_TAIL 4.038849846109504
#define NORMAL_AREA 0.001226324646353088

ziggurat exponential_ziggurat, normal_ziggurat;

static double exponential_density(double x)
{
    return portable_exp(-x);
}

static double exponential_inverse(double density)
{
    return -portable_log(density);
}

static double normal_density(double x)
{
    return portable_exp(-x * x / 2);
}

static double normal_inverse(double density)
{
    return sqrt(-2 * portable_log(density));
}

static void build(ziggurat *self, double tail, double area, double (*density)(double),
                  double (*inverse)(double))
{
    self->width[1] = tail;
    self->bottom[1] = density(tail);
    self->width[0] = area / self->bottom[1];
    for (size_t layer = 2; layer < LAYERS; layer++) {
        self->bottom[layer] = self->bottom[layer - 1] + area / self->width[layer - 1];
        self->width[layer] = inverse(self->bottom[layer]);
    }
    self->bottom[LAYERS] = 1;
    for (size_t layer = 0; layer < LAYERS; layer++)
        self->sure_below[layer] =
            (uint16_t)(self->width[layer + 1] / self->width[layer] * UINT16_MAX);
}

void ziggurats_build(void)
{
    build(&exponential_ziggurat, EXPONENTIAL_TAIL, EXPONENTIAL_AREA, exponential_density,
          exponential_inverse);
    build(&normal_ziggurat, NORMAL_TAIL, NORMAL_AREA, normal_density, normal_inverse);
}

/* Whether the word's point is a draw at once. */
static bool try_word(const ziggurat *self, uint64_t word, double *point)
{
    *point = ziggurat_point(self, word);
    return *point < self->width[word % LAYERS + 1];
}

static double spare_uniform(ak_rng *stream)
{
    return uniform_of(generator_spare_word(stream));
}

static double height_in_layer(const ziggurat *self, ak_rng *stream, size_t layer)
{
    double bottom = self->bottom[layer];
    return bottom + spare_uniform(stream) * (self->bottom[layer + 1] - bottom);
}

double exponential_of(ak_rng *stream, uint64_t word)
{
    const ziggurat *self = &exponential_ziggurat;
    double start = 0;
    double point;
    for (; !try_word(self, word, &point); word = generator_spare_word(stream)) {
        size_t layer = word % LAYERS;
        if (layer == 0)
            start += EXPONENTIAL_TAIL; /* the tail is the whole again, moved along */
        else if (height_in_layer(self, stream, layer) < exponential_density(point))
            break;
    }
    return start + point;
}

static double normal_tail(ak_rng *stream)
{
    for (;;) {
        double excess = exponential_of(stream, generator_spare_word(stream)) / NORMAL_TAIL;
        if (2 * exponential_of(stream, generator_spare_word(stream)) > excess * excess)
            return NORMAL_TAIL + excess;
    }
}

double normal_of(ak_rng *stream, uint64_t word)
{
    const ziggurat *self = &normal_ziggurat;
    double point;
    for (; !try_word(self, word, &point); word = generator_spare_word(stream)) {
        size_t layer = word % LAYERS;
        if (layer == 0)
            return with_sign_of(word, normal_tail(stream));
        if (height_in_layer(self, stream, layer) < normal_density(point))
            break;
    }
    return with_sign_of(word, point);
}
