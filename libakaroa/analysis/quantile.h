/* A quantile and its interval, by Woodruff's method: the share of observations below the estimate
 * is a mean like any other, and the distribution turns its interval into one for the quantile. */
#pragma once

#include "analysis/analyser.h"

/* As a method's analyse(): fills in the result, and returns whether the interval can be trusted. */
bool quantile_estimate(const goal *wanted, double probability, const sample *data,
                       estimate *result);
