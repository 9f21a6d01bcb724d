#include "analysis/analyser.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "analysis/blocks.h"
#include "analysis/estimate.h"
#include "analysis/method.h"
#include "analysis/twins.h"
#include "base/memory.h"

goal goal_default(void)
{
    return (goal){.precision = 0.05, .confidence = 0.95, .method = &auto_method};
}

size_t analyser_block_capacity(size_t engines)
{
    size_t capacity = MAX_BLOCKS;
    while (capacity > 64 && capacity * engines > 4096)
        capacity /= 2;
    return capacity;
}

static bool is_constant(const sample *data, double *value)
{
    *value = NAN;
    for (size_t i = 0; i < data->count; i++) {
        const summary *series = data->series[i];
        double own = ldexp(series->origin, series->shift);
        if (series->has_varied || (series->has_value && !isnan(*value) && own != *value))
            return false;
        *value = series->has_value ? own : *value;
    }
    return true;
}

static void analyse_varied(const goal *wanted, const sample *data, analyser_state *state,
                           estimate *result)
{
    const summary **series = allocate(data->count, sizeof *series);
    sample distinct = *data;
    distinct.series = series;
    distinct.count = twins_remove(data, series);
    if (distinct.count < data->count)
        estimate_add_note(result, "identical", true,
                          "replications gave identical values and count as one: draw from "
                          "ak_stream(), or seed the model from AKAROA_SEED or {seed}");
    const method *chosen = wanted->method ? wanted->method : &auto_method;
    bool may_stop = chosen->analyse(wanted, &distinct, state, result);
    double target = goal_half_width(wanted, result->value);
    result->condition =
        may_stop && result->half_width <= target ? CONDITION_PRECISE : CONDITION_COLLECTING;
    result->needed = (double)result->observations * pow(result->half_width / target, 2);
    free(series);
}

void analyse(const goal *wanted, const sample *data, analyser_state *state, estimate *result)
{
    *result = estimate_blank();
    result->observations = sample_observations(data);
    state->next_look = result->observations + result->observations / 50 + 1;
    uint64_t patience = wanted->patience      ? wanted->patience
                        : data->is_per_launch ? 10000
                                              : 1u << 30;
    double value;
    if (!is_constant(data, &value)) {
        analyse_varied(wanted, data, state, result);
        result->is_out_of_patience = result->condition != CONDITION_PRECISE &&
                                     result->observations >= patience &&
                                     !(result->needed < 100 * (double)patience);
    } else if (isnan(value)) {
        state->next_look = 0;
        result->is_out_of_patience = data->busiest >= patience;
        estimate_add_note(result, "unobserved", result->is_out_of_patience,
                          "has never been observed, and holds up the run");
    } else {
        result->condition = CONDITION_CONSTANT;
        result->value = value;
        result->is_out_of_patience = result->observations >= patience;
        estimate_add_note(result, "constant", false, "constant over %" PRIu64 " observations",
                          result->observations);
    }
}

verdict analyser_verdict(const goal *const *goals, const estimate *const *estimates, size_t count)
{
    bool has_precise = false, has_hopeless = false, has_hopeful_constant = false, has_any = false;
    for (size_t i = 0; i < count; i++) {
        if (goals[i]->is_watched)
            continue;
        has_any = true;
        if (estimates[i]->condition == CONDITION_PRECISE)
            has_precise = true;
        else if (estimates[i]->condition == CONDITION_CONSTANT)
            has_hopeful_constant |= !estimates[i]->is_out_of_patience;
        else if (estimates[i]->is_out_of_patience)
            has_hopeless = true;
        else
            return VERDICT_GO_ON;
    }
    if (has_hopeless)
        return VERDICT_GIVE_UP;
    if (has_precise)
        return VERDICT_CONVERGED;
    return has_hopeful_constant || !has_any ? VERDICT_GO_ON : VERDICT_GIVE_UP;
}
