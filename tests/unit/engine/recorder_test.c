/* When a recorder sends checkpoints, and that a receiver can rebuild every summary from them. */
#include "engine/recorder.h"

#include <stdlib.h>

#include "base/memory.h"
#include "engine/checkpoint.h"
#include "engine/identity.h"
#include "tests/unit/test.h"

static struct {
    summary copy;
    uint64_t sequence, count, widest_gap;
    size_t numbers_sent;
} receiver;
static double now;

static double fake_clock(void)
{
    return now;
}

static void on_checkpoint(void *context, Pb__Checkpoint *checkpoint)
{
    (void)context;
    failure error;
    uint64_t before = receiver.copy.length;
    assert_true(checkpoint_check(checkpoint, receiver.sequence, receiver.count > 0, &error));
    for (size_t i = 0; i < checkpoint->n_outputs; i++) {
        assert_true(checkpoint_apply(&receiver.copy, checkpoint->outputs[i]->blocks, &error));
        receiver.numbers_sent += checkpoint->outputs[i]->blocks->n_sums;
    }
    if (receiver.copy.length - before > receiver.widest_gap)
        receiver.widest_gap = receiver.copy.length - before;
    receiver.sequence = checkpoint->sequence;
    receiver.count++;
}

static void on_fault(void *context, const char *text)
{
    (void)context;
    fail_msg("%s", text);
}

static recorder *start(Pb__Setup setup, ak_output **output)
{
    static const recorder_handlers handlers = {on_checkpoint, on_fault, NULL, fake_clock};
    summary_clear(&receiver.copy);
    memset(&receiver, 0, sizeof receiver);
    summary_init(&receiver.copy, 2);
    setup.base = ((Pb__Setup)PB__SETUP__INIT).base;
    setup.block_capacity = MAX_BLOCKS;
    recorder *made = recorder_new(&setup, &handlers, NULL);
    failure error;
    *output = recorder_output(made, "value", OUTPUT_STEADY, &error);
    return made;
}

static void count_up(ak_output *output, int count, double seconds_each)
{
    for (int i = 1; i <= count; i++) {
        now += seconds_each;
        ak_observe(output, i);
    }
}

TEST(changes_alone_rebuild_the_exact_sums_a_few_percent_apart)
{
    ak_output *output;
    recorder *sender = start((Pb__Setup){0}, &output);
    count_up(output, 1000000, 1e-8);
    recorder_finish(sender);
    double size = (double)receiver.copy.block_size;
    assert_int_equal(receiver.copy.length, 1000000);
    for (size_t i = 0; i < summary_full_blocks(&receiver.copy); i++)
        assert_near(receiver.copy.sums[i] + size * receiver.copy.origin,
                    size * ((double)i * size + (size + 1) / 2), 0);
    assert_in_range(receiver.widest_gap, 1, 30000);
    assert_true(receiver.numbers_sent < 100 * receiver.count);
    recorder_free(sender);
}

TEST(a_slow_model_reports_about_once_a_second)
{
    ak_output *output;
    recorder *sender = start((Pb__Setup){0}, &output);
    count_up(output, 10000, 0.25);
    assert_in_range(receiver.widest_gap, 4, 5);
    recorder_free(sender);
}

TEST(within_the_least_gap_a_model_reports_only_doublings_and_its_share_of_a_limit)
{
    ak_output *output;
    recorder *sender = start((Pb__Setup){.min_gap = 0.5, .prompt_from = 50000}, &output);
    count_up(output, 49999, 1e-8);
    assert_int_equal(receiver.count, 12); /* from 16 to about 32768 */
    count_up(output, 1, 1e-8);
    assert_int_equal(receiver.copy.length, 50000);
    recorder_free(sender);
}

TEST(in_lock_step_checkpoints_do_not_depend_on_the_clock_or_on_a_rerun)
{
    const Pb__Setup setups[] = {{.credit = 1}, {.credit = 1, .known_observations = 5000}};
    const double speeds[] = {1e-8, 3};
    uint64_t sequences[2], lengths[2], counts[2];
    for (size_t i = 0; i < 2; i++) {
        ak_output *output;
        recorder *sender = start(setups[i], &output);
        count_up(output, 10000, speeds[i]);
        sequences[i] = receiver.sequence;
        lengths[i] = receiver.copy.length;
        counts[i] = receiver.count;
        recorder_free(sender);
    }
    assert_int_equal(sequences[0], sequences[1]);
    assert_int_equal(lengths[0], lengths[1]);
    assert_true(counts[1] < counts[0] / 2);
}

TEST(blocks_that_do_not_fit_what_came_before_are_refused)
{
    summary source, target;
    summary_init(&source, 8);
    summary_init(&target, 8);
    for (int i = 0; i < 6; i++)
        summary_add(&source, AK_PLAIN, i, 1);
    arena memory = {0};
    failure error;
    Pb__Blocks *later = checkpoint_blocks(&source, (checkpoint_mark){4, source.revision}, &memory);
    assert_false(checkpoint_apply(&target, later, &error));
    Pb__Blocks *whole = checkpoint_blocks(&source, (checkpoint_mark){0}, &memory);
    whole->length = 7;
    assert_false(checkpoint_apply(&target, whole, &error));
    assert_int_equal(target.length, 0);
    arena_clear(&memory);
    summary_clear(&source);
}

static int compare_seeds(const void *first, const void *second)
{
    uint32_t a = *(const uint32_t *)first, b = *(const uint32_t *)second;
    return (a > b) - (a < b);
}

/* Among this many random numbers below 2^31, about 58 pairs would be equal. */
TEST(short_seeds_never_repeat_within_a_point)
{
    const size_t count = 500000;
    uint32_t *seeds = allocate(count, sizeof *seeds);
    for (size_t i = 0; i < count; i++)
        seeds[i] = identity_short_seed((identity){MAX_SEED, i});
    assert_int_not_equal(seeds[0], identity_short_seed((identity){MAX_SEED - 1, 0}));
    qsort(seeds, count, sizeof *seeds, compare_seeds);
    for (size_t i = 1; i < count; i++)
        assert_true(seeds[i - 1] < seeds[i]);
    assert_true(seeds[0] >= 1 && seeds[count - 1] <= INT32_MAX);
    free(seeds);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(changes_alone_rebuild_the_exact_sums_a_few_percent_apart),
        cmocka_unit_test(a_slow_model_reports_about_once_a_second),
        cmocka_unit_test(
            within_the_least_gap_a_model_reports_only_doublings_and_its_share_of_a_limit),
        cmocka_unit_test(in_lock_step_checkpoints_do_not_depend_on_the_clock_or_on_a_rerun),
        cmocka_unit_test(blocks_that_do_not_fit_what_came_before_are_refused),
        cmocka_unit_test(short_seeds_never_repeat_within_a_point),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
