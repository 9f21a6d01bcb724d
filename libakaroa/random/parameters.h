/* Checks of a distribution's parameters. A bad one ends the model, with a message that names the
 * calling function, the parameter and its value. */
#pragma once

#include <float.h>
#include <math.h>
#include <stdbool.h>

_Noreturn void refuse_parameter(const char *function, const char *name, double value,
                                const char *rule) __attribute__((cold));

#define REQUIRE(is_valid, value, rule)                                                             \
    ((is_valid) ? (void)0 : refuse_parameter(__func__, #value, (double)(value), rule))

#define REQUIRE_FINITE(value) REQUIRE(fabs(value) <= DBL_MAX, value, "finite")
#define REQUIRE_POSITIVE(value)                                                                    \
    REQUIRE((value) > 0 && (value) <= DBL_MAX, value, "finite and above 0")
#define REQUIRE_NOT_NEGATIVE(value)                                                                \
    REQUIRE((value) >= 0 && (value) <= DBL_MAX, value, "finite and at least 0")
#define REQUIRE_PROBABILITY(value) REQUIRE((value) >= 0 && (value) <= 1, value, "from 0 to 1")
