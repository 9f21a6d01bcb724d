#include <gsl/gsl_cdf.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"
#include "random/kernels.h"
#include "tests/unit/random/fit.h"
#include "tests/unit/test.h"

/* From the reference implementation, started at 1, 2, 3, 4, as listed in rand_xoshiro's tests. */
static const uint64_t xoshiro_outputs[] = {
    41943041U,
    58720359U,
    3588806011781223U,
    3591011842654386U,
    9228616714210784205U,
    9973669472204895162U,
    14011001112246962877U,
    12406186145184390807U,
    15849039046786891736U,
    10450023813501588000U,
};

TEST(every_lane_of_every_kernel_is_xoshiro256_plus_plus)
{
    for (const kernels *const *version = kernels_supported(); *version; version++) {
        kernels_use(*version);
        for (size_t lane = 0; lane < LANES; lane++) {
            ak_rng stream = {.used = BUFFER_WORDS, .spare = {1, 2, 3, 4}};
            for (size_t i = 0; i < STATE_WORDS; i++)
                stream.lanes[i][lane] = i + 1;
            for (size_t step = 0; step < 3 * BUFFER_WORDS / LANES; step++) {
                uint64_t expected = generator_spare_word(&stream);
                if (step < COUNT_OF(xoshiro_outputs))
                    assert_int_equal(expected, xoshiro_outputs[step]);
                for (size_t i = 0; i < LANES; i++)
                    assert_int_equal(generator_word(&stream), i == lane ? expected : 0);
            }
        }
    }
}

TEST(philox_gives_the_known_answers_of_random123)
{
    struct {
        uint64_t block[4], key[2], expected[4];
    } cases[] = {
        {{0},
         {0},
         {0x16554d9eca36314c, 0xdb20fe9d672d0fdc, 0xd7e772cee186176b, 0x7e68b68aec7ba23b}},
        {{UINT64_MAX, UINT64_MAX, UINT64_MAX, UINT64_MAX},
         {UINT64_MAX, UINT64_MAX},
         {0x87b092c3013fe90b, 0x438c3c67be8d0224, 0x9cc7d7c69cd777b6, 0xa09caebf594f0ba0}},
        {{0x243f6a8885a308d3, 0x13198a2e03707344, 0xa4093822299f31d0, 0x082efa98ec4e6c89},
         {0x452821e638d01377, 0xbe5466cf34e90c6c},
         {0xa528f45403e61d95, 0x38c72dbd566e9788, 0xa5a1610e72fd18b5, 0x57bd43b5e52b7fe6}},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        philox(cases[i].block, cases[i].key);
        assert_memory_equal(cases[i].block, cases[i].expected, sizeof cases[i].block);
    }
}

TEST(uniforms_stay_clear_of_zero_and_one)
{
    assert_near(uniform_of(0), 0x1p-53, 0);
    assert_near(uniform_of(UINT64_MAX), 1 - 0x1p-53, 0);
}

enum neighbour {
    BY_SEED,
    BY_REPLICATION,
    BY_NAME,
    BY_END_OF_LONG_NAME,
    BY_LANE
};

static double first_draw(enum neighbour kind, uint64_t number)
{
    char name[64];
    snprintf(name, sizeof name, "%0*d", kind == BY_END_OF_LONG_NAME ? 40 : 1,
             kind >= BY_NAME ? (int)number : 0);
    ak_rng *stream =
        ak_stream_new(kind == BY_SEED ? number : 0, kind == BY_REPLICATION ? number : 0, name);
    double draw = ak_uniform(stream);
    ak_stream_free(stream);
    return draw;
}

/* Two draws as one number, which is uniform only if they are independent. */
static double paired(double first, double second)
{
    return (floor(8 * first) + second) / 8;
}

static double next_neighbours(ak_rng *stream, enum neighbour kind)
{
    static uint64_t number;
    number += 2;
    double first = kind == BY_LANE ? ak_uniform(stream) : first_draw(kind, number);
    return paired(first, kind == BY_LANE ? ak_uniform(stream) : first_draw(kind, number + 1));
}

DEFINE_LAW(neighbours, next_neighbours(s, (enum neighbour)p[0]), gsl_cdf_flat_P(x, 0, 1))

TEST(neighbouring_streams_are_independent_from_the_first_draw)
{
    const law laws[] = {LAW(neighbours, BY_SEED), LAW(neighbours, BY_REPLICATION),
                        LAW(neighbours, BY_NAME), LAW(neighbours, BY_END_OF_LONG_NAME),
                        LAW(neighbours, BY_LANE)};
    assert_fits(laws, COUNT_OF(laws), 10000);
}

TEST(a_named_stream_follows_the_seed_and_replication_and_a_copy_follows_it)
{
    ak_rng *expected = ak_stream_new(42, 7, "arrivals");
    for (int i = 0; i < 5; i++)
        assert_near(ak_uniform(ak_stream("arrivals")), ak_uniform(expected), 0);
    ak_rng *copy = ak_stream_copy(expected);
    ak_stream_free(expected);
    for (int i = 0; i < 5000; i++)
        assert_near(ak_normal(copy, 0, 1), ak_normal(ak_stream("arrivals"), 0, 1), 0);
    ak_stream_free(copy);
}

enum {
    THREADS = 4,
    NAMES = 5000
};

static void *find_streams(void *found)
{
    for (int i = 0; i < NAMES; i++) {
        char name[32];
        snprintf(name, sizeof name, "node %d", i);
        ((ak_rng **)found)[i] = ak_stream(name);
    }
    return NULL;
}

TEST(threads_get_the_same_stream_for_the_same_name)
{
    static ak_rng *found[THREADS][NAMES];
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++)
        assert_int_equal(pthread_create(&threads[i], NULL, find_streams, found[i]), 0);
    for (int i = 0; i < THREADS; i++) {
        pthread_join(threads[i], NULL);
        assert_memory_equal(found[i], found[0], sizeof found[0]);
    }
    for (int i = 1; i < NAMES; i++)
        assert_ptr_not_equal(found[0][i], found[0][i - 1]);
}

int main(void)
{
    setenv("AKAROA_RUN_SEED", "42", 1);
    setenv("AKAROA_REPLICATION", "7", 1);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_lane_of_every_kernel_is_xoshiro256_plus_plus),
        cmocka_unit_test(philox_gives_the_known_answers_of_random123),
        cmocka_unit_test(uniforms_stay_clear_of_zero_and_one),
        cmocka_unit_test(neighbouring_streams_are_independent_from_the_first_draw),
        cmocka_unit_test(a_named_stream_follows_the_seed_and_replication_and_a_copy_follows_it),
        cmocka_unit_test(threads_get_the_same_stream_for_the_same_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
