/* The experiments of the coverage benchmark. */
#pragma once

#include "bench/coverage/trial.h"

enum {
    POOL_SIZES = 4
};

/* A row of a table: one experiment, at several numbers of engines. */
typedef struct cell_row {
    const char *process;
    double precision;
    size_t engines[POOL_SIZES]; /* 0 leaves the cell empty */
    pool_shape shape;
    bool has_own_streams;
    double confidence; /* 0 for 95% */
    const char *baseline;
    double absolute;
} cell_row;

typedef struct table {
    const char *title;
    const cell_row *rows; /* the last has no process */
} table;

/* The last has no title. */
extern const table tables[];
