#include "analysis/schruben.h"

#include <stdlib.h>

#include "tests/unit/methods/fixture.h"
#include "tests/unit/test.h"

static uint64_t warmup_of(const double *values, size_t count, method_state *memory)
{
    method_state fresh = {0};
    summary series = summary_of(values, NULL, count);
    uint64_t found = schruben_warmup(&series, 0, memory ? memory : &fresh);
    summary_clear(&series);
    return found;
}

/* The observations up to the 25th crossing of the running mean. */
static size_t first_guess(const double *values)
{
    size_t count = 2;
    for (int crossings = 0; crossings < 25; count++)
        crossings += (values[count] > mean_of(values, count + 1)) !=
                     (values[count - 1] > mean_of(values, count));
    return count;
}

TEST(the_statistic_is_the_weighted_sum_of_the_partial_means)
{
    /* The mean is 4, and the partial means are 1, 1.5, 3 and 4. */
    static const double window[] = {1, 2, 6, 7};
    double sum = 1 * 0.75 * 3 + 2 * 0.5 * 2.5 + 3 * 0.25 * 1;
    assert_near(schruben_statistic(window, 4, 9), sqrt(45) / (8 * 3) * sum, 1e-14);
}

static double rejection_rate(double phi)
{
    int rejected = 0;
    for (uint64_t seed = 0; seed < 2000; seed++) {
        double *values = autoregression(seed, phi, 500);
        uint64_t found = warmup_of(values, 500, NULL), guess = first_guess(values);
        rejected += found != guess;
        if (found > 0)
            assert_int_equal((found - guess) % (guess / 2), 0);
        free(values);
    }
    return rejected / 2000.;
}

/* The quadratic overshoots a spectrum with a broad peak at zero, so the test then rejects less. */
TEST(a_stationary_series_is_rejected_one_time_in_twenty)
{
    double chance = 3.3 * sqrt(0.05 * 0.95 / 2000);
    assert_near(rejection_rate(0), 0.05, chance);
    assert_true(rejection_rate(0.3) < 0.05 + chance);
}

/* The series crosses its mean at once, so it is the test that must find the ramp. */
TEST(a_ramp_is_cut_off)
{
    for (uint64_t seed = 0; seed < 20; seed++) {
        double *values = autoregression(seed, 0, 1024);
        for (size_t i = 100; i < 1024; i++)
            values[i] += 0.1 * (double)(i < 500 ? i - 100 : 400);
        assert_in_range(warmup_of(values, 1024, NULL), 400, 700);
        free(values);
    }
}

TEST(a_series_that_keeps_rising_has_no_end_of_warmup)
{
    double *values = autoregression(1, 0, 100000);
    for (size_t i = 0; i < 100000; i++)
        values[i] += 0.01 * (double)i;
    assert_int_equal(warmup_of(values, 100000, NULL), 0);
    free(values);
}

TEST(a_series_that_settles_on_one_value_is_cut_there)
{
    double values[400];
    for (size_t i = 0; i < 400; i++)
        values[i] = i < 30 ? (double)i : 30;
    assert_int_equal(warmup_of(values, 200, NULL), 0);
    assert_int_equal(warmup_of(values, 400, NULL), 30);
}

TEST(the_answer_from_fine_blocks_is_kept)
{
    double *values = autoregression(1, 0, 100000);
    method_state memory = {0};
    uint64_t early = warmup_of(values, 1000, &memory);
    assert_in_range(early, 26, 200);
    assert_int_equal(warmup_of(values, 100000, &memory), early);
    assert_in_range(warmup_of(values, 100000, NULL), 26 * 128, 200 * 128);
    free(values);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_statistic_is_the_weighted_sum_of_the_partial_means),
        cmocka_unit_test(a_stationary_series_is_rejected_one_time_in_twenty),
        cmocka_unit_test(a_ramp_is_cut_off),
        cmocka_unit_test(a_series_that_keeps_rising_has_no_end_of_warmup),
        cmocka_unit_test(a_series_that_settles_on_one_value_is_cut_there),
        cmocka_unit_test(the_answer_from_fine_blocks_is_kept),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
