#include "bench/papers/contest.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "analysis/method.h"
#include "base/memory.h"
#include "engine/accumulator.h"
#include "engine/spacing.h"

typedef struct engine {
    player player;
    accumulator accumulators[MAX_OUTPUTS];
} engine;

/* One goal's analysers. */
typedef struct judge {
    analyser_state states[MAX_OUTPUTS];
    estimate estimates[MAX_OUTPUTS];
    bool has_stopped;
} judge;

static void engine_start(engine *self, const contest *plan, identity replication)
{
    size_t capacity = method_block_capacity(plan->goals[0].method, plan->engines);
    self->player.model = plan->model;
    for (size_t i = 0; i < MAX_OUTPUTS; i++) {
        accumulator_init(&self->accumulators[i], capacity);
        self->player.outputs[i] = &self->accumulators[i].output;
    }
    player_start(&self->player, replication);
    if (plan->settling_steps == 0)
        return;
    player_advance(&self->player, plan->settling_steps);
    for (size_t i = 0; i < MAX_OUTPUTS; i++) {
        accumulator_clear(&self->accumulators[i]);
        accumulator_init(&self->accumulators[i], capacity);
    }
}

static void engine_clear(engine *self)
{
    player_clear(&self->player);
    for (size_t i = 0; i < MAX_OUTPUTS; i++)
        accumulator_clear(&self->accumulators[i]);
}

/* `series` has the engines' summaries of the first output, then those of the next. */
static verdict judge_look(judge *self, const contest *plan, const goal *wanted,
                          const summary **series)
{
    const goal *goals[MAX_OUTPUTS];
    const estimate *estimates[MAX_OUTPUTS];
    for (size_t i = 0; i < plan->model->output_count; i++) {
        sample data = {series + i * plan->engines, plan->engines, .kind = plan->model->kind};
        for (size_t own = 0; own < data.count; own++)
            data.busiest += data.series[own]->observations;
        if (analyser_is_due(&self->states[i], data.busiest, data.busiest))
            analyse(wanted, &data, &self->states[i], &self->estimates[i]);
        goals[i] = wanted;
        estimates[i] = &self->estimates[i];
    }
    return analyser_verdict(goals, estimates, plan->model->output_count);
}

static void record(const judge *self, const contest *plan, uint64_t steps, outcome *result)
{
    const estimate *found = self->estimates;
    for (size_t i = 0; i < plan->model->output_count; i++)
        result->covers[i] =
            found[i].lower <= plan->model->truths[i] && plan->model->truths[i] <= found[i].upper;
    result->steps = (double)steps;
    result->observations = (double)found->observations;
    result->warmup = (double)found->discarded / (double)plan->engines;
    if (result->at_first_interval == 0 && !isnan(found->half_width))
        result->at_first_interval = result->observations / (double)plan->engines;
}

static void contest_run(const contest *self, uint64_t seed, outcome *outcomes)
{
    engine *engines = allocate(self->engines, sizeof *engines);
    judge *judges = allocate(self->goal_count, sizeof *judges);
    const summary **series = allocate(MAX_OUTPUTS * self->engines, sizeof *series);
    for (size_t i = 0; i < self->engines; i++)
        engine_start(&engines[i], self, (identity){seed, i});

    for (uint64_t steps = 0, running = self->goal_count; running > 0;) {
        uint64_t gap = spacing_next_checkpoint(steps) - steps;
        steps += gap;
        for (size_t i = 0; i < self->engines; i++) {
            player_advance(&engines[i].player, gap);
            for (size_t output = 0; output < self->model->output_count; output++)
                series[output * self->engines + i] =
                    accumulator_summary(&engines[i].accumulators[output]);
        }
        for (size_t i = 0; i < self->goal_count; i++) {
            if (judges[i].has_stopped)
                continue;
            verdict found = judge_look(&judges[i], self, &self->goals[i], series);
            if (found == VERDICT_GIVE_UP)
                die(STATUS_FAILED, "%s gave up, with seed %" PRIu64, self->goals[i].method->name,
                    seed);
            record(&judges[i], self, steps, &outcomes[i]);
            judges[i].has_stopped = found == VERDICT_CONVERGED;
            running -= judges[i].has_stopped;
        }
    }
    for (size_t i = 0; i < self->engines; i++)
        engine_clear(&engines[i]);
    free(engines);
    free(judges);
    free(series);
}

outcome *contest_repeat(const contest *self, uint64_t first_seed, size_t count)
{
    outcome *all = allocate(self->goal_count * count, sizeof *all);
    for (size_t i = 0; i < count; i++) {
        outcome *by_goal = allocate(self->goal_count, sizeof *by_goal);
        contest_run(self, first_seed + i, by_goal);
        for (size_t own = 0; own < self->goal_count; own++)
            all[own * count + i] = by_goal[own];
        free(by_goal);
    }
    return all;
}

size_t outcomes_covering(const outcome *outcomes, size_t count, size_t output)
{
    size_t covering = 0;
    for (size_t i = 0; i < count; i++)
        covering += outcomes[i].covers[output];
    return covering;
}

outcome outcomes_mean(const outcome *outcomes, size_t count)
{
    outcome mean = {0};
    for (size_t i = 0; i < count; i++) {
        mean.steps += outcomes[i].steps / (double)count;
        mean.observations += outcomes[i].observations / (double)count;
        mean.warmup += outcomes[i].warmup / (double)count;
        mean.at_first_interval += outcomes[i].at_first_interval / (double)count;
    }
    return mean;
}
