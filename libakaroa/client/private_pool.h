/* A pool for one command: the real akmaster and akslave, joined by socket pairs. Each ends when the
 * link above it closes, so they cannot outlive the command however that ends. */
#pragma once

#include <stdint.h>
#include <sys/types.h>

#include "base/failure.h"

typedef struct private_plan {
    uint64_t slots; /* 0: no akslave */
    bool has_lone_model;
} private_plan;

/* Starts as zeros. */
typedef struct private_pool {
    pid_t master, slave;
} private_pool;

/* Returns the link to akmaster, or -1. */
int private_pool_start(private_pool *self, const private_plan *plan, failure *error);

/* Call it once that link is closed. */
void private_pool_wait(private_pool *self);
