#include <float.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "akaroa_random.h"
#include "tests/unit/test.h"

static ak_rng *s;
static FILE *child_errors;

static bool is_child(void)
{
    child_errors = tmpfile();
    fflush(NULL);
    if (fork() != 0)
        return false;
    dup2(fileno(child_errors), STDERR_FILENO);
    return true;
}

static void assert_child_said(const char *expected)
{
    int status;
    char message[256] = "";
    wait(&status);
    rewind(child_errors);
    if (!fgets(message, sizeof message, child_errors) || !strstr(message, expected))
        fail_msg("'%s' does not say '%s'", message, expected);
    assert_int_equal(WEXITSTATUS(status), 1);
    fclose(child_errors);
}

#define assert_refused(call, expected)                                                             \
    (is_child() ? ((void)(call), _exit(0)) : assert_child_said(expected))

TEST(the_fast_draws_check_their_parameters)
{
    double values[8];
    assert_refused(ak_exponential(s, -2),
                   "ak_exponential: mean is -2; it must be finite and at least 0");
    assert_refused(ak_exponential(s, INFINITY), "mean is inf");
    assert_refused(ak_exponential(s, NAN), "mean is not a number");
    assert_refused(ak_normal(s, -INFINITY, 1), "ak_normal: mean is -inf");
    assert_refused(ak_normal(s, 5, -0.1), "ak_normal: sd is -0.1;");
    assert_refused(ak_fill_exponential(s, values, 8, -1), "ak_fill_exponential: mean is -1");
    assert_refused(ak_fill_normal(s, values, 8, 0, NAN), "ak_fill_normal: sd is not a number");
}

TEST(continuous_distributions_name_the_bad_parameter)
{
    assert_refused(ak_uniform_between(s, 2, 1), "high is 1; it must be finite and at least low");
    assert_refused(ak_triangular(s, 0, 3, 2), "mode is 3; it must be from low to high");
    assert_refused(ak_erlang(s, 0, 1), "stages is 0");
    assert_refused(ak_gamma(s, 0, 1), "shape is 0; it must be finite and above 0");
    assert_refused(ak_hyperexponential(s, 1, 1, -1), "second_mean is -1");
    assert_refused(ak_lognormal(s, 0, -1), "log_sd is -1");
    assert_refused(ak_weibull(s, 1, -1), "scale is -1");
    assert_refused(ak_pareto(s, 1, 0), "minimum is 0");
}

TEST(discrete_distributions_name_the_bad_parameter)
{
    assert_refused(ak_integer(s, 1, 0), "high is 0; it must be at least low, which is 1");
    assert_refused(ak_bernoulli(s, 1 + DBL_EPSILON), "probability is 1.0000000000000002");
    assert_refused(ak_geometric(s, 0), "probability is 0; it must be from 1e-16 to 1");
    assert_refused(ak_poisson(s, 2e18), "mean is 2e+18");
    assert_refused(ak_binomial(s, -1, 0.5), "trials is -1");
    assert_refused(ak_binomial(s, 5, NAN), "probability is not a number");
    assert_refused(ak_choice(s, NULL, 0), "count is 0");
    assert_refused(ak_choice(s, (double[]){1, -1}, 2), "weights[1] is -1");
    assert_refused(ak_choice(s, (double[]){0, 0}, 2), "the sum of the weights is 0");
    assert_refused(ak_stream(NULL), "ak_stream: the name is NULL");
}

int main(void)
{
    s = ak_stream_new(1, 0, "parameters");
    ak_uniform(s); /* fills the buffer, so that the fast paths are the ones tested */
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_fast_draws_check_their_parameters),
        cmocka_unit_test(continuous_distributions_name_the_bad_parameter),
        cmocka_unit_test(discrete_distributions_name_the_bad_parameter),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
