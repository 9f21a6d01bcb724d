/* Outputs that have troubled other tools: awkward KIND [X [Y]]. */
#include <akaroa.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static double x, y;
static ak_rng *draws;

static void normal(void)
{
    for (;;)
        ak_observation(ak_normal(draws, x, y));
}

static void bernoulli(void)
{
    for (;;)
        ak_observation(ak_bernoulli(draws, x));
}

static void constant_beside_normal(void)
{
    ak_output *fixed = ak_steady("fixed"), *ordinary = ak_steady("ordinary");
    for (;;) {
        ak_observe(fixed, x);
        ak_observe(ordinary, ak_normal(draws, 10, 10));
    }
}

static void alternating(void)
{
    for (unsigned long i = 0;; i++)
        ak_observation((double)(i % 2));
}

static void autoregressive(void)
{
    for (double deviation = 0;;) {
        deviation = x * deviation + ak_normal(draws, 0, 1);
        ak_observation(10 + deviation);
    }
}

/* Replication 1 observes x with weight y at position 5000. */
static void invalid(void)
{
    ak_output *output = ak_steady("level");
    const char *replication = getenv("AKAROA_REPLICATION");
    bool is_chosen = replication && strcmp(replication, "1") == 0;
    for (long i = 1;; i++) {
        bool is_due = is_chosen && i == 5000;
        ak_observe_weighted(output, is_due ? x : ak_normal(draws, 3, 1), is_due ? y : 1);
    }
}

static void own_generator(void)
{
    ak_rng *same = ak_stream_new(5, 0, "the same in every replication");
    for (;;)
        ak_observation(ak_exponential(same, 1));
}

static void unobserved(void)
{
    ak_steady("forgotten");
    normal();
}

static void ratio(void)
{
    ak_output *output = ak_independent("cycle");
    for (;;) {
        double length = ak_exponential(draws, 2);
        ak_observe_ratio(output, length * length, length); /* E[L^2] / E[L] = 4 */
    }
}

static void suggesting(void)
{
    ak_output *tight = ak_steady("tight"), *noise = ak_steady("noise");
    ak_suggest_precision(tight, x);
    ak_suggest_confidence(tight, 0.99);
    ak_watch(noise);
    for (;;) {
        ak_observe(tight, ak_normal(draws, 1, 1));
        ak_observe(noise, ak_normal(draws, 0, 1));
    }
}

/* Starts at 1000 for x observations. */
static void step(void)
{
    for (double i = 0;; i++) // NOLINT(clang-analyzer-security.FloatLoopCounter): whole numbers
        ak_observation(ak_normal(draws, i < x ? 1000 : 1, 1));
}

/* The rest end by themselves. */

static void slow_when_high(void)
{
    double value = ak_exponential(draws, 1);
    usleep((useconds_t)(x * value));
    ak_observation(value);
}

static void crash_sometimes(void)
{
    ak_observation(ak_uniform(draws) + 1);
    if (ak_bernoulli(draws, x))
        abort();
}

/* Launches of 1 to 9 observations, each equal to that number: the launches' means average 5. */
static void uneven(void)
{
    int64_t count = ak_integer(draws, 1, 9);
    for (int64_t i = 0; i < count; i++)
        ak_observation((double)count);
}

static void finite_launch(void)
{
    for (long i = 0; i < (long)x; i++)
        ak_observation(ak_exponential(draws, 1));
}

static void numbered(void)
{
    const char *replication = getenv("AKAROA_REPLICATION");
    ak_observation(replication ? strtod(replication, NULL) : 0);
}

static const struct {
    const char *name;
    void (*run)(void);
} kinds[] = {
    {"normal", normal},
    {"bernoulli", bernoulli},
    {"constant", constant_beside_normal},
    {"alternating", alternating},
    {"autoregressive", autoregressive},
    {"invalid", invalid},
    {"own-generator", own_generator},
    {"unobserved", unobserved},
    {"ratio", ratio},
    {"suggesting", suggesting},
    {"step", step},
    {"slow-when-high", slow_when_high},
    {"crash-sometimes", crash_sometimes},
    {"uneven", uneven},
    {"finite", finite_launch},
    {"numbered", numbered},
};

int main(int argc, char **argv)
{
    x = argc > 2 ? strtod(argv[2], NULL) : 1;
    y = argc > 3 ? strtod(argv[3], NULL) : 1;
    draws = ak_stream("draws");
    for (size_t i = 0; argc > 1 && i < sizeof kinds / sizeof *kinds; i++) {
        if (strcmp(argv[1], kinds[i].name) == 0) {
            kinds[i].run();
            return 0;
        }
    }
    fputs("no such kind\n", stderr);
    return 2;
}
