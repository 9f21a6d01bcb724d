#include <gsl/gsl_statistics_double.h>
#include <stdlib.h>

#include "analysis/estimate.h"
#include "tests/unit/methods/fixture.h"
#include "tests/unit/test.h"

#define Z 1.959963984540054

enum {
    MOST_CYCLES = 6000
};

/* The total wait and the number of customers in busy cycles of an M/M/1 queue at load 0.5. The
 * mean wait is 1, and the asymptotic variance is 29 for a customer, of which a cycle has 2. */
static double waits[MOST_CYCLES], customers[MOST_CYCLES];

static void simulate(uint64_t seed, size_t cycles)
{
    ak_rng *stream = ak_stream_new(seed, 0, "queue");
    for (size_t i = 0; i < cycles; i++) {
        double wait = waits[i] = customers[i] = 0;
        do {
            waits[i] += wait;
            customers[i]++;
            wait += ak_exponential(stream, 1);
            wait -= ak_exponential(stream, 2);
        } while (wait > 0);
    }
    ak_stream_free(stream);
}

/* The first engine has the first `split` cycles, and a second has the rest. */
static estimate look(method_settings settings, size_t split, size_t cycles)
{
    summary series[2];
    summary_init(&series[0], MAX_BLOCKS);
    summary_init(&series[1], MAX_BLOCKS);
    for (size_t i = 0; i < cycles; i++)
        summary_add(&series[i >= split], AK_RATIO, waits[i], customers[i]);
    goal wanted = {.absolute = 100, .confidence = 0.95, .method = &regenerative_method};
    wanted.settings = settings;
    return look_once(&wanted, OUTPUT_INDEPENDENT, series, 2);
}

static void assert_interval(ratio_estimator estimator, double value, double half_width)
{
    estimate found = look((method_settings){.estimator = estimator}, 70, 200);
    assert_near(found.value, value, 1e-11);
    assert_near(found.half_width, half_width, 1e-11);
}

TEST(four_estimators_follow_their_formulas)
{
    simulate(1, 200);
    double n = 200, y = mean_of(waits, 200), t = mean_of(customers, 200), r = y / t;
    double s11 = gsl_stats_variance(waits, 1, 200), s22 = gsl_stats_variance(customers, 1, 200);
    double s12 = gsl_stats_covariance(waits, 1, customers, 1, 200);
    double classical = Z * sqrt(s11 - 2 * r * s12 + r * r * s22) / (t * sqrt(n));
    assert_interval(RATIO_CLASSICAL, r, classical);
    assert_interval(RATIO_BEALE, r * (1 + s12 / (n * y * t)) / (1 + s22 / (n * t * t)), classical);
    assert_interval(RATIO_TIN, r * (1 + (s12 / (y * t) - s22 / (t * t)) / n), classical);

    double k = Z * Z / n, a = t * t - k * s22, b = y * t - k * s12, c = y * y - k * s11;
    assert_interval(RATIO_FIELLER, b / a, sqrt(b * b - a * c) / a);
}

TEST(the_jackknife_is_the_mean_of_the_pseudo_values)
{
    simulate(2, 200);
    double y = 200 * mean_of(waits, 200), t = 200 * mean_of(customers, 200), pseudo[200];
    for (size_t i = 0; i < 200; i++)
        pseudo[i] = 200 * y / t - 199 * (y - waits[i]) / (t - customers[i]);
    assert_interval(RATIO_JACKKNIFE, mean_of(pseudo, 200),
                    Z * gsl_stats_sd(pseudo, 1, 200) / sqrt(200));
}

TEST(fiellers_interval_is_missing_while_it_is_unbounded)
{
    simulate(3, 200);
    customers[0] = 1e6;
    estimate found = look((method_settings){.estimator = RATIO_FIELLER}, 70, 200);
    assert_true(isnan(found.half_width));
    assert_int_equal(found.condition, CONDITION_COLLECTING);
}

TEST(cycles_in_blocks_give_the_right_variance)
{
    double classical = 0, jackknife = 0;
    for (uint64_t seed = 0; seed < 300; seed++) {
        simulate(seed, MOST_CYCLES);
        method_settings settings = {0};
        classical += pow(look(settings, 5003, MOST_CYCLES).half_width / Z, 2) / 300;
        settings.estimator = RATIO_JACKKNIFE;
        jackknife += pow(look(settings, 5003, MOST_CYCLES).half_width / Z, 2) / 300;
    }
    /* An estimate's coefficient of variation is about 0.55, so 0.1 is three standard errors. */
    assert_near(classical * 2 * MOST_CYCLES / 29, 1, 0.1);
    assert_near(jackknife * 2 * MOST_CYCLES / 29, 1, 0.1);
}

TEST(no_stop_is_allowed_before_the_minimum_of_cycles)
{
    simulate(4, 100);
    assert_int_equal(look((method_settings){0}, 50, 99).condition, CONDITION_COLLECTING);
    assert_int_equal(look((method_settings){0}, 50, 100).condition, CONDITION_PRECISE);
    method_settings sixteen = {.min_cycles = 16};
    assert_int_equal(look(sixteen, 8, 15).condition, CONDITION_COLLECTING);
    assert_int_equal(look(sixteen, 8, 16).condition, CONDITION_PRECISE);
}

TEST(a_correlated_series_is_not_taken_for_cycles)
{
    double *values = autoregression(1, 0.9, 1000);
    goal wanted = goal_without_warmup(&regenerative_method);
    estimate found = look_at_values(&wanted, values, 1000);
    assert_non_null(estimate_find_note(&found, "not-cycles"));
    /* The true half-width is 0.62. Taken as independent, the values would give 0.14. */
    assert_true(found.half_width > 0.4);
    free(values);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(four_estimators_follow_their_formulas),
        cmocka_unit_test(the_jackknife_is_the_mean_of_the_pseudo_values),
        cmocka_unit_test(fiellers_interval_is_missing_while_it_is_unbounded),
        cmocka_unit_test(cycles_in_blocks_give_the_right_variance),
        cmocka_unit_test(no_stop_is_allowed_before_the_minimum_of_cycles),
        cmocka_unit_test(a_correlated_series_is_not_taken_for_cycles),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
