/* Random streams and distributions. Models get this header through akaroa.h. See ak_random(3).
 *
 * One thread at a time may draw from a stream. An invalid parameter ends the model with a message.
 */
#ifndef AKAROA_RANDOM_H
#define AKAROA_RANDOM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* Saves a jump in each call to the shared library. */
#if defined __GNUC__ && __GNUC__ >= 6 && !defined __clang__
#define AK_DIRECT __attribute__((noplt))
#else
#define AK_DIRECT
#endif

typedef struct ak_rng ak_rng;

/* The stream fixed by the run's seed, this replication and the name. The same name gives the same
 * object, which lives as long as the process. */
ak_rng *ak_stream(const char *name);

/* Streams that the caller owns. A copy goes on to give the same draws as its original. */
ak_rng *ak_stream_new(uint64_t seed, uint64_t replication, const char *name);
ak_rng *ak_stream_copy(const ak_rng *stream);
void ak_stream_free(ak_rng *stream);

AK_DIRECT double ak_uniform(ak_rng *stream); /* in (0, 1) */
double ak_uniform_between(ak_rng *stream, double low, double high);
int64_t ak_integer(ak_rng *stream, int64_t low, int64_t high); /* both ends included */
bool ak_bernoulli(ak_rng *stream, double probability);
AK_DIRECT double ak_exponential(ak_rng *stream, double mean);
double ak_erlang(ak_rng *stream, unsigned stages, double mean); /* the mean of the whole */
double ak_gamma(ak_rng *stream, double shape, double scale);
/* Exponential with first_mean with the given probability, else with second_mean. */
double ak_hyperexponential(ak_rng *stream, double probability, double first_mean,
                           double second_mean);
AK_DIRECT double ak_normal(ak_rng *stream, double mean, double sd);
double ak_lognormal(ak_rng *stream, double log_mean, double log_sd);
double ak_weibull(ak_rng *stream, double shape, double scale);
double ak_pareto(ak_rng *stream, double shape, double minimum);
double ak_triangular(ak_rng *stream, double low, double mode, double high);
int64_t ak_poisson(ak_rng *stream, double mean);
int64_t ak_geometric(ak_rng *stream, double probability); /* trials up to the first success */
int64_t ak_binomial(ak_rng *stream, int64_t trials, double probability);
size_t ak_choice(ak_rng *stream, const double *weights, size_t count);

/* The same values as that many single draws, sooner. */
void ak_fill_uniform(ak_rng *stream, double *values, size_t count);
void ak_fill_exponential(ak_rng *stream, double *values, size_t count, double mean);
void ak_fill_normal(ak_rng *stream, double *values, size_t count, double mean, double sd);

#undef AK_DIRECT
#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif
#endif
