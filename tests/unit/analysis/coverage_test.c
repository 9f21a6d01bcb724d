/* A small seeded part of `make bench-coverage`. */
#include "base/memory.h"
#include "tests/unit/analysis/fixture.h"

enum {
    TRIALS = 150,
    /* A true 95% gives fewer in one cell of 800. */
    LEAST_COVERED = 134,
};

TEST(intervals_cover_at_a_modest_cost)
{
    const struct {
        const char *process;
        double precision;
        size_t engines;
        pool_shape shape;
        double most_cost;
    } cells[] = {
        {"mm1-0.8", 0.05, 1, POOL_EVEN, 1.35},
        {"mm1-0.8", 0.15, 64, POOL_EVEN, 2.8},
        {"mm1-0.8", 0.1, 8, POOL_UNEVEN, 1.8},
        {"mm1-0.8", 0.1, 8, POOL_LATE, 1.8},
        {"mm1-0.8", 0.1, 8, POOL_LOSSY, 1.8},
        {"mm1-0.8-length", 0.15, 4, POOL_EVEN, 2.3},
        {"mm1-0.8-cycles", 0.15, 4, POOL_EVEN, 2.8},
        {"ar1-0.995", 0.02, 8, POOL_EVEN, 2.1},
        {"slow-under-noise", 0.05, 1, POOL_EVEN, 2.1},
        {"drift-under-noise", 0.01, 32, POOL_EVEN, 8},
        {"lognormal-1.5", 0.05, 1, POOL_EVEN, 1.4},
        {"exponential", 0.1, 1, POOL_PER_LAUNCH, 1.25},
        {"bernoulli-0.05", 0.3, 1, POOL_PER_LAUNCH, 1.45},
    };
    size_t count = COUNT_OF(cells), covered = 0;
    for (size_t i = 0; i < count; i++) {
        experiment plan = experiment_named(cells[i].process, cells[i].engines);
        plan.goal.precision = cells[i].precision;
        plan.shape = cells[i].shape;
        tally runs = trials_run(&plan, 1 + i * TRIALS, TRIALS);
        double cost = runs.made / TRIALS / experiment_ideal(&plan);
        if (runs.covered < LEAST_COVERED || runs.converged < TRIALS || cost > cells[i].most_cost ||
            runs.warned > TRIALS / 50)
            fail_msg("%s on %zu engines: %zu of %d covered, %zu converged, %zu warned, cost %.2f",
                     cells[i].process, cells[i].engines, runs.covered, TRIALS, runs.converged,
                     runs.warned, cost);
        covered += runs.covered;
    }
    /* 95% less three standard errors, and a level at which observations would be wasted. */
    double share = (double)covered / TRIALS / (double)count;
    assert_near(share, (0.935 + 0.98) / 2, (0.98 - 0.935) / 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(intervals_cover_at_a_modest_cost),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
