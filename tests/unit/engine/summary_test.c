/* Summaries and accumulators, against sums in long double. */
#include <float.h>

#include "engine/accumulator.h"
#include "engine/spacing.h"
#include "tests/unit/test.h"

enum {
    LENGTH = 5003,
    CAPACITY = 16,
};

static double values[LENGTH], weights[LENGTH];

static void draw(double offset, double scale)
{
    ak_rng *stream = ak_stream_new(1, 0, "summary");
    for (size_t i = 0; i < LENGTH; i++) {
        values[i] = offset + scale * ak_uniform_between(stream, -1, 1);
        weights[i] = i % 10 == 0 ? 0 : ak_uniform(stream);
    }
    ak_stream_free(stream);
}

static void observe(accumulator *into, enum ak_form form, size_t i)
{
    if (form == AK_PLAIN)
        ak_observe(&into->output, values[i]);
    else if (form == AK_WEIGHTED)
        ak_observe_weighted(&into->output, values[i], weights[i]);
    else
        ak_observe_ratio(&into->output, values[i] * weights[i], weights[i]);
}

/* Block means are compared from the offset, where a double could not show their error. */
static void check_blocks(const summary *series, enum ak_form form, double offset, double tolerance)
{
    for (size_t block = 0; block < summary_blocks(series); block++) {
        long double sum = 0, weight = 0;
        for (size_t i = block * series->block_size;
             i < (block + 1) * series->block_size && i < series->length; i++) {
            double own = form == AK_PLAIN ? 1 : weights[i];
            sum += ((long double)values[i] - offset) * own;
            weight += own;
        }
        assert_near(summary_weight(series, block), (double)weight, 1e-10);
        double mean = ldexp(series->origin, series->shift) - offset +
                      ldexp(series->sums[block] / summary_weight(series, block), series->shift);
        assert_near(mean, (double)(sum / weight), tolerance);
    }
}

