/* Katsaros and Lazos's experiment: coverage and speed-up of the regenerative method, with several
 * outputs at once. Then the five estimators, which their paper names but does not try. */
#include <stdlib.h>

#include "analysis/method.h"
#include "base/memory.h"
#include "bench/coverage/processes.h"
#include "bench/papers/contest.h"
#include "bench/papers/experiments.h"

enum {
    MAX_PRECISIONS = 3,
    PAPERS_MIN_CYCLES = 16,
};

typedef struct study {
    const char *network;
    double truths[MAX_OUTPUTS];
    size_t precisions; /* of 2%, 1% and 0.5% */
} study;

static const study studies[] = {
    {"regenerative-central-server", {1.205207, 2.378004, 0.475601, 0.807780, 0.089297}, 3},
    {"regenerative-open", {3.166667, 1, 0.6, 1.5, 0.5}, 2},
};

static void print_header(const study *self, const subject *model)
{
    printf("%s, %.0f events a cycle\n\n| engines | precision |", self->network,
           model->cycles->cycle_events);
    for (size_t i = 0; i < MAX_OUTPUTS; i++)
        printf(" %s |", model->net->measures[i].name);
    puts(" thousands of events | speed-up |\n|---|---|---|---|---|---|---|---|---|");
}

static void repeat_study(const study *self, const method *chosen, const size_t *engine_counts,
                         size_t trials)
{
    subject model = subject_of_network(self->network, self->truths, MAX_OUTPUTS);
    goal goals[MAX_PRECISIONS];
    double time_alone[MAX_PRECISIONS];
    for (size_t i = 0; i < MAX_PRECISIONS; i++)
        goals[i] = (goal){.precision = 0.02 / (1 << i),
                          .confidence = 0.9,
                          .method = chosen,
                          .settings.min_cycles = PAPERS_MIN_CYCLES};
    print_header(self, &model);
    for (const size_t *engines = engine_counts; *engines; engines++) {
        contest plan = {&model, *engines, 0, goals, self->precisions};
        outcome *all = contest_repeat(&plan, *engines * SEEDS_A_CELL, trials);
        for (size_t i = 0; i < self->precisions; i++) {
            const outcome *runs = all + i * trials;
            double time = outcomes_mean(runs, trials).steps;
            if (engines == engine_counts)
                time_alone[i] = time;
            printf("| %zu | %g%% |", *engines, 100 * goals[i].precision);
            for (size_t output = 0; output < MAX_OUTPUTS; output++)
                printf(" %.1f |",
                       100 * (double)outcomes_covering(runs, trials, output) / (double)trials);
            printf(" %.0f | %.2f |\n", time * (double)*engines / 1000, time_alone[i] / time);
        }
        free(all);
    }
    putchar('\n');
    subject_clear(&model);
}

void katsaros(size_t trials)
{
    for (size_t i = 0; i < COUNT_OF(studies); i++)
        repeat_study(&studies[i], &regenerative_method, (size_t[]){1, 2, 4, 6, 8, 0}, trials);
}

void katsaros_auto(size_t trials)
{
    for (size_t i = 0; i < COUNT_OF(studies); i++)
        repeat_study(&studies[i], &auto_method, (size_t[]){1, 8, 0}, trials);
}

void ratio_estimators(size_t trials)
{
    static const double precisions[] = {0.2, 0.1};
    static const uint64_t least_cycles[] = {PAPERS_MIN_CYCLES, 100};
    subject model = subject_of_process(*process_named("mm1-0.8-cycles"));
    puts("| precision | min-cycles | classical | fieller | beale | jackknife | tin | auto |\n"
         "|---|---|---|---|---|---|---|---|");
    for (size_t row = 0; row < COUNT_OF(precisions) * COUNT_OF(least_cycles); row++) {
        goal goals[RATIO_TIN + 2];
        for (size_t i = 0; i < COUNT_OF(goals); i++)
            goals[i] = (goal){.precision = precisions[row / 2],
                              .confidence = 0.95,
                              .method = i <= RATIO_TIN ? &regenerative_method : &auto_method,
                              .settings.min_cycles = least_cycles[row % 2],
                              .settings.estimator = (ratio_estimator)(i % (RATIO_TIN + 1))};
        outcome *all = contest_repeat(&(contest){&model, 1, 0, goals, COUNT_OF(goals)}, 1, trials);
        printf("| %g%% | %g |", 100 * goals->precision, (double)goals->settings.min_cycles);
        for (size_t i = 0; i < COUNT_OF(goals); i++)
            printf(" %.1f |",
                   100 * (double)outcomes_covering(all + i * trials, trials, 0) / (double)trials);
        putchar('\n');
        free(all);
    }
}
