#include <gsl/gsl_cdf.h>
#include <gsl/gsl_multifit.h>
#include <stdlib.h>

#include "analysis/estimate.h"
#include "analysis/spectrum.h"
#include "base/memory.h"
#include "tests/unit/methods/fixture.h"
#include "tests/unit/test.h"

static double ordinate(const double *values, size_t batches, size_t size, size_t frequency)
{
    double real = 0, imaginary = 0;
    for (size_t j = 0; j < batches; j++) {
        double angle = 2 * M_PI * (double)(j * frequency) / (double)batches;
        real += mean_of(values + j * size, size) * cos(angle);
        imaginary += mean_of(values + j * size, size) * sin(angle);
    }
    return (real * real + imaginary * imaginary) / (double)batches;
}

/* The variance of the mean with a quadratic fit, from the observations, as Heidelberger and Welch
 * lay it out: no FFT, no blocks, and a general least-squares solver. */
static double textbook_variance(const double *values, size_t batches, size_t size, size_t points)
{
    gsl_matrix *powers = gsl_matrix_alloc(points, 3), *inverse = gsl_matrix_alloc(3, 3);
    gsl_vector *logs = gsl_vector_alloc(points), *polynomial = gsl_vector_alloc(3);
    gsl_vector *ones = gsl_vector_alloc(points);
    gsl_multifit_linear_workspace *work = gsl_multifit_linear_alloc(points, 3);
    gsl_vector_set_all(ones, 1);
    for (size_t n = 1; n <= points; n++) {
        double pair =
            ordinate(values, batches, size, 2 * n - 1) + ordinate(values, batches, size, 2 * n);
        gsl_vector_set(logs, n - 1, log(pair / 2) + 0.270);
        for (size_t k = 0; k < 3; k++)
            gsl_matrix_set(powers, n - 1, k,
                           pow((4 * (double)n - 1) / (2 * (double)batches), (double)k));
    }
    double misfit;
    gsl_multifit_wlinear(powers, ones, logs, polynomial, inverse, &misfit, work);
    double at_zero = exp(gsl_vector_get(polynomial, 0) - 0.645 * gsl_matrix_get(inverse, 0, 0) / 2);
    gsl_multifit_linear_free(work);
    gsl_matrix_free(powers);
    gsl_matrix_free(inverse);
    gsl_vector_free(logs);
    gsl_vector_free(ones);
    gsl_vector_free(polynomial);
    return at_zero / (double)batches;
}

TEST(the_constants_are_heidelberger_and_welchs)
{
    static const struct {
        size_t points, degree;
        double correction, freedom;
    } table[] = {{25, 1, 0.948, 18}, {25, 2, 0.882, 7},  {25, 3, 0.784, 3},
                 {50, 1, 0.974, 37}, {50, 2, 0.941, 16}, {50, 3, 0.895, 8}};
    spectrum_fit fit;
    for (size_t i = 0; i < COUNT_OF(table); i++) {
        assert_true(spectrum_fit_init(&fit, table[i].points, table[i].degree, 200));
        assert_near(fit.correction, table[i].correction, 0.001);
        assert_near(fit.degrees_of_freedom, table[i].freedom, 0);
    }
    assert_true(spectrum_fit_init(&fit, 31, 2, 512));
    assert_near(fit.degrees_of_freedom, 9, 0); /* Raatikainen's */
}

TEST(the_long_run_variance_of_an_autoregression_is_unbiased)
{
    spectrum_fit fit;
    assert_true(spectrum_fit_init(&fit, 25, 2, 1000));
    double average = 0;
    for (uint64_t seed = 0; seed < 1000; seed++) {
        double *values = autoregression(seed, 0.5, 1000);
        average += spectrum_long_run_variance(&fit, values, 1000) / 1000;
        free(values);
    }
    assert_near(average, 4, 3.3 * 4 * sqrt(2. / 7 / 1000));
}

/* The checkpoints are 512, 768, 1152, 1728, 2592, 3888 and 5832. */
TEST(spectral_is_the_textbook_calculation_at_the_last_checkpoint)
{
    double *values = autoregression(1, 0.8, 3000);
    goal wanted = goal_without_warmup(&spectral_method);
    estimate found = look_at_values(&wanted, values, 3000);
    assert_near(found.value, mean_of(values, 2592), 1e-12);
    assert_near(found.half_width, 2.364624252 * sqrt(textbook_variance(values, 162, 16, 25)), 1e-8);

    wanted.settings = (method_settings){
        .batches = 300, .periodogram_points = 50, .first_checkpoint = 700, .checkpoint_growth = 4};
    found = look_at_values(&wanted, values, 3000);
    assert_near(found.value, mean_of(values, 2800), 1e-12);
    assert_near(found.half_width, 2.119905299 * sqrt(textbook_variance(values, 350, 8, 50)), 1e-8);
    free(values);
}

