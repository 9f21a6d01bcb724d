/* The mean of correlated blocks, and how far it may be from the truth. */
#pragma once

#include "analysis/blocks.h"

/* In the units of the blocks. */
typedef struct spread {
    double mean;           /* NaN if there is no weight */
    double standard_error; /* NaN if there are too few blocks */
    double freedom;        /* degrees of freedom of the standard error */
    double skewness;       /* of the mean */
    double memory;         /* the blocks over which the series remembers its past */
    bool is_resolved;      /* the correlation was seen to die out */
} spread;

/* Of what follows the first `cut` blocks of each row. */
spread spread_of(const blocks *data, size_t cut, output_kind kind);

double spread_half_width(const spread *self, double confidence);

/* Whether the standard error is itself known well enough to stop a run on. */
bool spread_is_reliable(const spread *self);

/* The fewest observations, after the warm-up, to stop a run on. */
uint64_t spread_least_observations(output_kind kind);
