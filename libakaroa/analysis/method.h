/* The interface behind which every method of analysis stands, and the table of methods. */
#pragma once

#include "analysis/analyser.h"

struct method {
    const char *name;
    const char *description;
    bool needs_lock_step; /* its engines must be analysed at common observation counts */
    /* Called by analyse() for an output that has varied. Fills in what it can of the result, and
     * returns whether its own rule would allow a stop here if the interval is narrow enough. */
    bool (*analyse)(const goal *wanted, const sample *data, analyser_state *state,
                    estimate *result);
};

extern const method auto_method;

/* Ends with NULL. The first is the default. */
extern const method *const methods[];

/* NULL if there is none of that name. */
const method *method_find(const char *name);
