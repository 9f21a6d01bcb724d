#include "analysis/warmup.h"

#include <math.h>

#include "analysis/spread.h"

static size_t mser_cut(const double *sums, const double *weights, size_t count, size_t limit)
{
    double scores[MAX_BLOCKS], best = INFINITY;
    double sum = 0, weight = 0, squares = 0, cross = 0, weight_squares = 0;
    double centre = weights[limit] > 0 ? sums[limit] / weights[limit] : 0;
    for (size_t i = count; i-- > 0;) {
        double term = sums[i] - centre * weights[i];
        sum += term;
        weight += weights[i];
        squares += term * term;
        cross += term * weights[i];
        weight_squares += weights[i] * weights[i];
        double mean = sum / weight;
        scores[i] =
            fabs(squares - 2 * mean * cross + mean * mean * weight_squares) / weight / weight;
        best = i <= limit ? fmin(best, scores[i]) : best;
    }
    size_t cut = 0;
    while (cut < limit && scores[cut] > 1.5 * best)
        cut++;
    return cut;
}

static warmup_cut automatic_cut(const blocks *rows)
{
    double sums[MAX_BLOCKS] = {0}, weights[MAX_BLOCKS] = {0};
    blocks_by_position(rows, sums, weights);
    size_t limit = blocks_typical_length(rows) / 2;
    size_t cut = mser_cut(sums, weights, rows->longest, limit);
    cut += (size_t)ceil(6 * spread_of(rows, cut, OUTPUT_STEADY).memory);
    return (warmup_cut){cut < limit ? cut : limit, cut < limit};
}

warmup_cut warmup_find(const goal *wanted, const sample *data, const blocks *rows)
{
    if (data->kind == OUTPUT_INDEPENDENT || data->is_per_launch)
        return (warmup_cut){0, true};
    if (wanted->warmup.rule == WARMUP_FIXED) {
        uint64_t asked = wanted->warmup.observations;
        uint64_t cut = asked / rows->block_size + (asked % rows->block_size != 0);
        return (warmup_cut){cut < rows->longest ? (size_t)cut : rows->longest, cut < rows->longest};
    }
    return automatic_cut(rows);
}
