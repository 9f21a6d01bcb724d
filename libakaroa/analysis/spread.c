#include "analysis/spread.h"

#include <gsl/gsl_cdf.h>
#include <math.h>
#include <stdlib.h>

#include "base/memory.h"

enum {
    MAX_RUNGS = 12
};

typedef struct rung {
    double squares, neighbours, cubes, fourths, weight_squares, weight_neighbours;
} rung;

static void climb(double *residuals, double *weights, size_t count, rung *rungs)
{
    for (rung *step = rungs; step < rungs + MAX_RUNGS; step++) {
        for (size_t i = 0; i < count; i++) {
            double square = residuals[i] * residuals[i];
            step->squares += square;
            step->cubes += square * residuals[i];
            step->fourths += square * square;
            step->weight_squares += weights[i] * weights[i];
            if (i > 0) {
                step->neighbours += residuals[i] * residuals[i - 1];
                step->weight_neighbours += weights[i] * weights[i - 1];
            }
        }
        for (size_t i = 0; i < count; i += 2) {
            residuals[i / 2] = residuals[i] + (i + 1 < count ? residuals[i + 1] : 0);
            weights[i / 2] = weights[i] + (i + 1 < count ? weights[i + 1] : 0);
        }
        count = (count + 1) / 2;
    }
}

spread spread_of(const blocks *data, size_t cut, output_kind kind)
{
    spread result = {.mean = blocks_mean(data, cut), .standard_error = NAN};
    rung rungs[MAX_RUNGS] = {0};
    double residuals[MAX_BLOCKS], weights[MAX_BLOCKS], total = 0;
    for (const block_row *row = data->rows; row < data->rows + data->count; row++) {
        size_t count = row->count > cut ? row->count - cut : 0;
        for (size_t i = 0; i < count; i++) {
            total += weights[i] = row->weights[cut + i];
            residuals[i] = row->sums[cut + i] - result.mean * weights[i];
        }
        climb(residuals, weights, count, rungs);
    }
    bool is_steady = kind == OUTPUT_STEADY;
    size_t level = 0;
    while (is_steady && level + 2 < MAX_RUNGS &&
           fmax(rungs[level].neighbours, 0) > 0.25 * rungs[level].squares)
        level++;
    const rung *at = &rungs[level], *above = at + is_steady;
    double overlap = (at->weight_squares + 2 * is_steady * at->weight_neighbours) / total / total;
    if (!(overlap < 0.9))
        return result;
    double variance = (at->squares + 2 * is_steady * fmax(at->neighbours, 0)) / (1 - overlap);
    result.standard_error = sqrt(variance) / total;
    result.freedom = 1 / overlap - 1;
    result.is_resolved = true;
    if (above->squares > 0) {
        double excess = above->fourths / above->squares / above->squares -
                        3 * above->weight_squares / total / total;
        result.freedom = 2 / (2 / result.freedom + fmax(excess, 0));
        result.skewness = above->cubes / pow(above->squares, 1.5);
        result.memory = ldexp(2 * fmax(at->neighbours, 0) / at->squares, (int)level);
    }
    return result;
}

double spread_half_width(const spread *self, double confidence)
{
    if (isnan(self->standard_error))
        return NAN;
    double z = gsl_cdf_ugaussian_Qinv((1 - confidence) / 2);
    double t = gsl_cdf_tdist_Qinv((1 - confidence) / 2, fmax(self->freedom, 1));
    return (t + 1.5 * fabs(self->skewness) * (2 * z * z + 1) / 6) * self->standard_error;
}

bool spread_is_reliable(const spread *self)
{
    return self->is_resolved && self->freedom >= 30;
}

uint64_t spread_least_observations(output_kind kind)
{
    return kind == OUTPUT_STEADY ? 4096 : 30;
}
