/* Comparisons of a scenario with a baseline. */
#include "analysis/difference.h"
#include "tests/unit/analysis/fixture.h"

FORMULA(around_ten, ak_normal(stream, 10, 1))
FORMULA(around_eleven, ak_normal(stream, 11, 1))
FORMULA(one, 1)
FORMULA(three, 3)

static handmade first, second;

static experiment comparison_of(const char *baseline, const char *scenario, size_t engines)
{
    experiment plan = experiment_named(scenario, engines);
    plan.baseline = process_named(baseline);
    return plan;
}

static estimate compare_handmade(void)
{
    goal wanted = goal_default();
    estimate found;
    analyse_difference(&wanted, &first.data, &second.data, &(analyser_state){0}, &found);
    handmade_clear(&first);
    handmade_clear(&second);
    return found;
}

TEST(common_random_numbers_find_a_difference_far_sooner)
{
    experiment plan = comparison_of("mm1-0.8", "mm1-0.82", 4);
    plan.goal.precision = 0.3;
    tally common = trials_run(&plan, 1, 60);
    assert_int_equal(common.converged, 60);
    assert_in_range(common.covered, 51, 60);
    plan.has_own_streams = true;
    tally apart = trials_run(&plan, 1, 5);
    assert_true(apart.made / 5 > 5 * common.made / 60);
}

TEST(repeated_looks_seldom_claim_a_difference_that_is_not_there)
{
    experiment plan = comparison_of("exponential", "exponential", 1);
    plan.shape = POOL_PER_LAUNCH;
    plan.has_own_streams = true;
    for (int is_absolute = 0; is_absolute <= 1; is_absolute++) {
        plan.goal.precision = is_absolute ? 0 : 0.3;
        plan.goal.absolute = is_absolute ? 0.3 : 0;
        tally runs = trials_run(&plan, 1, 2000);
        assert_int_equal(runs.converged, 2000);
        assert_in_range(runs.excluded_zero, 0, 100);
    }
    trial run = trial_run(&plan, 1);
    assert_string_equal(note_on(&run.estimate, "no-difference"), "no difference larger than 0.3");
    assert_true(run.estimate.lower >= -0.3 && run.estimate.upper <= 0.3);
}

TEST(equal_scenarios_finish_once_each_is_precise)
{
    experiment plan = comparison_of("mm1-0.5", "mm1-0.5", 4);
    plan.shape = POOL_UNEVEN;
    trial run = trial_run(&plan, 1);
    assert_int_equal(run.verdict, VERDICT_CONVERGED);
    assert_near(run.estimate.value, 0, 0);
    assert_contains(note_on(&run.estimate, "no-difference"), "no difference larger than 0.0");
    assert_near(run.made / 2 / experiment_ideal(&plan), 1.5, 0.8);
}

TEST(pairs_of_unequal_length_count_as_far_as_both_have_got)
{
    handmade_add(&first, around_ten, 100000);
    handmade_add(&second, around_eleven, 12800);
    handmade_add(&first, around_ten, 5120);
    handmade_add(&second, around_eleven, 60000);
    handmade_add(&first, around_ten, 0);
    handmade_add(&second, around_eleven, 100);
    estimate found = compare_handmade();
    assert_near(found.value, 1, 1e-9);
    assert_near(found.half_width, 0, 1e-9);
    assert_in_range(found.observations - found.discarded, 2 * 15000, 2 * (12800 + 5120));
}

TEST(constant_and_unobserved_sides)
{
    handmade_add(&first, one, 100);
    handmade_add(&second, three, 100);
    estimate found = compare_handmade();
    assert_int_equal(found.condition, CONDITION_CONSTANT);
    assert_near(found.value, 2, 0);

    handmade_add(&first, one, 20000);
    handmade_add(&second, around_ten, 20000);
    found = compare_handmade();
    assert_int_equal(found.condition, CONDITION_PRECISE);
    assert_nearly_covers(found, 9);

    handmade_add(&first, one, 0);
    handmade_add(&second, around_ten, 100);
    assert_int_equal(compare_handmade().condition, CONDITION_UNOBSERVED);
}

TEST(an_unstable_scenario_gives_up)
{
    experiment plan = comparison_of("mm1-0.8", "mm1-1.05", 2);
    plan.goal.patience = 1000000;
    assert_int_equal(trial_run(&plan, 1).verdict, VERDICT_GIVE_UP);
}

TEST(a_baseline_of_zero_asks_for_an_absolute_precision)
{
    experiment plan = experiment_on(standard_normals, 2);
    plan.baseline = plan.process;
    plan.goal.patience = 200000;
    plan.max_observations = 2000000;
    for (int is_apart = 0; is_apart <= 1; is_apart++) {
        plan.has_own_streams = is_apart;
        trial run = trial_run(&plan, 1);
        assert_int_equal(run.verdict, VERDICT_GIVE_UP);
        assert_string_equal(run.warning, "zero");
    }
}

TEST(identical_replications_count_as_one)
{
    experiment plan = comparison_of("mm1-0.8", "mm1-0.82", 8);
    plan.goal.precision = 0.3;
    plan.ignores_seed = true;
    estimate found = trial_run(&plan, 1).estimate;
    assert_true(found.discarded >= found.observations / 8 * 7);
}

TEST(joint_confidence_shares_the_error_rate)
{
    assert_near(joint_confidence(0.95, 5), 0.99, 1e-15);
    assert_near(joint_confidence(0.9, 1), 0.9, 0);
    assert_near(joint_confidence(0.9, 0), 0.9, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(common_random_numbers_find_a_difference_far_sooner),
        cmocka_unit_test(repeated_looks_seldom_claim_a_difference_that_is_not_there),
        cmocka_unit_test(equal_scenarios_finish_once_each_is_precise),
        cmocka_unit_test(pairs_of_unequal_length_count_as_far_as_both_have_got),
        cmocka_unit_test(constant_and_unobserved_sides),
        cmocka_unit_test(an_unstable_scenario_gives_up),
        cmocka_unit_test(a_baseline_of_zero_asks_for_an_absolute_precision),
        cmocka_unit_test(identical_replications_count_as_one),
        cmocka_unit_test(joint_confidence_shares_the_error_rate),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
