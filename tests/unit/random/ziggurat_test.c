#include "random/ziggurat.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>

#include "base/memory.h"
#include "tests/unit/random/fit.h"
#include "tests/unit/test.h"

typedef struct shape {
    const ziggurat *layers;
    double (*draw_of)(ak_rng *stream, uint64_t word);
    double (*density)(double x, double scale);
    double (*tail)(double x, double scale);
} shape;

static const shape shapes[] = {
    {&exponential_ziggurat, exponential_of, gsl_ran_exponential_pdf, gsl_cdf_exponential_Q},
    {&normal_ziggurat, normal_of, gsl_ran_gaussian_pdf, gsl_cdf_gaussian_Q},
};

TEST(layers_have_equal_areas)
{
    ziggurats_build();
    for (const shape *s = shapes; s < shapes + COUNT_OF(shapes); s++) {
        const double *width = s->layers->width;
        double area = width[1] * s->density(width[1], 1) + s->tail(width[1], 1);
        assert_near(width[0] * s->density(width[1], 1) / area, 1, 1e-12);
        for (size_t i = 1; i < LAYERS; i++) {
            double height = s->density(width[i + 1], 1) - s->density(width[i], 1);
            assert_near(width[i] * height / area, 1, 1e-9);
        }
    }
}

TEST(the_quick_test_passes_no_point_outside_the_layer_above)
{
    ziggurats_build();
    for (const shape *s = shapes; s < shapes + COUNT_OF(shapes); s++) {
        for (uint64_t i = 0; i < LAYERS - 1; i++) {
            uint64_t largest = ((uint64_t)s->layers->sure_below[i] << 48) - LAYERS + i;
            assert_true(ziggurat_is_sure(s->layers, largest));
            assert_false(ziggurat_is_sure(s->layers, largest + LAYERS));
            assert_true(ziggurat_point(s->layers, largest) < s->layers->width[i + 1]);
        }
        assert_false(ziggurat_is_sure(s->layers, LAYERS - 1));
    }
}

/* The wedges hold too little of the whole for a test of fit to see a fault in them. */
TEST(a_point_in_a_wedge_is_kept_as_often_as_it_lies_under_the_density)
{
    const int tries = 20000;
    ak_rng *stream = ak_stream_new(1, 0, "wedges");
    for (const shape *s = shapes; s < shapes + COUNT_OF(shapes); s++) {
        for (uint64_t i = 1; i < LAYERS; i += (LAYERS - 2) / 2) {
            double outer = s->layers->width[i], inner = s->layers->width[i + 1];
            double across = (0.7 * inner + 0.3 * outer) / outer;
            uint64_t word = (uint64_t)(across * 0x1p52) << UNUSED_BITS | i;
            double point = ziggurat_point(s->layers, word);
            double kept = 0;
            for (int n = 0; n < tries; n++)
                kept += s->draw_of(stream, word) == point;
            double share = (s->density(point, 1) - s->density(outer, 1)) /
                           (s->density(inner, 1) - s->density(outer, 1));
            assert_near(kept / tries, share, 4.5 * sqrt(share * (1 - share) / tries));
        }
    }
    ak_stream_free(stream);
}

#define TAIL_WORD (UINT64_MAX << UNUSED_BITS)

static double tail_cdf(const shape *s, double x)
{
    return fmax(0, 1 - s->tail(x, 1) / s->tail(s->layers->width[1], 1));
}

DEFINE_LAW(exponential_tail, exponential_of(s, TAIL_WORD), tail_cdf(&shapes[0], x))
DEFINE_LAW(normal_tail, -normal_of(s, TAIL_WORD | LAYERS), tail_cdf(&shapes[1], x))
DEFINE_LAW(exponential, ak_exponential(s, 1), gsl_cdf_exponential_P(x, 1))
DEFINE_LAW(normal, ak_normal(s, 0, 1), gsl_cdf_ugaussian_P(x))

TEST(the_tails_fit)
{
    ziggurats_build();
    const law laws[] = {LAW(exponential_tail, 0), LAW(normal_tail, 0)};
    assert_fits(laws, COUNT_OF(laws), 500000);
}

TEST(the_whole_fits_out_to_the_tails)
{
    const law laws[] = {LAW(exponential, 0), LAW(normal, 0)};
    assert_fits(laws, COUNT_OF(laws), 5000000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(layers_have_equal_areas),
        cmocka_unit_test(the_quick_test_passes_no_point_outside_the_layer_above),
        cmocka_unit_test(a_point_in_a_wedge_is_kept_as_often_as_it_lies_under_the_density),
        cmocka_unit_test(the_tails_fit),
        cmocka_unit_test(the_whole_fits_out_to_the_tails),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
