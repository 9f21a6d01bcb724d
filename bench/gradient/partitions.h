/* The four ways to split the matrices among workers, and how evenly each spreads the work. */
#pragma once

#include "tests/unit/aknet/paper_step.h"

typedef struct partition {
    const char *name;
    partitioning *owner;
} partition;

enum {
    PARTITION_COUNT = 4,
    MOST_WORKERS = 15,
};

extern const partition partitions[PARTITION_COUNT];

/* The entries that workers touch in a transition with time stamps, as means over a path. */
typedef struct workload {
    double of_worker[MOST_WORKERS];
    double busiest; /* the worker that has most to do in that transition */
} workload;

workload count_operations(const chain *model, partitioning *owner, size_t workers,
                          size_t transitions);
