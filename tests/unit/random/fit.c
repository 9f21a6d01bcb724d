#include "tests/unit/random/fit.h"

#include <float.h>
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_errno.h>

#include "tests/unit/test.h"

enum {
    BODY_BINS = 64,
    MAX_BINS = 128,
    LEAST_EXPECTED = 20, /* draws in a bin, for the chi-squared distribution to hold */
};

typedef struct bins {
    size_t count;
    double edge[MAX_BINS]; /* each bin's largest value */
    double cdf[MAX_BINS];
} bins;

/* The least x whose cdf reaches the level. The search widens from 0, to keep GSL in its range. */
static double quantile(const law *subject, double level)
{
    double low = -1, high = 1;
    while (low > -DBL_MAX && subject->cdf(low, subject->parameters) >= level)
        low = fmax(2 * low, -DBL_MAX);
    while (high < DBL_MAX && subject->cdf(high, subject->parameters) < level)
        high = fmin(2 * high, DBL_MAX);
    for (;;) {
        double middle = low / 2 + high / 2;
        if (middle <= low || middle >= high)
            return high;
        *(subject->cdf(middle, subject->parameters) < level ? &low : &high) = middle;
    }
}

static void add_edge(bins *self, const law *subject, double level, double least)
{
    double edge = quantile(subject, level);
    double cdf = subject->cdf(edge, subject->parameters);
    double previous = self->count ? self->cdf[self->count - 1] : 0;
    assert_true(cdf >= 0 && cdf <= 1 + DBL_EPSILON);
    if (cdf - previous >= least && 1 - cdf >= least) {
        self->edge[self->count] = edge;
        self->cdf[self->count++] = cdf;
    }
}

/* Equal bins, with the outer two halved again and again. */
static bins make_bins(const law *subject, size_t draws)
{
    bins self = {0};
    double least = LEAST_EXPECTED / (double)draws;
    int halvings = (int)log2(1 / (least * BODY_BINS));
    for (int i = halvings; i > 0; i--)
        add_edge(&self, subject, ldexp(1. / BODY_BINS, -i), least);
    for (int i = 1; i < BODY_BINS; i++)
        add_edge(&self, subject, (double)i / BODY_BINS, least);
    for (int i = 1; i <= halvings; i++)
        add_edge(&self, subject, 1 - ldexp(1. / BODY_BINS, -i), least);
    assert_true(self.count > 0);
    self.cdf[self.count] = 1;
    for (size_t i = self.count++; i < MAX_BINS; i++)
        self.edge[i] = INFINITY;
    return self;
}

static size_t bin_of(const bins *self, double value)
{
    size_t bin = 0;
    for (size_t step = MAX_BINS / 2; step > 0; step /= 2)
        bin += step * (value > self->edge[bin + step - 1]);
    return bin;
}

double fit_p_value(const law *subject, size_t draws)
{
    gsl_set_error_handler_off(); /* it counts underflow in a far tail as an error */
    bins layout = make_bins(subject, draws);
    double seen[MAX_BINS] = {0};
    ak_rng *stream = ak_stream_new(1, 0, subject->name);
    for (size_t i = 0; i < draws; i++) {
        double value = subject->draw(stream, subject->parameters);
        if (isnan(value))
            fail_msg("%s drew NaN", subject->name);
        seen[bin_of(&layout, value)]++;
    }
    ak_stream_free(stream);

    double statistic = 0;
    for (size_t i = 0; i < layout.count; i++) {
        double expected = (double)draws * (layout.cdf[i] - (i ? layout.cdf[i - 1] : 0));
        statistic += pow(seen[i] - expected, 2) / expected;
    }
    return gsl_cdf_chisq_Q(statistic, (double)layout.count - 1);
}

void assert_fits(const law *subjects, size_t count, size_t draws)
{
    for (size_t i = 0; i < count; i++) {
        double p_value = fit_p_value(&subjects[i], draws);
        if (!(p_value > FIT_LEVEL))
            fail_msg("%s does not fit: p is %g", subjects[i].name, p_value);
    }
}
