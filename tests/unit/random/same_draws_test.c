/* A published seed must give its result for ever, on every machine. This test pins today's draws;
 * the other tests show that they are right. */
#include "random/kernels.h"
#include "tests/unit/test.h"

static uint64_t digest_of_draws(void)
{
    ak_rng *s = ak_stream_new(2024, 3, "a name of more than sixteen bytes: é");
    uint64_t digest = 0;
    for (int i = 0; i < 20000; i++) {
        double draws[32];
        int n = 0; /* one statement a draw, since an initialiser's order is not fixed */
        draws[n++] = ak_uniform(s);
        draws[n++] = ak_uniform_between(s, -0.3, 0.9);
        draws[n++] = (double)ak_integer(s, -5, 1000);
        draws[n++] = ak_bernoulli(s, 0.3);
        draws[n++] = ak_exponential(s, 0.7);
        draws[n++] = ak_erlang(s, 1 + (unsigned)i % 8, 0.7);
        draws[n++] = ak_gamma(s, i % 2 ? 0.3 : 2.7, 0.7);
        draws[n++] = ak_hyperexponential(s, 0.3, 0.7, 9);
        draws[n++] = ak_normal(s, 0.1, 0.7);
        draws[n++] = ak_lognormal(s, 0.1, 0.7);
        draws[n++] = ak_weibull(s, 1.3, 0.7);
        draws[n++] = ak_pareto(s, 1.3, 0.7);
        draws[n++] = ak_triangular(s, 0.1, 0.3, 0.7);
        draws[n++] = (double)ak_poisson(s, i % 2 ? 3.3 : 77.7);
        draws[n++] = (double)ak_geometric(s, 0.01);
        draws[n++] = (double)ak_binomial(s, i % 2 ? 12 : 500, 0.3);
        draws[n++] = (double)ak_choice(s, (const double[]){0.1, 0.7, 0.3}, 3);
        while (n > 0)
            digest = ROTATED(digest, 5) * 1000003 + bits_of(draws[--n]);
    }
    ak_stream_free(s);
    return digest;
}

TEST(draws_never_change)
{
    for (const kernels *const *version = kernels_supported(); *version; version++) {
        kernels_use(*version);
        assert_int_equal(digest_of_draws(), 0xd461a38f3567c91fU);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(draws_never_change),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
