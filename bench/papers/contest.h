/* One trial in which several goals are judged on the same simulated work, which costs a fraction of
 * a trial for each. The engines have equal speeds and report at the product's checkpoints. A goal
 * is for all the subject's outputs, and stops when they are precise at once. */
#pragma once

#include "bench/papers/subject.h"

typedef struct contest {
    const subject *model;
    size_t engines;
    uint64_t settling_steps; /* made before the first observation, for a start in steady state */
    const goal *goals;       /* whose methods all want the same capacity */
    size_t goal_count;
} contest;

/* How one goal ended. Observations are those of the first output. */
typedef struct outcome {
    bool covers[MAX_OUTPUTS];
    double steps;             /* of each engine: the time that the run took */
    double observations;      /* of all engines */
    double warmup;            /* observations of each engine */
    double at_first_interval; /* observations of each engine */
} outcome;

/* Trials with consecutive seeds. The caller frees the outcomes: `count` for the first goal, then
 * `count` for the next. */
outcome *contest_repeat(const contest *self, uint64_t first_seed, size_t count);

/* Of some outcomes: how many cover an output's truth, and the means of their numbers. */
size_t outcomes_covering(const outcome *outcomes, size_t count, size_t output);
outcome outcomes_mean(const outcome *outcomes, size_t count);
