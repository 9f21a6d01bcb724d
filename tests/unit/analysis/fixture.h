/* Outputs given by a formula, and samples that tests fill by hand. */
#pragma once

#include "analysis/estimate.h"
#include "bench/coverage/processes.h"
#include "tests/unit/test.h"

/* The observation at a position of a replication. */
typedef double formula(ak_rng *stream, uint64_t position);

/* The default goal, for a steady output that follows the formula. The process that it points to
 * lasts until the next call. */
experiment experiment_on(formula *values, size_t engines);
experiment quantile_experiment_on(formula *values, double probability, size_t engines);
experiment experiment_named(const char *process_name, size_t engines);

enum {
    MOST_SERIES = 64
};

typedef struct handmade {
    summary summaries[MOST_SERIES];
    const summary *series[MOST_SERIES];
    sample data;
} handmade;

/* Adds a replication, with its own stream, to a sample that started as zeros. */
summary *handmade_add(handmade *self, formula *values, uint64_t length);
void handmade_clear(handmade *self);

/* A look with no past. */
estimate look_once(const goal *wanted, const sample *data);

double standard_normals(ak_rng *stream, uint64_t position);

/* The text of the note on this topic, which must exist. */
const char *note_on(const estimate *found, const char *topic);

#define assert_contains(text, part) assert_non_null(strstr(text, part))
#define assert_covers(found, truth) assert_near((found).value, truth, (found).half_width)
/* For a single run, whose interval may be among the 5% that miss. */
#define assert_nearly_covers(found, truth) assert_near((found).value, truth, 2 * (found).half_width)

/* Defines a formula from an expression in `stream` and `position`. */
#define FORMULA(name, expression)                                                                  \
    static double name(ak_rng *stream __attribute__((unused)),                                     \
                       uint64_t position __attribute__((unused)))                                  \
    {                                                                                              \
        return expression;                                                                         \
    }
