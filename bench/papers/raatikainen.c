/* Raatikainen's Table 1: for how many of twelve models a method is valid. */
#include <gsl/gsl_cdf.h>
#include <stdlib.h>

#include "analysis/method.h"
#include "base/memory.h"
#include "base/text.h"
#include "bench/papers/contest.h"
#include "bench/papers/experiments.h"
#include "models/inventory.h"

enum {
    MODELS = 12,
    INVENTORY_MODEL = 9,
    LEVELS = 3,
    REQUIREMENTS = 2 * LEVELS,
    /* Stands in for the paper's draw from the steady state. It is 1,000 observations or more. */
    SETTLING_EVENTS = 12000,
};

static const double alphas[LEVELS] = {0.1, 0.05, 0.01};
static const size_t engine_counts[] = {1, 2, 5, 10, 20};

/* Over all numbers of engines. */
typedef struct score {
    size_t covering[LEVELS];
    size_t failures;
    double observations;
} score;

static void walk_inventory(const process *self, walker *at, ak_output *output, uint64_t count)
{
    (void)self;
    int64_t stock = at->position ? (int64_t)at->state[0] : INVENTORY_FULL_STOCK;
    for (uint64_t i = 0; i < count; i++)
        ak_observe(output, inventory_step(&stock, at->stream));
    at->state[0] = (double)stock;
}

static subject load_model(size_t number)
{
    static const double truths[MODELS] = {
        3.2, 3.2, 6.4, 8.246465, 6, 10, 18.279978, 8.071713, 112.107630, 4, 41.196712, 170.737114};
    if (number == INVENTORY_MODEL)
        return subject_of_process((process){.walk = walk_inventory, .truth = truths[number - 1]});
    char *name = text_format("raatikainen-%zu", number);
    subject model = subject_of_network(name, &truths[number - 1], 1);
    free(name);
    return model;
}

/* The chance of so few covering intervals, if the true coverage is 1 - alpha. */
static double p_value(size_t covering, size_t trials, double alpha)
{
    return gsl_cdf_binomial_P((unsigned)covering, 1 - alpha, (unsigned)trials);
}

/* How many of all the tests a method with exactly the nominal coverage fails on average. */
static double failures_by_chance(size_t trials)
{
    double sizes = 0;
    for (size_t i = 0; i < REQUIREMENTS; i++) {
        double alpha = alphas[i % LEVELS], size = 0;
        for (size_t covering = 0; p_value(covering, trials, alpha) <= alpha; covering++)
            size = p_value(covering, trials, alpha);
        sizes += size;
    }
    size_t rows = COUNT_OF(engine_counts);
    return sizes * MODELS * (double)rows;
}

static void print_row(contest plan, bool starts_steady, size_t trials, score *scores)
{
    size_t valid[REQUIREMENTS] = {0};
    for (size_t number = 1; number <= MODELS; number++) {
        subject model = load_model(number);
        score *own = &scores[number - 1];
        plan.model = &model;
        plan.settling_steps = starts_steady && number != INVENTORY_MODEL ? SETTLING_EVENTS : 0;
        outcome *all =
            contest_repeat(&plan, (plan.engines * MODELS + number) * SEEDS_A_CELL, trials);
        for (size_t i = 0; i < REQUIREMENTS; i++) {
            size_t covering = outcomes_covering(all + i * trials, trials, 0);
            bool is_valid = p_value(covering, trials, alphas[i % LEVELS]) > alphas[i % LEVELS];
            valid[i] += is_valid;
            own->failures += !is_valid;
            own->covering[i % LEVELS] += covering;
            own->observations += outcomes_mean(all + i * trials, trials).observations;
        }
        free(all);
        subject_clear(&model);
    }
    printf("| %zu |", plan.engines);
    for (size_t i = 0; i < REQUIREMENTS; i++)
        printf(" %zu |", valid[i]);
    putchar('\n');
}

static void print_scores(const score *scores, size_t trials)
{
    size_t rows = COUNT_OF(engine_counts), failures = 0;
    puts("\n| model | 90% | 95% | 99% | tests failed | observations |\n|---|---|---|---|---|---|");
    for (size_t i = 0; i < MODELS; i++) {
        printf("| %zu |", i + 1);
        for (size_t level = 0; level < LEVELS; level++)
            printf(" %.1f |",
                   100 * (double)scores[i].covering[level] / (double)(2 * rows * trials));
        printf(" %zu | %.0f |\n", scores[i].failures,
               scores[i].observations / (double)(rows * REQUIREMENTS));
        failures += scores[i].failures;
    }
    printf("\nFailed %zu of %zu tests; chance gives %.1f.\n", failures,
           rows * MODELS * REQUIREMENTS, failures_by_chance(trials));
}

static void repeat_table(const method *chosen, bool starts_steady, size_t trials)
{
    goal goals[REQUIREMENTS];
    for (size_t i = 0; i < REQUIREMENTS; i++)
        goals[i] = (goal){
            .precision = i < LEVELS ? 0.1 : 0.05,
            .confidence = 1 - alphas[i % LEVELS],
            .method = chosen,
            .warmup.rule = starts_steady ? WARMUP_FIXED : WARMUP_DEFAULT,
        };
    score scores[MODELS] = {0};
    puts("| engines | 10%, 90% | 10%, 95% | 10%, 99% | 5%, 90% | 5%, 95% | 5%, 99% |\n"
         "|---|---|---|---|---|---|---|");
    for (size_t i = 0; i < COUNT_OF(engine_counts); i++)
        print_row(
            (contest){.engines = engine_counts[i], .goals = goals, .goal_count = REQUIREMENTS},
            starts_steady, trials, scores);
    print_scores(scores, trials);
}

void raatikainen(size_t trials)
{
    repeat_table(&parallel_spectral_method, true, trials);
}

void raatikainen_auto(size_t trials)
{
    repeat_table(&auto_method, false, trials);
}
