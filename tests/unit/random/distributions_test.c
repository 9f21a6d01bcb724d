#include <float.h>
#include <gsl/gsl_cdf.h>

#include "base/memory.h"
#include "tests/unit/random/fit.h"
#include "tests/unit/test.h"

#ifndef DRAWS
#define DRAWS 200000
#endif

#define FIT_TEST(name, ...)                                                                        \
    TEST(name)                                                                                     \
    {                                                                                              \
        const law laws[] = {__VA_ARGS__};                                                          \
        assert_fits(laws, COUNT_OF(laws), DRAWS);                                                  \
    }

/* GSL has no triangular distribution, but each side of one is a beta distribution. */
static double two_betas(double x, double low, double mode, double high)
{
    double left = (mode - low) / (high - low);
    if (x < mode)
        return x <= low ? 0 : left * gsl_cdf_beta_P((x - low) / (mode - low), 2, 1);
    return x >= high ? 1 : left + (1 - left) * gsl_cdf_beta_P((x - mode) / (high - mode), 1, 2);
}

static const double weights[] = {0, 3, 0, 0.5, 0.01, 6.49, 0};
static const double shares_so_far[] = {0, 0.3, 0.3, 0.35, 0.351, 1, 1};

DEFINE_LAW(uniform, ak_uniform(s), gsl_cdf_flat_P(x, 0, 1))
DEFINE_LAW(between, ak_uniform_between(s, p[0], p[1]), gsl_cdf_flat_P(x / 2, p[0] / 2, p[1] / 2))
DEFINE_LAW(exponential, ak_exponential(s, p[0]), gsl_cdf_exponential_P(x, p[0]))
DEFINE_LAW(normal, ak_normal(s, p[0], p[1]), gsl_cdf_gaussian_P(x - p[0], p[1]))
DEFINE_LAW(erlang, ak_erlang(s, (unsigned)p[0], p[1]), gsl_cdf_gamma_P(x, p[0], p[1] / p[0]))
DEFINE_LAW(gamma, ak_gamma(s, p[0], p[1]), gsl_cdf_gamma_P(x, p[0], p[1]))
DEFINE_LAW(hyperexponential, ak_hyperexponential(s, p[0], p[1], p[2]),
           p[0] * gsl_cdf_exponential_P(x, p[1]) + (1 - p[0]) * gsl_cdf_exponential_P(x, p[2]))
DEFINE_LAW(lognormal, ak_lognormal(s, p[0], p[1]), x <= 0 ? 0 : gsl_cdf_lognormal_P(x, p[0], p[1]))
DEFINE_LAW(weibull, ak_weibull(s, p[0], p[1]), x <= 0 ? 0 : gsl_cdf_weibull_P(x, p[1], p[0]))
DEFINE_LAW(pareto, ak_pareto(s, p[0], p[1]), gsl_cdf_pareto_P(x, p[0], p[1]))
DEFINE_LAW(triangular, ak_triangular(s, p[0], p[1], p[2]), two_betas(x, p[0], p[1], p[2]))
DEFINE_LAW(integer, ak_integer(s, (int64_t)p[0], (int64_t)p[1]),
           gsl_cdf_flat_P(floor(x) + 1, p[0], p[1] + 1))
DEFINE_LAW(bernoulli, ak_bernoulli(s, p[0]), x < 0 ? 0 : gsl_cdf_binomial_P(x >= 1, p[0], 1))
DEFINE_LAW(geometric, ak_geometric(s, p[0]), x < 1 ? 0 : gsl_cdf_geometric_P((unsigned)x, p[0]))
DEFINE_LAW(poisson, ak_poisson(s, p[0]), x < 0 ? 0 : gsl_cdf_poisson_P((unsigned)x, p[0]))
DEFINE_LAW(binomial, ak_binomial(s, (int64_t)p[0], p[1]),
           x < 0 ? 0 : gsl_cdf_binomial_P((unsigned)x, p[1], (unsigned)p[0]))
