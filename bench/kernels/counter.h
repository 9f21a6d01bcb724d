/* The baseline for ak_observe(): the least that an observing function could do. It has a file of
 * its own so that it stays a function. */
#pragma once

#include <stdint.h>

typedef struct counter {
    double sum;
    uint64_t left;
    uint64_t rounds;
} counter;

void counter_add(counter *self, double value);
