/* Runs in one process what akmaster and its engines do between them: a simulated pool feeds the
 * product's accumulators, reports at the product's checkpoints, and is stopped by its analyser. */
#pragma once

#include "analysis/analyser.h"

enum {
    MAX_WALK = 256
};

typedef struct process process;

/* One replication of a process. It starts as zeros, apart from the stream. */
typedef struct walker {
    ak_rng *stream;
    uint64_t position; /* observations made before this call of walk() */
    double state[4];
    void *memory; /* for a larger model to allocate; the trial frees it */
} walker;

/* A model with one output and a known answer. */
struct process {
    const char *name;
    /* Makes exactly `count` more observations, which is at most MAX_WALK. */
    void (*walk)(const process *self, walker *replication, ak_output *output, uint64_t count);
    double parameters[4];
    const void *details;
    output_kind kind;
    double truth;               /* the mean, or the quantile */
    double asymptotic_variance; /* n times the variance of an estimate from n; 0 if unknown */
    double quantile; /* the probability of the quantile that is wanted, or 0 for the mean */
};

typedef enum pool_shape {
    POOL_EVEN,       /* the same speed from the same moment */
    POOL_UNEVEN,     /* speeds from 1 to 10 */
    POOL_LATE,       /* engines join one by one, all through the run */
    POOL_LOSSY,      /* all engines but the first are lost one by one, and replaced */
    POOL_LAUNCHES,   /* each replication ends after launch_length observations */
    POOL_PER_LAUNCH, /* each observation is a launch */
} pool_shape;

typedef struct experiment {
    const process *process;
    const process *baseline; /* if not NULL, the difference from this is wanted */
    bool has_own_streams;    /* the baseline does not share the process's random numbers */
    goal goal;
    size_t engines;
    pool_shape shape;
    uint64_t launch_length;
    uint64_t max_observations; /* or 0 */
    bool ignores_seed;         /* every replication gets the same stream */
} experiment;

typedef struct trial {
    estimate estimate;
    verdict verdict; /* VERDICT_GO_ON if max_observations ended it */
    double made;     /* observations, with those that no checkpoint had carried yet */
    /* The observations at the first look that gave a warning, and its topic; or 0 and NULL. */
    uint64_t warned_at;
    const char *warning;
} trial;

trial trial_run(const experiment *plan, uint64_t seed);

/* What many trials came to. */
typedef struct tally {
    size_t trials, converged, warned;
    size_t covered; /* of all trials, converged or not */
    size_t excluded_zero;
    double made, made_squares;
    double discarded;
    double error; /* the sum of estimate less truth */
} tally;

/* Runs trials with consecutive seeds. */
tally trials_run(const experiment *plan, uint64_t first_seed, size_t count);

/* The value that its intervals should cover. */
double experiment_truth(const experiment *plan);

/* The observations that would meet the goal with the variance known and no warm-up. */
double experiment_ideal(const experiment *plan);
