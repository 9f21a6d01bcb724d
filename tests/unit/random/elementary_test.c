#include "random/elementary.h"

#include <float.h>
#include <gsl/gsl_sf_log.h>

#include "akaroa_random.h"
#include "tests/unit/test.h"

enum {
    SAMPLES = 100000
};

#define assert_within_units(actual, expected, units)                                               \
    assert_near(actual, expected, (units) * (nextafter(fabs(expected), INFINITY) - fabs(expected)))

static double of_any_size(int least_exponent, int greatest_exponent)
{
    static ak_rng *stream;
    if (!stream)
        stream = ak_stream_new(1, 0, "sizes");
    int exponent = (int)ak_integer(stream, least_exponent, greatest_exponent);
    return ldexp(1 + ak_uniform(stream), exponent);
}

TEST(exp_agrees_with_the_c_library)
{
    for (int i = 0; i < SAMPLES; i++) {
        double x = of_any_size(-60, 8);
        assert_within_units(portable_exp(x), exp(x), 2);
        assert_within_units(portable_exp(-1.46 * x), exp(-1.46 * x), 2);
    }
    assert_within_units(portable_exp(709.78), exp(709.78), 2);
    assert_true(portable_exp(709.79) == INFINITY && portable_exp(INFINITY) == INFINITY);
    assert_true(portable_exp(-INFINITY) == 0 && portable_exp(0) == 1);
}

TEST(log_agrees_with_the_c_library)
{
    for (int i = 0; i < SAMPLES; i++) {
        double x = i % 2 ? of_any_size(-1074, 1023) : of_any_size(-2, 1);
        assert_within_units(portable_log(x), log(x), 2);
    }
    assert_within_units(portable_log(DBL_MAX), log(DBL_MAX), 2);
    assert_true(portable_log(1) == 0);
}

TEST(log1p_and_its_shortfall_are_accurate_near_zero)
{
    for (int i = 0; i < SAMPLES; i++) {
        double x = i % 2 ? of_any_size(-70, 10) : -of_any_size(-70, -1);
        assert_within_units(portable_log1p(x), log1p(x), 2);
        assert_near(log1p_shortfall(x) / -gsl_sf_log_1plusx_mx(x), 1, 1e-14);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(exp_agrees_with_the_c_library),
        cmocka_unit_test(log_agrees_with_the_c_library),
        cmocka_unit_test(log1p_and_its_shortfall_are_accurate_near_zero),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
