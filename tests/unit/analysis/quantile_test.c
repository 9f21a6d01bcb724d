/* Quantiles, against those of known distributions. */
#include "base/memory.h"
#include "tests/unit/analysis/fixture.h"

FORMULA(negative, -ak_exponential(stream, 1))
FORMULA(dice, (double)ak_integer(stream, 1, 6))
FORMULA(wide_integers, (double)ak_integer(stream, 1, 3001))
FORMULA(at_least_one, fmax(1, ak_exponential(stream, 2)))
FORMULA(mass_in_the_middle, ak_bernoulli(stream, 0.3) ? 1.01 : ak_uniform_between(stream, 0, 2))
FORMULA(far_off, 1e12 + ak_normal(stream, 0, 1))
FORMULA(cauchy, 10 + tan(M_PI * (ak_uniform(stream) - 0.5)))
FORMULA(spreads_out, ak_normal(stream, 0, position < 1000 ? 0.01 : 1))
FORMULA(fixed, 0.2345)
FORMULA(narrow_with_a_wide_start,
        position < 3000 ? pow(1.01, (double)position) : ak_normal(stream, 1e6 + 1, 0.01))

static handmade made;

static estimate converged(experiment plan)
{
    plan.max_observations = 10000000;
    trial run = trial_run(&plan, 1);
    assert_int_equal(run.verdict, VERDICT_CONVERGED);
    return run.estimate;
}

TEST(quantiles_of_a_queue_are_covered)
{
    experiment plan = experiment_named("mm1-0.8-q0.5", 4);
    plan.goal.precision = 0.15;
    tally runs = trials_run(&plan, 1, 60);
    assert_int_equal(runs.converged, 60);
    assert_in_range(runs.covered, 51, 60);
}

TEST(continuous_distributions_of_any_sign_and_tail)
{
    const struct {
        formula *values;
        double probability, precision, quantile;
    } cases[] = {
        {negative, 0.1, 0.01, -2.302585},          {standard_normals, 0.99, 0.006, 2.326348},
        {standard_normals, 0.25, 0.02, -0.674490}, {cauchy, 0.75, 0.005, 11},
        {wide_integers, 0.5, 0.01, 1501},          {spreads_out, 0.9, 0.02, 1.281552},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        experiment plan = quantile_experiment_on(cases[i].values, cases[i].probability, 3);
        plan.goal.precision = cases[i].precision;
        estimate found = converged(plan);
        assert_nearly_covers(found, cases[i].quantile);
    }
}

TEST(a_change_in_spread_is_a_warm_up)
{
    estimate found = converged(quantile_experiment_on(spreads_out, 0.9, 8));
    assert_true(found.discarded >= 8 * 1000);
}

TEST(a_point_mass_is_found_exactly)
{
    process waits = *process_named("mm1-0.8");
    waits.quantile = 0.1;
    estimate found =
        converged((experiment){.process = &waits, .goal = goal_default(), .engines = 4});
    assert_near(found.value, 0, 0);
    assert_near(found.half_width, 0, 0);

    const struct {
        formula *values;
        double probability, quantile;
    } cases[] = {
        {dice, 0.4, 3}, {dice, 0.99, 6}, {at_least_one, 0.2, 1}, {mass_in_the_middle, 0.5, 1.01}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        found = converged(quantile_experiment_on(cases[i].values, cases[i].probability, 4));
        assert_near(found.value, cases[i].quantile, 0);
        assert_near(found.half_width, 0, 0);
    }
}

TEST(a_quantile_on_the_edge_between_two_values_takes_in_both)
{
    experiment plan = quantile_experiment_on(dice, 0.5, 2);
    plan.goal.absolute = 1;
    estimate found = converged(plan);
    assert_true(found.lower <= 3 && found.upper >= 4);
}

TEST(a_large_offset_costs_no_accuracy)
{
    experiment plan = quantile_experiment_on(far_off, 0.9, 2);
    plan.goal = (goal){.absolute = 0.02, .confidence = 0.95};
    estimate found = converged(plan);
    assert_nearly_covers(found, 1e12 + 1.281552);
}

TEST(weights_count)
{
    /* The number in an M/M/1 system is at most n for 1 - 0.8^(n + 1) of the time: 0.488 for 2 and
     * 0.590 for 3. Counted by events it would be at most 3 for 0.539. */
    process lengths = *process_named("mm1-0.8-length");
    lengths.quantile = 0.56;
    estimate found =
        converged((experiment){.process = &lengths, .goal = goal_default(), .engines = 2});
    assert_near(found.value, 3, 0);
}

TEST(bins_that_are_too_wide_widen_the_interval_and_say_so)
{
    experiment plan = quantile_experiment_on(narrow_with_a_wide_start, 0.5, 1);
    plan.goal = (goal){.absolute = 0.001, .confidence = 0.95, .patience = 400000};
    trial run = trial_run(&plan, 1);
    assert_int_equal(run.verdict, VERDICT_GIVE_UP);
    assert_covers(run.estimate, 1e6 + 1);
    assert_contains(note_on(&run.estimate, "resolution"), "bins");
}

TEST(a_quantile_at_zero_asks_for_an_absolute_precision)
{
    experiment plan = quantile_experiment_on(standard_normals, 0.5, 1);
    plan.goal.patience = 100000;
    trial run = trial_run(&plan, 1);
    assert_int_equal(run.verdict, VERDICT_GIVE_UP);
    assert_string_equal(run.warning, "zero");
}

TEST(launches_give_quantiles_too)
{
    process launches = *process_named("exponential");
    launches.quantile = 0.9;
    launches.truth = log(10);
    experiment plan = {
        .process = &launches, .goal = goal_default(), .engines = 1, .shape = POOL_PER_LAUNCH};
    plan.goal.precision = 0.2;
    tally runs = trials_run(&plan, 1, 100);
    assert_int_equal(runs.converged, 100);
    assert_in_range(runs.covered, 88, 100);

    plan.shape = POOL_LAUNCHES;
    plan.launch_length = 3;
    plan.goal.precision = 0.04;
    estimate found = converged(plan);
    assert_true(found.observations > 3 * 1000); /* so some launches were added to others */
    assert_nearly_covers(found, log(10));
}

TEST(too_few_observations_give_no_interval)
{
    goal wanted = goal_default();
    estimate found;
    handmade_add(&made, fixed, 50);
    analyse_quantile(&wanted, 0.99, &made.data, &(analyser_state){0}, &found);
    assert_int_equal(found.condition, CONDITION_CONSTANT);
    handmade_add(&made, standard_normals, 50);
    analyse_quantile(&wanted, 0.999, &made.data, &(analyser_state){0}, &found);
    assert_int_equal(found.condition, CONDITION_COLLECTING);
    assert_true(isfinite(found.value) && isnan(found.half_width));
    handmade_clear(&made);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(quantiles_of_a_queue_are_covered),
        cmocka_unit_test(continuous_distributions_of_any_sign_and_tail),
        cmocka_unit_test(a_change_in_spread_is_a_warm_up),
        cmocka_unit_test(a_point_mass_is_found_exactly),
        cmocka_unit_test(a_quantile_on_the_edge_between_two_values_takes_in_both),
        cmocka_unit_test(a_large_offset_costs_no_accuracy),
        cmocka_unit_test(weights_count),
        cmocka_unit_test(bins_that_are_too_wide_widen_the_interval_and_say_so),
        cmocka_unit_test(a_quantile_at_zero_asks_for_an_absolute_precision),
        cmocka_unit_test(launches_give_quantiles_too),
        cmocka_unit_test(too_few_observations_give_no_interval),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