DEFINE_LAW(choice, ak_choice(s, weights, COUNT_OF(weights)),
           x < 0 ? 0 : shares_so_far[(size_t)fmin(x, 6)])

/* Beyond the range of GSL's functions, the limiting distributions are exact enough. */
DEFINE_LAW(vast_gamma, ak_gamma(s, p[0], 1), gsl_cdf_gaussian_P(x - p[0], sqrt(p[0])))
DEFINE_LAW(vast_geometric, ak_geometric(s, p[0]), gsl_cdf_exponential_P(x, 1 / p[0]))
DEFINE_LAW(vast_poisson, ak_poisson(s, p[0]), gsl_cdf_gaussian_P(x - p[0], sqrt(p[0])))
DEFINE_LAW(vast_binomial, ak_binomial(s, (int64_t)p[0], p[1]),
           gsl_cdf_gaussian_P(x - p[0] * p[1], sqrt(p[0] * p[1] * (1 - p[1]))))
DEFINE_LAW(rare_binomial, ak_binomial(s, (int64_t)p[0], p[1]),
           x < 0 ? 0 : gsl_cdf_poisson_P((unsigned)x, p[0] * p[1]))

/* The last digits, which a comparison as doubles cannot see. */
DEFINE_LAW(poisson_digits, ak_poisson(s, p[0]) % 16, gsl_cdf_flat_P(floor(x) + 1, 0, 16))
DEFINE_LAW(binomial_digits, ak_binomial(s, INT64_MAX, p[0]) % 16,
           gsl_cdf_flat_P(floor(x) + 1, 0, 16))
DEFINE_LAW(geometric_digits, ak_geometric(s, p[0]) % 16, gsl_cdf_flat_P(floor(x) + 1, 0, 16))
/* Without rejection, one remainder in three would come twice as often in this range. */
DEFINE_LAW(integer_digits, ak_integer(s, 0, 3 * (INT64_C(1) << 61) - 1) % 3,
           gsl_cdf_flat_P(floor(x) + 1, 0, 3))
DEFINE_LAW(any_integer, ak_integer(s, INT64_MIN, INT64_MAX), gsl_cdf_flat_P(x, -0x1p63, 0x1p63))

FIT_TEST(uniforms_fit, LAW(uniform, 0), LAW(between, -3, 5), LAW(between, -DBL_MAX, DBL_MAX))
FIT_TEST(exponentials_fit, LAW(exponential, 2), LAW(exponential, 1e-200), LAW(exponential, 1e200),
         LAW(hyperexponential, 0.9, 1, 50), LAW(hyperexponential, 0, 1, 50))
FIT_TEST(normals_fit, LAW(normal, 0, 1), LAW(normal, -1e9, 0.01), LAW(normal, 0, 1e200),
         LAW(lognormal, 1, 0.5), LAW(lognormal, -50, 100))
FIT_TEST(gammas_fit, LAW(gamma, 0.02, 1), LAW(gamma, 0.5, 2), LAW(gamma, 0.999, 1),
         LAW(gamma, 1, 3), LAW(gamma, 2.5, 1e-100), LAW(gamma, 1000, 1), LAW(vast_gamma, 1e18),
         LAW(erlang, 1, 2), LAW(erlang, 4, 2), LAW(erlang, 5, 2), LAW(erlang, 300, 7))
FIT_TEST(weibulls_and_paretos_fit, LAW(weibull, 0.05, 2), LAW(weibull, 1.5, 3),
         LAW(weibull, 500, 1), LAW(pareto, 0.05, 2), LAW(pareto, 2.5, 3), LAW(pareto, 1e4, 1))
FIT_TEST(triangulars_fit, LAW(triangular, 1, 2, 7), LAW(triangular, -1, -1, 0),
         LAW(triangular, 0, 1e200, 1e200))
