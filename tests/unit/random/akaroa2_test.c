#include <gsl/gsl_cdf.h>
#include <stdlib.h>

#include "akaroa2/akaroa.H"
#include "akaroa2/akaroa/distributions.H"
#include "base/memory.h"
#include "tests/unit/random/fit.h"
#include "tests/unit/test.h"

/* These calls have a stream of their own. */
#define DEFINE_OLD_LAW(name, draw, cdf) DEFINE_LAW(name, ((void)s, draw), cdf)

DEFINE_OLD_LAW(real, AkRandomReal(), gsl_cdf_flat_P(x, 0, 1))
DEFINE_OLD_LAW(whole, AkRandom(), gsl_cdf_flat_P(floor(x), 0, 2147483646))
DEFINE_OLD_LAW(uniform, Uniform(p[0], p[1]), gsl_cdf_flat_P(x, 2, 5))
DEFINE_OLD_LAW(die, UniformInt(1, 6), gsl_cdf_flat_P(floor(x), 0, 6))
DEFINE_OLD_LAW(normal, Normal(3, 2), gsl_cdf_gaussian_P(x - 3, 2))
DEFINE_OLD_LAW(exponential, Exponential(3), gsl_cdf_exponential_P(x, 3))
DEFINE_OLD_LAW(erlang, Erlang(6, 3), gsl_cdf_gamma_P(x, 4, 1.5))
/* Phases of mean 2 and 18, nine to one, have the mean 3.6 and the second moment 72. */
DEFINE_OLD_LAW(hyperexponential, HyperExponential(3.6, sqrt(72 - 3.6 * 3.6)),
               0.9 * gsl_cdf_exponential_P(x, 2) + 0.1 * gsl_cdf_exponential_P(x, 18))
/* The exponential of a standard normal has the mean sqrt(e) and the variance e (e - 1). */
DEFINE_OLD_LAW(lognormal, LogNormal(sqrt(M_E), sqrt(M_E *(M_E - 1))),
               x <= 0 ? 0 : gsl_cdf_lognormal_P(x, 0, 1))
DEFINE_OLD_LAW(poisson, Poisson(3), x < 0 ? 0 : gsl_cdf_poisson_P((unsigned)x, 3))
DEFINE_OLD_LAW(failures, Geometric0(3), x < 0 ? 0 : gsl_cdf_geometric_P((unsigned)x + 1, 0.25))
DEFINE_OLD_LAW(trials, Geometric1(4), x < 0 ? 0 : gsl_cdf_geometric_P((unsigned)x, 0.25))
DEFINE_OLD_LAW(binomial, Binomial(9, 0.2), x < 0 ? 0 : gsl_cdf_binomial_P((unsigned)x, 0.2, 9))

TEST(the_distributions_take_akaroa2s_parameters)
{
    const law laws[] = {
        LAW(real, 0),        LAW(whole, 0),    LAW(uniform, 2, 5),
        LAW(uniform, 5, 2),  LAW(die, 0),      LAW(normal, 0),
        LAW(exponential, 0), LAW(erlang, 0),   LAW(hyperexponential, 0),
        LAW(lognormal, 0),   LAW(poisson, 0),  LAW(failures, 0),
        LAW(trials, 0),      LAW(binomial, 0),
    };
    assert_fits(laws, COUNT_OF(laws), 100000);
}

TEST(no_spread_gives_the_mean)
{
    assert_near(Erlang(3, 0), 3, 0);
    assert_near(LogNormal(3, 0), 3, 0);
    assert_int_equal(Geometric0(0), 0);
    assert_int_equal(Geometric1(1), 1);
}

int main(void)
{
    setenv("AKAROA_RUN_SEED", "1", 1);
    setenv("AKAROA_REPLICATION", "0", 1);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_distributions_take_akaroa2s_parameters),
        cmocka_unit_test(no_spread_gives_the_mean),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
