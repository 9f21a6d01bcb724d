/* Akaroa2's distributions. They draw from the stream of AkRandomReal(). A mean and sd are always
 * those of the value returned. */
#ifndef AKAROA2_DISTRIBUTIONS_H
#define AKAROA2_DISTRIBUTIONS_H

#include "real.H"

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* The library holds only these names, so a model without this header may have its own Uniform. */
real AkUniform(real low, real high);
long AkUniformInt(long low, long high);
real AkNormal(real mean, real sd);
real AkExponential(real mean);
real AkErlang(real mean, real sd);
real AkHyperExponential(real mean, real sd);
real AkLogNormal(real mean, real sd);
long AkPoisson(real mean);
long AkGeometric0(real mean);
long AkGeometric1(real mean);
long AkBinomial(long trials, real probability);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

static __inline__ real Uniform(real low, real high)
{
    return AkUniform(low, high);
}

static __inline__ long UniformInt(long low, long high)
{
    return AkUniformInt(low, high);
}

static __inline__ real Normal(real mean, real sd)
{
    return AkNormal(mean, sd);
}

static __inline__ real Exponential(real mean)
{
    return AkExponential(mean);
}

static __inline__ real Erlang(real mean, real sd)
{
    return AkErlang(mean, sd);
}

static __inline__ real HyperExponential(real mean, real sd)
{
    return AkHyperExponential(mean, sd);
}

static __inline__ real LogNormal(real mean, real sd)
{
    return AkLogNormal(mean, sd);
}

static __inline__ long Poisson(real mean)
{
    return AkPoisson(mean);
}

static __inline__ long Geometric0(real mean)
{
    return AkGeometric0(mean);
}

static __inline__ long Geometric1(real mean)
{
    return AkGeometric1(mean);
}

static __inline__ long Binomial(long trials, real probability)
{
    return AkBinomial(trials, probability);
}

#endif
