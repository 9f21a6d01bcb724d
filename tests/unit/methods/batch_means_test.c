#include <gsl/gsl_cdf.h>
#include <gsl/gsl_statistics_double.h>
#include <stdlib.h>

#include "analysis/batch_size.h"
#include "tests/unit/methods/fixture.h"
#include "tests/unit/test.h"

/* A look at a series whose batch size is already known. */
static estimate look_with_size(const goal *wanted, const double *values, size_t count,
                               uint64_t size)
{
    summary series = summary_of(values, NULL, count);
    sample data = {.series = (const summary *[]){&series}, .count = 1};
    analyser_state state = {.method.found = {{.batch_size = size, .passes = 2}}};
    estimate result;
    analyse(wanted, &data, &state, &result);
    summary_clear(&series);
    return result;
}

static void assert_batches(estimate found, const double *values, size_t batches, size_t size,
                           size_t gap)
{
    double means[MAX_BLOCKS], count = (double)batches;
    for (size_t i = 0; i < batches; i++)
        means[i] = mean_of(values + i * (size + gap) + gap, size);
    assert_near(found.value, mean_of(means, batches), 1e-12);
    assert_near(found.half_width,
                gsl_cdf_tdist_Pinv(0.975, count - 1) * gsl_stats_sd(means, 1, batches) /
                    sqrt(count),
                1e-10);
}

static uint64_t searched_size(uint64_t seed, double phi, size_t count)
{
    double *values = autoregression(seed, phi, count);
    goal wanted = goal_without_warmup(&nobm_method);
    summary series;
    summary_init(&series, MAX_BLOCKS);
    sample data = {.series = (const summary *[]){&series}, .count = 1};
    analyser_state state = {0};
    estimate result = {.half_width = NAN};
    for (size_t i = 0; i < count && isnan(result.half_width); i++) {
        summary_add(&series, AK_PLAIN, values[i], 1);
        if (i % 1000 == 999)
            analyse(&wanted, &data, &state, &result);
    }
    summary_clear(&series);
    free(values);
    return isnan(result.half_width) ? 0 : state.method.found[0].batch_size;
}

TEST(the_jackknifed_autocorrelation_by_hand)
{
    /* The mean is 5. The first half has (-1 / 2) / (2 / 3), and the second has 0. */
    static const double values[] = {1, 3, 2, 7, 8, 9};
    double whole = (4 * 2 + 2 * 3 - 3 * 2 + 2 * 3 + 3 * 4) / 5. / (58 / 6.);
    assert_near(jackknifed_autocorrelation(values, 6, 1), 2 * whole - (-0.75 + 0) / 2, 1e-14);
}

/* The plain estimate is low by about (1 + 3 phi) / n, which is 0.025. */
TEST(the_jackknife_removes_the_bias)
{
    double average = 0;
    for (uint64_t seed = 0; seed < 4000; seed++) {
        double *values = autoregression(seed, 0.5, 100);
        average += jackknifed_autocorrelation(values, 100, 1) / 4000;
        free(values);
    }
    assert_near(average, 0.5, 0.005);
}

TEST(the_test_for_correlation_has_about_its_size_and_has_power)
{
    int false_alarms = 0, misses = 0;
    for (uint64_t seed = 0; seed < 2000; seed++) {
        double *white = autoregression(seed, 0, 100), *red = autoregression(seed, 0.7, 100);
        false_alarms += !is_uncorrelated(white, 100, 0.1);
        misses += is_uncorrelated(red, 100, 0.1);
        free(white);
        free(red);
    }
    assert_near(false_alarms / 2000., 0.1, 0.04);
    assert_in_range(misses, 0, 2);
}

TEST(the_search_takes_two_passes_and_follows_the_correlation)
{
    /* 50 becomes 56 in blocks of 8, and 106 becomes 112 in blocks of 16. */
    assert_int_equal(searched_size(1, 0, 20000), 112);
    assert_int_equal(searched_size(1, 0.999, 20000), 0);
    /* Neighbouring batches of 1 and 6 relaxation times have correlations of 0.54 and 0.10. */
    assert_in_range(searched_size(1, 0.999, 1000000), 1000, 6000);
}

