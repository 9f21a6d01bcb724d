/* Tables 1 and 2 of Mota, Wolisz and Pawlikowski: batch means on a heavily loaded M/M/1 queue. */
#include <math.h>
#include <stdlib.h>

#include "analysis/method.h"
#include "base/memory.h"
#include "bench/coverage/processes.h"
#include "bench/papers/contest.h"
#include "bench/papers/experiments.h"

enum {
    RUNS_A_CHOICE = 3 /* of which the longest is accepted */
};

static subject queue_at(double load)
{
    process queue = *process_named("mm1-0.95");
    queue.parameters[0] = load;
    queue.truth = load / (1 - load);
    queue.asymptotic_variance = load * (2 + load * (5 + load * (load - 4))) / pow(1 - load, 4);
    return subject_of_process(queue);
}

/* Leaves out runs that are shorter than the mean less one standard deviation. */
static double filtered_coverage(const outcome *runs, size_t count)
{
    double mean = outcomes_mean(runs, count).observations, squares = 0, kept = 0, covering = 0;
    for (size_t i = 0; i < count; i++)
        squares += pow(runs[i].observations - mean, 2);
    for (size_t i = 0; i < count; i++)
        if (runs[i].observations >= mean - sqrt(squares / (double)(count - 1))) {
            kept++;
            covering += runs[i].covers[0];
        }
    return covering / kept;
}

static void repeat_table_1(const method *const *chosen, size_t count, size_t trials)
{
    goal *goals = allocate(count, sizeof *goals);
    for (size_t i = 0; i < count; i++)
        goals[i] = (goal){.precision = 0.05, .confidence = 0.95, .method = chosen[i]};
    puts("| load | method | coverage | filtered | thousands | needed |\n|---|---|---|---|---|---|");
    for (unsigned percent = 91; percent <= 95; percent++) {
        subject model = queue_at(percent / 100.);
        contest plan = {.model = &model, .engines = 1, .goals = goals, .goal_count = count};
        outcome *all = contest_repeat(&plan, percent * SEEDS_A_CELL, trials);
        double needed = experiment_ideal(&(experiment){.process = &model.simple, .goal = *goals});
        for (size_t i = 0; i < count; i++) {
            const outcome *runs = all + i * trials;
            printf("| 0.%u | %s | %.1f | %.1f | %.0f | %.0f |\n", percent, chosen[i]->name,
                   100 * (double)outcomes_covering(runs, trials, 0) / (double)trials,
                   100 * filtered_coverage(runs, trials),
                   outcomes_mean(runs, trials).observations / 1000, needed / 1000);
        }
        free(all);
    }
    free(goals);
}

void mota(size_t trials)
{
    const method *chosen[] = {&nobm_method, &nobm_gw_method,  &sbm_method,
                              &obm_method,  &spectral_method, &parallel_spectral_method};
    repeat_table_1(chosen, COUNT_OF(chosen), trials);
}

void mota_auto(size_t trials)
{
    repeat_table_1((const method *[]){&auto_method}, 1, trials);
}

/* Moves the longest of each group of runs to the front. */
static void keep_longest(outcome *runs, size_t groups)
{
    for (size_t i = 0; i < groups * RUNS_A_CHOICE; i++)
        if (i % RUNS_A_CHOICE == 0 || runs[i].observations > runs[i / RUNS_A_CHOICE].observations)
            runs[i / RUNS_A_CHOICE] = runs[i];
}

void mota_distance(size_t trials)
{
    static const size_t engine_counts[] = {1, 2, 4, 6, 8, 10, 15, 20};
    static const double distances[] = {1, 0.1, 0.02, 100};
    goal goals[COUNT_OF(distances)];
    double time_alone[COUNT_OF(distances)];
    for (size_t i = 0; i < COUNT_OF(distances); i++)
        goals[i] = (goal){.precision = 0.05,
                          .confidence = 0.95,
                          .method = &obm_method,
                          .settings.checkpoint_distance = distances[i]};
    subject model = queue_at(0.95);
    puts("| engines | distance | N0 | N1 | Nmin | speed-up | by Amdahl | coverage |\n"
         "|---|---|---|---|---|---|---|---|");
    for (size_t row = 0; row < COUNT_OF(engine_counts); row++) {
        contest plan = {&model, engine_counts[row], 0, goals, COUNT_OF(goals)};
        outcome *all = contest_repeat(&plan, plan.engines * SEEDS_A_CELL, RUNS_A_CHOICE * trials);
        for (size_t i = 0; i < COUNT_OF(distances); i++) {
            outcome *runs = all + i * RUNS_A_CHOICE * trials;
            keep_longest(runs, trials);
            outcome mean = outcomes_mean(runs, trials);
            double serial = mean.warmup / mean.observations;
            if (row == 0)
                time_alone[i] = mean.steps;
            printf("| %zu | %g | %.0f | %.0f | %.0f | %.2f | %.2f | %.0f |\n", plan.engines,
                   distances[i], mean.warmup, mean.at_first_interval, mean.observations,
                   time_alone[i] / mean.steps, 1 / (serial + (1 - serial) / (double)plan.engines),
                   100 * (double)outcomes_covering(runs, trials, 0) / (double)trials);
        }
        free(all);
    }
}