FIT_TEST(integers_fit, LAW(integer, 1, 6), LAW(integer, -20, 20), LAW(integer, 0, 6e18),
         LAW(any_integer, 0), LAW(integer_digits, 0))
FIT_TEST(choices_fit, LAW(bernoulli, 0.3), LAW(bernoulli, 0.001), LAW(choice, 0))
FIT_TEST(geometrics_fit, LAW(geometric, 0.99), LAW(geometric, 0.3), LAW(geometric, 1e-5),
         LAW(vast_geometric, 1e-16), LAW(geometric_digits, 1e-12))
FIT_TEST(poissons_fit, LAW(poisson, 0.002), LAW(poisson, 1), LAW(poisson, 9.99), LAW(poisson, 10),
         LAW(poisson, 15.5), LAW(poisson, 123.4), LAW(poisson, 5e4), LAW(vast_poisson, 1e12),
         LAW(vast_poisson, 1e18), LAW(poisson_digits, 1e18))
FIT_TEST(binomials_fit, LAW(binomial, 1, 0.5), LAW(binomial, 19, 0.5), LAW(binomial, 20, 0.5),
         LAW(binomial, 50, 0.97), LAW(binomial, 101, 0.1), LAW(binomial, 1000, 0.7),
         LAW(binomial, 1e5, 0.3), LAW(rare_binomial, 1e18, 3e-18), LAW(rare_binomial, 1e18, 2e-17),
         LAW(vast_binomial, 9e18, 0.4), LAW(binomial_digits, 0.5))

TEST(the_fit_notices_an_error_of_three_percent)
{
    const law narrow = {"narrow", normal_draw, vast_gamma_cdf, {1, 0.97}}; /* against N(1, 1) */
    assert_true(fit_p_value(&narrow, DRAWS) < FIT_LEVEL);
}

TEST(degenerate_parameters_give_the_only_possible_value)
{
    ak_rng *s = ak_stream_new(1, 0, "degenerate");
    for (int i = 0; i < 1000; i++) {
        assert_near(ak_exponential(s, 0) + ak_exponential(s, -0.0), 0, 0);
        assert_near(ak_normal(s, -3, 0), -3, 0);
        assert_near(ak_lognormal(s, 0, 0), 1, 0);
        assert_near(ak_uniform_between(s, 0.1, 0.1), 0.1, 0);
        assert_near(ak_triangular(s, 0.1, 0.1, 0.1), 0.1, 0);
        assert_near(ak_gamma(s, 1e-300, 1), 0, 0);
        assert_int_equal(ak_integer(s, INT64_MIN, INT64_MIN), INT64_MIN);
        assert_true(ak_bernoulli(s, 1) && !ak_bernoulli(s, 0));
        assert_int_equal(ak_poisson(s, 0), 0);
        assert_int_equal(ak_geometric(s, 1), 1);
        assert_int_equal(ak_binomial(s, 0, 0.5), 0);
        assert_int_equal(ak_binomial(s, INT64_MAX, 0), 0);
        assert_int_equal(ak_binomial(s, INT64_MAX, 1), INT64_MAX);
        assert_int_equal(ak_choice(s, (const double[]){0, DBL_TRUE_MIN, 0}, 3), 1);
    }
    ak_stream_free(s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(uniforms_fit),
        cmocka_unit_test(exponentials_fit),
        cmocka_unit_test(normals_fit),
        cmocka_unit_test(gammas_fit),
        cmocka_unit_test(weibulls_and_paretos_fit),
        cmocka_unit_test(triangulars_fit),
        cmocka_unit_test(integers_fit),
        cmocka_unit_test(choices_fit),
        cmocka_unit_test(geometrics_fit),
        cmocka_unit_test(poissons_fit),
        cmocka_unit_test(binomials_fit),
        cmocka_unit_test(the_fit_notices_an_error_of_three_percent),
        cmocka_unit_test(degenerate_parameters_give_the_only_possible_value),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