TEST(nobm_keeps_25_batches_up_to_the_last_checkpoint)
{
    double *values = autoregression(1, 0.8, 13000);
    goal wanted = goal_without_warmup(&nobm_method);
    assert_true(isnan(look_with_size(&wanted, values, 6399, 64).half_width));
    assert_batches(look_with_size(&wanted, values, 6400, 64), values, 25, 256, 0);
    assert_batches(look_with_size(&wanted, values, 12863, 64), values, 25, 512, 0);

    wanted.settings = (method_settings){.batches = 10, .checkpoint_distance = 50};
    assert_batches(look_with_size(&wanted, values, 12799, 64), values, 10, 960, 0);
    free(values);
}

TEST(nobm_gw_adds_two_batches_at_each_checkpoint_until_they_have_the_size_found)
{
    double *values = autoregression(2, 0.8, 12800);
    goal wanted = goal_without_warmup(&nobm_gw_method);
    /* 25 checkpoints after the first. */
    assert_batches(look_with_size(&wanted, values, 6000, 48), values, 75, 80, 0);
    assert_batches(look_with_size(&wanted, values, 12800, 64), values, 200, 64, 0);
    wanted.settings.batch_growth = 1;
    assert_batches(look_with_size(&wanted, values, 6000, 48), values, 50, 120, 0);
    free(values);
}

TEST(sbm_leaves_a_fifth_of_the_size_found_between_batches)
{
    double *values = autoregression(3, 0.8, 8000);
    goal wanted = goal_without_warmup(&sbm_method);
    assert_batches(look_with_size(&wanted, values, 8000, 80), values, 25, 304, 16);
    wanted.settings.batch_spacing = 0.5;
    assert_batches(look_with_size(&wanted, values, 8000, 80), values, 25, 280, 40);
    free(values);
}

static double overlapping_error(const double *values, size_t n, size_t size, size_t step)
{
    double squares = 0, batches = 0;
    for (size_t start = 0; start + size <= n; start += step, batches++)
        squares += pow(mean_of(values + start, size) - mean_of(values, n), 2);
    return sqrt((double)size / (double)(n - size) * squares / batches);
}

TEST(obm_is_meketon_and_schmeisers_estimator)
{
    double *values = autoregression(4, 0.8, 1000);
    goal wanted = goal_without_warmup(&obm_method);
    estimate found = look_with_size(&wanted, values, 1000, 10);
    assert_near(found.value, mean_of(values, 1000), 1e-12);
    /* Full overlap has 1.5 times the 24 degrees of freedom, and half overlap 4/3 times. */
    assert_near(found.half_width, 2.028094 * overlapping_error(values, 1000, 40, 1), 1e-5);
    wanted.settings.batch_overlap = 0.5;
    found = look_with_size(&wanted, values, 1000, 10);
    assert_near(found.half_width, 2.036933 * overlapping_error(values, 1000, 40, 20), 1e-6);
    free(values);
}

/* Three engines, some of which are too correlated to have found a batch size. */
static estimate look_with_searchers(size_t searchers, double *mean)
{
    summary series[3];
    *mean = 0;
    for (size_t i = 0; i < 3; i++) {
        double *values = autoregression(i, i < searchers ? 0.999 : 0, 25600);
        series[i] = summary_of(values, NULL, 25600);
        *mean += mean_of(values, 25600) / 3;
        free(values);
    }
    goal wanted = goal_without_warmup(&nobm_method);
    wanted.absolute = 100;
    return look_once(&wanted, OUTPUT_STEADY, series, 3);
}

TEST(engines_that_pass_early_do_not_speak_for_the_rest)
{
    double mean;
    assert_int_equal(look_with_searchers(2, &mean).condition, CONDITION_COLLECTING);
    estimate found = look_with_searchers(1, &mean);
    assert_int_equal(found.condition, CONDITION_PRECISE);
    assert_near(found.value, mean, 1e-12);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_jackknifed_autocorrelation_by_hand),
        cmocka_unit_test(the_jackknife_removes_the_bias),
        cmocka_unit_test(the_test_for_correlation_has_about_its_size_and_has_power),
        cmocka_unit_test(the_search_takes_two_passes_and_follows_the_correlation),
        cmocka_unit_test(nobm_keeps_25_batches_up_to_the_last_checkpoint),
        cmocka_unit_test(
            nobm_gw_adds_two_batches_at_each_checkpoint_until_they_have_the_size_found),
        cmocka_unit_test(sbm_leaves_a_fifth_of_the_size_found_between_batches),
        cmocka_unit_test(obm_is_meketon_and_schmeisers_estimator),
        cmocka_unit_test(engines_that_pass_early_do_not_speak_for_the_rest),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
