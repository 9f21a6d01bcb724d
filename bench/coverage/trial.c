#include "bench/coverage/trial.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_math.h>
#include <math.h>
#include <stdlib.h>

#include "analysis/blocks.h"
#include "analysis/difference.h"
#include "analysis/estimate.h"
#include "base/memory.h"
#include "engine/accumulator.h"
#include "engine/spacing.h"

enum {
    SPEED_RANGE = 10,
    KEPT_LAUNCHES = 1000, /* later ones are added to these, as akmaster does */
    CLOCK_STEPS = 400,    /* the clock moves on by at least this part of itself */
};

typedef struct engine {
    accumulator accumulator;
    walker walker;
    double speed, start, end; /* observations in unit time, between two times */
    uint64_t reported;        /* at its last checkpoint */
} engine;

typedef struct pool {
    const experiment *plan;
    const process *process;
    uint64_t seed;
    engine *engines;
    const summary **series;
    size_t count;
    uint64_t launches;
    double clock, made;
} pool;

static void engine_start(engine *self, const pool *owner, uint64_t replication)
{
    const experiment *plan = owner->plan;
    size_t sharers = plan->shape == POOL_PER_LAUNCH ? 1 : plan->engines;
    *self = (engine){.speed = 1, .end = INFINITY};
    accumulator_init(&self->accumulator, analyser_block_capacity(sharers));
    if (owner->process->quantile > 0)
        summary_keep_histogram(&self->accumulator.summary);
    self->walker.stream = ak_stream_new(owner->seed, plan->ignores_seed ? 0 : replication, "model");
}

static void engine_clear(engine *self)
{
    accumulator_clear(&self->accumulator);
    ak_stream_free(self->walker.stream);
    free(self->walker.memory);
}

static const summary *engine_walk_to(engine *self, const process *model, uint64_t position)
{
    while (self->walker.position < position) {
        uint64_t count = GSL_MIN(position - self->walker.position, MAX_WALK);
        model->walk(model, &self->walker, &self->accumulator.output, count);
        self->walker.position += count;
    }
    return accumulator_summary(&self->accumulator);
}

static void pool_init(pool *self, const experiment *plan, const process *model, uint64_t seed)
{
    size_t engines = plan->engines;
    size_t room = plan->shape == POOL_LOSSY        ? 2 * engines - 1
                  : plan->shape == POOL_LAUNCHES   ? KEPT_LAUNCHES
                  : plan->shape == POOL_PER_LAUNCH ? 1
                                                   : engines;
    *self = (pool){.plan = plan,
                   .process = model,
                   .seed = seed,
                   .engines = allocate(room, sizeof(engine)),
                   .series = allocate(room, sizeof(summary *)),
                   .count = plan->shape == POOL_LAUNCHES ? 0 : room};
    double duration = experiment_ideal(plan) / (double)engines;
    for (size_t i = 0; i < self->count; i++) {
        engine *own = &self->engines[i];
        engine_start(own, self, i);
        double rank = engines > 1 ? (double)i / (double)(engines - 1) : 0;
        if (plan->shape == POOL_UNEVEN)
            own->speed = pow(SPEED_RANGE, rank);
        else if (plan->shape == POOL_LATE)
            own->start = 2 * rank * duration;
        else if (plan->shape == POOL_LOSSY && i >= engines)
            own->start = (rank - 1) * duration;
        else if (plan->shape == POOL_LOSSY && i > 0)
            own->end = rank * duration;
    }
}

static void pool_clear(pool *self)
{
    for (size_t i = 0; i < self->count; i++)
        engine_clear(&self->engines[i]);
    free(self->engines);
    free(self->series);
}

/* Brings every engine's last checkpoint up to the clock, and returns their sum. */
static uint64_t take_checkpoints(pool *self)
{
    uint64_t reported = 0;
    self->made = 0;
    for (engine *own = self->engines; own < self->engines + self->count; own++) {
        double until = self->clock < own->end ? self->clock : own->end;
        double made = until > own->start ? (until - own->start) * own->speed : 0;
        while ((double)spacing_next_checkpoint(own->reported) <= made)
            own->reported = spacing_next_checkpoint(own->reported);
        reported += own->reported;
        self->made += made;
    }
    return reported;
}

static void advance_engines(pool *self, uint64_t observations)
{
    double speed = 0;
    for (size_t i = 0; i < self->count; i++)
        speed += self->engines[i].speed;
    do
        self->clock +=
            fmax(fmax(1, self->clock / CLOCK_STEPS), ((double)observations - self->made) / speed);
    while (take_checkpoints(self) < observations);
    for (size_t i = 0; i < self->count; i++)
        self->series[i] =
            engine_walk_to(&self->engines[i], self->process, self->engines[i].reported);
}

