/* Times of the paper's step and of the product: CPU time for one thread, wall-clock time for two.
 */
#pragma once

#include "tests/unit/aknet/paper_step.h"

enum {
    TRANSITIONS = 100000 /* as in the paper */
};

/* How the second worker gets the path. */
typedef enum delivery {
    DELIVERY_NONE,     /* it makes the path itself, from common random numbers */
    DELIVERY_MESSAGES, /* the first writes each visit to a pipe */
    DELIVERY_MEMORY,   /* the first publishes each visit in shared memory */
} delivery;

typedef struct setup {
    const chain *model;
    size_t threads;
    partitioning *owner; /* for the paper's step; NULL times the product */
    delivery delivery;
    bool estimates_once; /* the product, as the paper does, and not after each segment */
} setup;

/* The least of the runs that fit in half a second, and of one at least. */
double seconds_for(setup trial);
