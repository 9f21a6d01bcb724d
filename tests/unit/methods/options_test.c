#include <string.h>

#include "analysis/method_settings.h"
#include "settings/method_options.h"
#include "tests/unit/test.h"

static bool set(method_settings *settings, const char *name, const char *text, failure *error)
{
    const option_row *row = option_find(method_options, name);
    assert_non_null(row);
    return option_apply(row, text, settings, error);
}

TEST(each_option_sets_its_own_field)
{
    static const char *const typed[][2] = {
        {"batches", "30"},           {"periodogram-points", "50"},  {"polynomial-degree", "3"},
        {"first-checkpoint", "1e3"}, {"checkpoint-growth", "1.25"}, {"checkpoint-distance", "0.1"},
        {"batch-growth", "4"},       {"correlation-level", "0.05"}, {"batch-spacing", "25%"},
        {"min-cycles", "16"},        {"batch-overlap", "75%"},      {"estimator", "Tin"},
    };
    method_settings found = {0};
    failure error;
    for (size_t i = 0; method_options[i].name; i++)
        assert_true(set(&found, typed[i][0], typed[i][1], &error));
    assert_true(found.batches == 30 && found.periodogram_points == 50);
    assert_true(found.polynomial_degree == 3 && found.first_checkpoint == 1000);
    assert_true(found.checkpoint_growth == 1.25 && found.checkpoint_distance == 0.1);
    assert_true(found.batch_growth == 4 && found.correlation_level == 0.05);
    assert_true(found.batch_spacing == 0.25 && found.batch_overlap == 0.75);
    assert_true(found.min_cycles == 16 && found.estimator == RATIO_TIN);
}

TEST(values_that_no_method_could_use_are_refused)
{
    method_settings found = {0};
    failure error;
    assert_false(set(&found, "batches", "1", &error));
    assert_false(set(&found, "polynomial-degree", "4", &error));
    assert_false(set(&found, "checkpoint-growth", "1", &error));
    assert_false(set(&found, "estimator", "best", &error));
    assert_non_null(strstr(error.text, "fieller"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_option_sets_its_own_field),
        cmocka_unit_test(values_that_no_method_could_use_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
