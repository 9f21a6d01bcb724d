/* Akaroa2's generator and distributions, as draws from one named stream. */
#include "akaroa2/akaroa.H"
#include "akaroa2/akaroa/distributions.H"
#include "akaroa_random.h"
#include "random/elementary.h"
#include "random/parameters.h"

static ak_rng *stream(void)
{
    static ak_rng *only;
    if (!only)
        only = ak_stream("akaroa2");
    return only;
}

real AkRandomReal(void)
{
    return ak_uniform(stream());
}

unsigned long AkRandom(void)
{
    return (unsigned long)ak_integer(stream(), 1, INT32_MAX - 1);
}

real AkUniform(real low, real high)
{
    return low > high ? ak_uniform_between(stream(), high, low)
                      : ak_uniform_between(stream(), low, high);
}

long AkUniformInt(long low, long high)
{
    return (long)ak_integer(stream(), low, high);
}

real AkNormal(real mean, real sd)
{
    return ak_normal(stream(), mean, sd);
}

real AkExponential(real mean)
{
    return ak_exponential(stream(), mean);
}

/* The gamma distribution is Erlang's when the number of stages is whole, and keeps the sd that
 * was asked for when it is not. */
real AkErlang(real mean, real sd)
{
    REQUIRE_POSITIVE(mean);
    REQUIRE_NOT_NEGATIVE(sd);
    double stages = (mean / sd) * (mean / sd);
    return isinf(stages) ? mean : ak_gamma(stream(), stages, mean / stages);
}

/* Two phases that each contribute half of the mean. */
real AkHyperExponential(real mean, real sd)
{
    REQUIRE_POSITIVE(mean);
    REQUIRE(sd >= mean && sd <= DBL_MAX, sd, "finite and at least the mean");
    double variation = (sd / mean) * (sd / mean);
    double rare = 1 / ((variation + 1) * (1 + sqrt((variation - 1) / (variation + 1))));
    return ak_hyperexponential(stream(), rare, mean / (2 * rare), mean / (2 * (1 - rare)));
}

real AkLogNormal(real mean, real sd)
{
    REQUIRE_POSITIVE(mean);
    REQUIRE_NOT_NEGATIVE(sd);
    double log_variance = portable_log1p((sd / mean) * (sd / mean));
    return mean * ak_lognormal(stream(), -log_variance / 2, sqrt(log_variance));
}

long AkPoisson(real mean)
{
    return (long)ak_poisson(stream(), mean);
}

long AkGeometric0(real mean)
{
    REQUIRE_NOT_NEGATIVE(mean);
    return (long)ak_geometric(stream(), 1 / (mean + 1)) - 1;
}

long AkGeometric1(real mean)
{
    REQUIRE(mean >= 1 && mean <= DBL_MAX, mean, "finite and at least 1");
    return (long)ak_geometric(stream(), 1 / mean);
}

long AkBinomial(long trials, real probability)
{
    return (long)ak_binomial(stream(), trials, probability);
}
