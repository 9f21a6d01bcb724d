#include "tests/unit/methods/fixture.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdlib.h>

#include "base/memory.h"

double *autoregression(uint64_t seed, double phi, size_t count)
{
    ak_rng *stream = ak_stream_new(seed, 0, "series");
    double *values = allocate(count, sizeof *values);
    double deviation = ak_normal(stream, 0, 1 / sqrt(1 - phi * phi));
    for (size_t i = 0; i < count; i++) {
        deviation = phi * deviation + ak_normal(stream, 0, 1);
        values[i] = 10 + deviation;
    }
    ak_stream_free(stream);
    return values;
}

summary summary_of(const double *values, const double *weights, size_t count)
{
    summary result;
    summary_init(&result, MAX_BLOCKS);
    for (size_t i = 0; i < count; i++)
        summary_add(&result, weights ? AK_WEIGHTED : AK_PLAIN, values[i], weights ? weights[i] : 1);
    return result;
}

goal goal_without_warmup(const method *chosen)
{
    goal wanted = goal_default();
    wanted.method = chosen;
    wanted.warmup = (warmup){WARMUP_FIXED, 0};
    return wanted;
}

estimate look_once(const goal *wanted, output_kind kind, summary *series, size_t count)
{
    const summary **pointers = allocate(count, sizeof *pointers);
    for (size_t i = 0; i < count; i++)
        pointers[i] = &series[i];
    sample data = {.series = pointers, .count = count, .kind = kind};
    analyser_state state = {0};
    estimate result;
    analyse(wanted, &data, &state, &result);
    for (size_t i = 0; i < count; i++)
        summary_clear(&series[i]);
    free(pointers);
    return result;
}

estimate look_at_values(const goal *wanted, const double *values, size_t count)
{
    summary series = summary_of(values, NULL, count);
    return look_once(wanted, OUTPUT_STEADY, &series, 1);
}

double mean_of(const double *values, size_t count)
{
    return gsl_stats_mean(values, 1, count);
}