TEST(blocks_hold_the_sums_of_consecutive_observations_at_any_scale)
{
    const double cases[][3] = {{0, 1, 1e-14},
                               {1e12, 1, 1e-4},
                               {0, 1e-200, 1e-214},
                               {1e200, 1e199, 1e187},
                               {0, DBL_MAX, 1e294}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        for (enum ak_form form = AK_PLAIN; form <= AK_RATIO; form++) {
            draw(cases[i][0], cases[i][1]);
            accumulator fast;
            accumulator_init(&fast, CAPACITY);
            for (size_t j = 0; j < LENGTH; j++)
                observe(&fast, form, j);
            const summary *series = accumulator_summary(&fast);
            assert_int_equal(series->length, LENGTH);
            assert_int_equal(series->block_size, 512);
            check_blocks(series, form, cases[i][0], cases[i][2]);
            accumulator_clear(&fast);
        }
}

TEST(the_fast_path_gives_the_same_bits_however_often_it_is_read)
{
    draw(3, 1);
    accumulator fast;
    accumulator_init(&fast, CAPACITY);
    summary slow;
    summary_init(&slow, CAPACITY);
    for (size_t i = 0; i < LENGTH; i++) {
        enum ak_form form = i < 1000 || i % 3 == 0 ? AK_PLAIN : AK_WEIGHTED;
        observe(&fast, form, i);
        summary_add(&slow, form, values[i], form == AK_PLAIN ? 1 : weights[i]);
        assert_int_equal(accumulator_length(&fast), i + 1);
        if (i % 37 == 0 || i + 1 == LENGTH) {
            const summary *read = accumulator_summary(&fast);
            assert_memory_equal(read->sums, slow.sums, summary_blocks(&slow) * sizeof(double));
            assert_near(summary_total_weight(read), summary_total_weight(&slow), 0);
        }
    }
    summary_clear(&slow);
    accumulator_clear(&fast);
}

TEST(a_constant_stays_exact_until_it_varies)
{
    summary series;
    summary_init(&series, CAPACITY);
    summary_add(&series, AK_WEIGHTED, 99, 0);
    assert_true(isnan(summary_mean(&series)));
    for (int i = 0; i < 1000; i++)
        summary_add(&series, AK_WEIGHTED, 0.2345, 0.1);
    assert_false(series.has_varied);
    assert_near(summary_mean(&series), 0.2345, 0);
    summary_add(&series, AK_WEIGHTED, 1.2345, 100);
    assert_true(series.has_varied);
    assert_near(summary_mean(&series), 0.7345, 1e-12);
    summary_clear(&series);
}

TEST(a_numerator_counts_without_a_denominator)
{
    summary series;
    summary_init(&series, CAPACITY);
    summary_add(&series, AK_RATIO, 6, 0);
    summary_add(&series, AK_RATIO, 2, 4);
    assert_near(summary_mean(&series), 2, 0);
    summary_clear(&series);
}

TEST(absorbing_adds_position_by_position)
{
    summary total, launch;
    summary_init(&total, CAPACITY);
    const int lengths[] = {0, 3, 40, 5};
    for (int i = 0; i < 4; i++) {
        summary_init(&launch, CAPACITY);
        for (int j = 0; j < lengths[i]; j++)
            summary_add(&launch, AK_PLAIN, i == 2 ? j : 10 * i, 1);
        summary_absorb(&total, &launch);
        summary_clear(&launch);
    }
    assert_int_equal(total.copies, 3);
    assert_int_equal(total.length, 40);
    assert_int_equal(total.observations, 48);
    assert_int_equal(total.block_size, 4);
    assert_near(total.weights[0], 3 + 4 + 4, 0);
    assert_near(total.origin + total.sums[0] / total.weights[0], (30 + 6 + 120) / 11., 1e-13);
    assert_near(summary_mean(&total), (30 + 780 + 150) / 48., 1e-13);
    summary_clear(&total);
}

TEST(absorbed_constants_vary_only_if_they_differ)
{
    summary total, launch;
    summary_init(&total, CAPACITY);
    const double constants[] = {DBL_MAX, DBL_MAX, -DBL_MAX};
    for (int i = 0; i < 3; i++) {
        summary_init(&launch, CAPACITY);
        summary_add(&launch, AK_PLAIN, constants[i], 1);
        summary_absorb(&total, &launch);
        summary_clear(&launch);
        assert_int_equal(total.has_varied, i == 2);
    }
    assert_near(summary_mean(&total), DBL_MAX / 3, 1e294);
    summary_clear(&total);
}

TEST(a_copy_is_independent_and_can_grow)
{
    draw(0, 1);
    summary original, copy;
    summary_init(&original, CAPACITY);
    for (size_t i = 0; i < 5; i++)
        summary_add(&original, AK_PLAIN, values[i], 1);
    summary_copy(&copy, &original);
    summary_clear(&original);
    for (size_t i = 5; i < LENGTH; i++)
        summary_add(&copy, AK_PLAIN, values[i], 1);
    summary_coarsen(&copy, 2048);
    assert_int_equal(summary_blocks(&copy), 3);
    check_blocks(&copy, AK_PLAIN, 0, 1e-14);
    summary_clear(&copy);
}

static const char *last_objection;

static void remember_objection(accumulator *self, const char *objection)
{
    (void)self;
    last_objection = objection;
}

TEST(invalid_observations_are_named_and_left_out)
{
    const struct {
        double value, weight;
        const char *objection;
    } cases[] = {{NAN, 1, "NaN"},
                 {NAN, 0, "NaN"},
                 {-INFINITY, 1, "an infinity"},
                 {1, -1, "a negative weight"},
                 {1, NAN, "a weight that is NaN"},
                 {0, INFINITY, "an infinite weight"}};
    draw(0, 1);
    accumulator fast;
    accumulator_init(&fast, CAPACITY);
    fast.on_invalid = remember_objection;
    for (size_t i = 0; i < 1001; i++)
        observe(&fast, AK_WEIGHTED, i);
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        ak_observe_weighted(&fast.output, cases[i].value, cases[i].weight);
        assert_string_equal(last_objection, cases[i].objection);
    }
    assert_int_equal(accumulator_length(&fast), 1001);
    check_blocks(accumulator_summary(&fast), AK_WEIGHTED, 0, 1e-14);
    accumulator_clear(&fast);
}

static uint64_t pauses;

static void pause_again(accumulator *self)
{
    assert_int_equal(accumulator_length(self), self->pause_at);
    pauses++;
    accumulator_pause_at(self, spacing_next_checkpoint(self->pause_at));
}

TEST(pauses_come_exactly_at_the_checkpoints)
{
    accumulator fast;
    accumulator_init(&fast, CAPACITY);
    fast.on_pause = pause_again;
    accumulator_pause_at(&fast, spacing_next_checkpoint(0));
    for (int i = 0; i < 800000; i++)
        ak_observe(&fast.output, i % 3);
    /* 50 gaps of 16 reach 800, and then each is 2%: log(1000) / log(1.02) = 349. */
    assert_in_range(pauses, 50 + 347, 50 + 351);
    accumulator_clear(&fast);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(blocks_hold_the_sums_of_consecutive_observations_at_any_scale),
        cmocka_unit_test(the_fast_path_gives_the_same_bits_however_often_it_is_read),
        cmocka_unit_test(a_constant_stays_exact_until_it_varies),
        cmocka_unit_test(a_numerator_counts_without_a_denominator),
        cmocka_unit_test(absorbing_adds_position_by_position),
        cmocka_unit_test(absorbed_constants_vary_only_if_they_differ),
        cmocka_unit_test(a_copy_is_independent_and_can_grow),
        cmocka_unit_test(invalid_observations_are_named_and_left_out),
        cmocka_unit_test(pauses_come_exactly_at_the_checkpoints),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
