/* How far apart checkpoints are. Engines and the benchmarks that stand in for them share this. */
#pragma once

#include <stdint.h>

enum {
    /* A run overshoots by half a gap on average, so a gap of 1/50 wastes 1% of the work. */
    CHECKPOINT_GAP_DIVISOR = 50,
    MIN_CHECKPOINT_GAP = 16,
};

/* The observations at which an engine sends the checkpoint that follows one at `observations`. */
static inline uint64_t spacing_next_checkpoint(uint64_t observations)
{
    uint64_t gap = observations / CHECKPOINT_GAP_DIVISOR;
    return observations + (gap > MIN_CHECKPOINT_GAP ? gap : MIN_CHECKPOINT_GAP);
}