static void run_launch(pool *self)
{
    engine extra;
    size_t place = self->launches % KEPT_LAUNCHES;
    engine *own = self->count < KEPT_LAUNCHES ? &self->engines[self->count++] : &extra;
    engine_start(own, self, self->launches++);
    const summary *series = engine_walk_to(own, self->process, self->plan->launch_length);
    if (own == &extra) {
        summary_absorb(&self->engines[place].accumulator.summary, series);
        engine_clear(own);
    } else {
        self->series[place] = series;
    }
    self->made += (double)self->plan->launch_length;
}

/* Runs until the master knows of at least this many observations. */
static void advance(pool *self, uint64_t observations)
{
    if (self->plan->shape == POOL_PER_LAUNCH) {
        self->series[0] = engine_walk_to(self->engines, self->process, observations);
        self->made = (double)observations;
    } else if (self->plan->shape == POOL_LAUNCHES) {
        while (self->made < (double)observations)
            run_launch(self);
    } else {
        advance_engines(self, observations);
    }
}

static sample sample_of(const pool *self)
{
    sample data = {
        .series = self->series,
        .count = self->count,
        .kind = self->process->kind,
        .is_per_launch = self->plan->shape == POOL_PER_LAUNCH,
        .are_series_finite = self->plan->shape == POOL_LAUNCHES,
    };
    data.is_point_constant = true; /* if its one output is */
    data.busiest = sample_observations(&data);
    return data;
}

/* The second pool is the baseline's, if there is one. */
static void look(const pool *pools, analyser_state *state, trial *result)
{
    const experiment *plan = pools->plan;
    const goal *wanted = &plan->goal;
    sample data = sample_of(pools);
    if (plan->baseline) {
        sample baseline = sample_of(&pools[1]);
        analyse_difference(wanted, &baseline, &data, state, &result->estimate);
    } else if (plan->process->quantile > 0) {
        analyse_quantile(wanted, plan->process->quantile, &data, state, &result->estimate);
    } else {
        analyse(wanted, &data, state, &result->estimate);
    }
    const estimate *found = &result->estimate;
    result->verdict = analyser_verdict(&wanted, &found, 1);
    for (size_t i = 0; i < found->note_count && !result->warning; i++)
        if (found->notes[i].is_warning) {
            result->warning = found->notes[i].topic;
            result->warned_at = found->observations;
        }
}

trial trial_run(const experiment *plan, uint64_t seed)
{
    pool pools[2];
    size_t count = plan->baseline ? 2 : 1;
    pool_init(&pools[0], plan, plan->process, seed);
    if (plan->baseline)
        pool_init(&pools[1], plan, plan->baseline, plan->has_own_streams ? ~seed : seed);
    uint64_t limit = plan->max_observations ? plan->max_observations : UINT64_MAX;
    analyser_state state = {0};
    trial result = {0};
    while (result.verdict == VERDICT_GO_ON && result.estimate.observations < limit) {
        uint64_t known = result.estimate.observations;
        uint64_t next = state.next_look > known ? state.next_look : known + 1;
        for (size_t i = 0; i < count; i++)
            advance(&pools[i], ((next < limit ? next : limit) - 1) / count + 1);
        look(pools, &state, &result);
    }
    for (size_t i = 0; i < count; i++) {
        result.made += pools[i].made;
        pool_clear(&pools[i]);
    }
    return result;
}

double experiment_truth(const experiment *plan)
{
    return plan->process->truth - (plan->baseline ? plan->baseline->truth : 0);
}

tally trials_run(const experiment *plan, uint64_t first_seed, size_t count)
{
    tally total = {.trials = count};
    double truth = experiment_truth(plan);
    for (size_t i = 0; i < count; i++) {
        trial one = trial_run(plan, first_seed + i);
        total.converged += one.verdict == VERDICT_CONVERGED;
        total.warned += one.warning != NULL;
        total.covered += one.estimate.lower <= truth && truth <= one.estimate.upper;
        total.excluded_zero += one.estimate.lower > 0 || one.estimate.upper < 0;
        total.made += one.made;
        total.made_squares += one.made * one.made;
        total.discarded += (double)one.estimate.discarded;
        total.error += one.estimate.value - truth;
    }
    return total;
}

double experiment_ideal(const experiment *plan)
{
    double z = gsl_cdf_ugaussian_Qinv((1 - plan->goal.confidence) / 2);
    double half_width = goal_half_width(&plan->goal, plan->process->truth);
    return z * z * plan->process->asymptotic_variance / (half_width * half_width);
}
