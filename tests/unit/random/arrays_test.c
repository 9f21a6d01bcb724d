#include <stdlib.h>

#include "base/memory.h"
#include "engine/accumulator.h"
#include "random/kernels.h"
#include "tests/unit/test.h"

enum {
    LENGTH = 200000
};

static double values[LENGTH];

#define FOR_EACH_KERNEL(version)                                                                   \
    for (const kernels *const *(version) = kernels_supported();                                    \
         *(version) && (kernels_use(*(version)), true); (version)++)

TEST(fills_of_any_length_give_the_single_draws)
{
    FOR_EACH_KERNEL(version)
    {
        ak_rng *filled = ak_stream_new(1, 0, "fills");
        ak_rng *single = ak_stream_copy(filled);
        for (size_t count = 0; count < 400; count++) {
            double *array = allocate(count, sizeof *array); /* for the sanitizer to guard */
            ak_fill_uniform(filled, array, count);
            for (size_t i = 0; i < count; i++)
                assert_near(array[i], ak_uniform(single), 0);
            ak_fill_exponential(filled, array, count, 0.3);
            for (size_t i = 0; i < count; i++)
                assert_near(array[i], ak_exponential(single, 0.3), 0);
            ak_fill_normal(filled, array, count, 0.1, 0.7);
            for (size_t i = 0; i < count; i++)
                assert_near(array[i], ak_normal(single, 0.1, 0.7), 0);
            free(array);
        }
        ak_stream_free(filled);
        ak_stream_free(single);
    }
}

static void draw_values(void)
{
    ak_rng *stream = ak_stream_new(1, 0, "values");
    ak_fill_normal(stream, values, LENGTH, 5, 3);
    ak_stream_free(stream);
}

static void observe_in_pieces(accumulator *self)
{
    for (size_t done = 0, size = 0; done < LENGTH; done += size) {
        size = size + 13 < LENGTH - done ? size + 13 : LENGTH - done;
        ak_observe_array(&self->output, values + done, size);
    }
}

/* Clears the first. */
static void assert_same_summary(accumulator *actual, accumulator *expected, double tolerance)
{
    const summary *left = accumulator_summary(actual), *right = accumulator_summary(expected);
    assert_int_equal(left->length, right->length);
    assert_int_equal(left->block_size, right->block_size);
    assert_int_equal(left->shift, right->shift);
    assert_near(left->origin, right->origin, 0);
    for (size_t i = 0; i < summary_blocks(left); i++) {
        assert_near(left->sums[i], right->sums[i], tolerance * (1 + fabs(right->sums[i])));
        assert_near(summary_weight(left, i), summary_weight(right, i), 0);
    }
    accumulator_clear(actual);
}

static void assert_array_matches_single_calls(double first_weight)
{
    accumulator array, single;
    accumulator_init(&array, 64);
    accumulator_init(&single, 64);
    if (first_weight > 0) {
        ak_observe_weighted(&array.output, 1, first_weight);
        ak_observe_weighted(&single.output, 1, first_weight);
    }
    observe_in_pieces(&array);
    for (size_t i = 0; i < LENGTH; i++)
        ak_observe(&single.output, values[i]);
    assert_same_summary(&array, &single, 1e-11);
    accumulator_clear(&single);
}

TEST(an_array_is_observed_as_its_values_are)
{
    draw_values();
    assert_array_matches_single_calls(0);
    assert_array_matches_single_calls(2.5);
    values[150000] = 1.7e308;
    values[150008] = 1.7e308;
    assert_array_matches_single_calls(0);
    for (size_t i = 0; i < LENGTH / 2; i++)
        values[i] = 3;
    assert_array_matches_single_calls(0);
}

static uint64_t pause_gap, pauses;

static void pause_again(accumulator *self)
{
    assert_int_equal(accumulator_summary(self)->length, ++pauses * pause_gap);
    accumulator_pause_at(self, (pauses + 1) * pause_gap);
}

TEST(neither_the_cpu_nor_pauses_change_a_bit_of_the_sums)
{
    draw_values();
    accumulator expected;
    accumulator_init(&expected, 64);
    observe_in_pieces(&expected);
    FOR_EACH_KERNEL(version)
    {
        for (pause_gap = 1; pause_gap < LENGTH; pause_gap = 9 * pause_gap + 7) {
            accumulator paused;
            accumulator_init(&paused, 64);
            paused.on_pause = pause_again;
            pauses = 0;
            accumulator_pause_at(&paused, pause_gap);
            observe_in_pieces(&paused);
            assert_int_equal(pauses, LENGTH / pause_gap);
            assert_same_summary(&paused, &expected, 0);
        }
    }
    accumulator_clear(&expected);
}

static void check_position(accumulator *self, const char *objection __attribute__((unused)))
{
    assert_int_equal(accumulator_length(self), mock());
}

TEST(invalid_values_are_reported_at_their_positions)
{
    draw_values();
    values[100003] = NAN;
    values[150000] = INFINITY;
    values[150008] = -INFINITY;
    FOR_EACH_KERNEL(version)
    {
        accumulator observed;
        accumulator_init(&observed, 64);
        observed.on_invalid = check_position;
        will_return(check_position, 100003);
        will_return(check_position, 150000 - 1);
        will_return(check_position, 150008 - 2);
        ak_observe_array(&observed.output, values, LENGTH);
        assert_int_equal(accumulator_length(&observed), LENGTH - 3);
        accumulator_clear(&observed);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fills_of_any_length_give_the_single_draws),
        cmocka_unit_test(an_array_is_observed_as_its_values_are),
        cmocka_unit_test(neither_the_cpu_nor_pauses_change_a_bit_of_the_sums),
        cmocka_unit_test(invalid_values_are_reported_at_their_positions),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
