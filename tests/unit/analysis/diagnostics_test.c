/* The curves for the report, against those of an autoregression. */
#include "analysis/diagnostics.h"
#include "tests/unit/analysis/fixture.h"

static handmade made;
static diagnostics drawn;

/* AR(1) with phi 0.9 and mean 100, from 0. */
static double autoregression(ak_rng *stream, uint64_t position)
{
    static double offset;
    offset = position == 0 ? -100 : 0.9 * offset + ak_normal(stream, 0, 1);
    return 100 + offset;
}

FORMULA(fixed, 7)

static estimate diagnose_made(void)
{
    goal wanted = goal_default();
    estimate found = look_once(&wanted, &made.data);
    diagnose(&made.data, &found, &drawn);
    handmade_clear(&made);
    return found;
}

TEST(the_curves_follow_the_theory)
{
    for (int i = 0; i < MOST_SERIES; i++)
        handmade_add(&made, autoregression, 1000);
    estimate found = diagnose_made();
    assert_near(drawn.cut * MOST_SERIES, (double)found.discarded, 0);
    assert_int_equal(drawn.warmup.count, MAX_CURVE_POINTS);
    assert_near(drawn.warmup.x[MAX_CURVE_POINTS - 1], 1000, 10);
    for (size_t i = 0; i < drawn.warmup.count; i++)
        assert_near(drawn.warmup.y[i], 100 - 100 * pow(0.9, drawn.warmup.x[i] - 0.5), 1.3);
    assert_in_range(drawn.autocorrelation.count, 20, MAX_CURVE_POINTS);
    for (size_t i = 0; i < drawn.autocorrelation.count; i++)
        assert_near(drawn.autocorrelation.y[i], pow(0.9, drawn.autocorrelation.x[i]), 0.06);
}

TEST(lags_are_in_observations)
{
    handmade_add(&made, autoregression, 8000);
    diagnose_made();
    assert_near(drawn.autocorrelation.x[1], 8, 0);
}

TEST(samples_without_variation_give_what_they_can)
{
    diagnose_made();
    assert_int_equal(drawn.warmup.count + drawn.autocorrelation.count, 0);
    handmade_add(&made, fixed, 10);
    diagnose_made();
    assert_int_equal(drawn.warmup.count, 10);
    assert_near(drawn.warmup.y[9], 7, 0);
    assert_int_equal(drawn.autocorrelation.count, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_curves_follow_the_theory),
        cmocka_unit_test(lags_are_in_observations),
        cmocka_unit_test(samples_without_variation_give_what_they_can),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