TEST(uncoordinated_engines_are_pooled_by_their_shares)
{
    double *slow = autoregression(2, 0.8, 800), *fast = autoregression(3, 0.8, 3000);
    summary series[] = {summary_of(slow, NULL, 800), summary_of(fast, NULL, 3000),
                        summary_of(fast + 1, NULL, 100)};
    goal wanted = goal_without_warmup(&spectral_method);
    estimate found = look_once(&wanted, OUTPUT_STEADY, series, 3);

    double w = 768. / (768 + 2592), rest = 1 - w;
    double variance = w * w * textbook_variance(slow, 192, 4, 25) +
                      rest * rest * textbook_variance(fast, 162, 16, 25);
    assert_near(found.value, w * mean_of(slow, 768) + rest * mean_of(fast, 2592), 1e-12);
    assert_near(found.half_width,
                gsl_cdf_tdist_Pinv(0.975, 7 / (w * w + rest * rest)) * sqrt(variance), 1e-8);
    free(slow);
    free(fast);
}

TEST(parallel_spectral_averages_the_engines_at_the_last_common_doubling)
{
    static const size_t lengths[] = {4000, 4200, 4150, 300};
    static double average[2048];
    summary series[4];
    for (size_t i = 0; i < 4; i++) {
        double *values = autoregression(10 + i, 0.8, lengths[i]);
        series[i] = summary_of(values, NULL, lengths[i]);
        for (size_t j = 0; j < 2048 && i < 3; j++)
            average[j] += values[j] / 3;
        free(values);
    }
    goal wanted = goal_without_warmup(&parallel_spectral_method);
    estimate found = look_once(&wanted, OUTPUT_STEADY, series, 4);
    assert_near(found.value, mean_of(average, 2048), 1e-12);
    /* One engine is past 4096, so its blocks of 8 make 256 batches. */
    assert_near(found.half_width, 2.262157163 * sqrt(textbook_variance(average, 256, 8, 31)), 1e-8);
    assert_int_equal(found.discarded, 300);
}

TEST(there_is_no_interval_before_the_first_checkpoint)
{
    double *values = autoregression(4, 0, 512);
    goal wanted = goal_without_warmup(&parallel_spectral_method);
    estimate found = look_at_values(&wanted, values, 511);
    assert_int_equal(found.condition, CONDITION_COLLECTING);
    assert_true(isnan(found.half_width));
    found = look_at_values(&wanted, values, 512);
    assert_int_equal(found.condition, CONDITION_PRECISE);
    assert_near(found.half_width, 2.262157163 * sqrt(textbook_variance(values, 512, 1, 31)), 1e-8);
    free(values);
}

TEST(too_few_blocks_give_a_smaller_fit_and_a_note)
{
    double *values = autoregression(5, 0, 4096);
    summary series;
    summary_init(&series, 64);
    for (size_t i = 0; i < 4096; i++)
        summary_add(&series, AK_PLAIN, values[i], 1);
    goal wanted = goal_without_warmup(&parallel_spectral_method);
    estimate found = look_once(&wanted, OUTPUT_STEADY, &series, 1);
    assert_near(found.half_width, 2.776445105 * sqrt(textbook_variance(values, 64, 64, 16)), 1e-8);
    assert_non_null(estimate_find_note(&found, "coarse"));
    assert_int_equal(method_block_capacity(&parallel_spectral_method, 500), MAX_BLOCKS);
    free(values);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_constants_are_heidelberger_and_welchs),
        cmocka_unit_test(the_long_run_variance_of_an_autoregression_is_unbiased),
        cmocka_unit_test(spectral_is_the_textbook_calculation_at_the_last_checkpoint),
        cmocka_unit_test(uncoordinated_engines_are_pooled_by_their_shares),
        cmocka_unit_test(parallel_spectral_averages_the_engines_at_the_last_common_doubling),
        cmocka_unit_test(there_is_no_interval_before_the_first_checkpoint),
        cmocka_unit_test(too_few_blocks_give_a_smaller_fit_and_a_note),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
