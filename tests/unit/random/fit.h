/* Pearson's test of draws against a distribution function, with bins that reach into both tails. */
#pragma once

#include <stddef.h>

#include "akaroa_random.h"

/* With some hundred fits, a correct library fails one for one seed in a thousand. */
#define FIT_LEVEL 1e-5

typedef struct law {
    const char *name;
    double (*draw)(ak_rng *stream, const double *parameters);
    double (*cdf)(double x, const double *parameters);
    double parameters[3];
} law;

double fit_p_value(const law *subject, size_t draws);
void assert_fits(const law *subjects, size_t count, size_t draws);

/* Defines NAME_draw and NAME_cdf from expressions in the stream s, the parameters p, and x. */
#define DEFINE_LAW(name, draw, cdf)                                                                \
    static double name##_draw(ak_rng *s, const double *p __attribute__((unused)))                  \
    {                                                                                              \
        return (double)(draw);                                                                     \
    }                                                                                              \
    static double name##_cdf(double x, const double *p __attribute__((unused)))                    \
    {                                                                                              \
        return (cdf);                                                                              \
    }

#define LAW(name, ...)                                                                             \
    {                                                                                              \
#name "(" #__VA_ARGS__ ")", name##_draw, name##_cdf,                                       \
        {                                                                                          \
            __VA_ARGS__                                                                            \
        }                                                                                          \
    }
