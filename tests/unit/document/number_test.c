/* Numbers and words as people type them. */
#include "tests/unit/test.h"

#include "base/memory.h"
#include "settings/number.h"
#include "settings/spelling.h"

TEST(numbers_are_read_in_their_usual_spellings)
{
    static const struct {
        const char *text;
        double value;
    } cases[] = {{"1e-3", 0.001}, {"5%", 0.05},       {" 0.7 % ", 0.007},  {"1_000", 1000},
                 {".5", 0.5},     {"+2.", 2},         {"\u22121.5", -1.5}, {"1E+2", 100},
                 {"010", 10},     {"1 / 3", 1.0 / 3}, {"1e1%", 0.1},       {"\u00a07\t", 7}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        double value;
        failure error;
        assert_true(number_parse(cases[i].text, &value, &error));
        assert_near(value, cases[i].value, 0);
    }
}

TEST(a_bad_number_gets_its_cause)
{
    static const char *const cases[][2] = {
        {"0,5", "has a decimal comma; write 0.5"},
        {"0,125", "has a decimal comma; write 0.125"},
        {"1.234,5", "has a decimal comma; write 1234.5"},
        {"1,000", "has a decimal comma or a thousands separator; write 1.000 or 1000"},
        {"1,000,000", "has commas between its digits; write 1000000"},
        {"1,2,3", "is not one number"},
        {"", "is empty; a number is needed"},
        {"nan", "is not a number"},
        {"inf", "is not a number"},
        {"0x10", "is not a number"},
        {"1_", "is not a number"},
        {"%", "is not a number"},
        {"1 2", "is not a number"},
        {"1/0", "divides by 0"},
        {"1e999", "is too large"},
        {"1e-999", "is too close to 0"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        double value = 7;
        failure error;
        assert_false(number_parse(cases[i][0], &value, &error));
        assert_string_equal(error.text, cases[i][1]);
        assert_near(value, 7, 0);
    }
}

TEST(the_nearest_word_is_offered_only_if_it_is_near)
{
    static const char *const words[] = {"service", "servers", "max-time", "precision"};
    assert_string_equal(spelling_nearest("sevrice", words, 4), "service");
    assert_string_equal(spelling_nearest("Server", words, 4), "servers");
    assert_string_equal(spelling_nearest("prec", words, 4), "precision");
    assert_null(spelling_nearest("colour", words, 4));
    assert_null(spelling_nearest("", words, 4));
    assert_true(spelling_same("MAX_Time", "max-time"));
    assert_false(spelling_same("max", "max-time"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_are_read_in_their_usual_spellings),
        cmocka_unit_test(a_bad_number_gets_its_cause),
        cmocka_unit_test(the_nearest_word_is_offered_only_if_it_is_near),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
