#include "random/parameters.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/failure.h"

void refuse_parameter(const char *function, const char *name, double value, const char *rule)
{
    /* A probability that rounding took just past 1 must not be shown as 1. */
    char text[32];
    snprintf(text, sizeof text, "%.15g", value);
    if (strtod(text, NULL) != value)
        snprintf(text, sizeof text, "%.17g", value);
    die(STATUS_FAILED, "%s: %s is %s; it must be %s", function, name,
        isnan(value) ? "not a number" : text, rule);
}
