/* akslave's copy of an engine's summaries. With it, akslave can drop checkpoints while akmaster is
 * away or slow, and send the whole state afterwards. */
#pragma once

#include "engine/checkpoint.h"

typedef struct mirrored {
    arena memory;
    Pb__Declaration *declaration;
    summary summary;
} mirrored;

/* Starts as zeros. */
typedef struct mirror {
    mirrored *outputs;
    size_t count;
    uint64_t sequence;
    bool has_last;
} mirror;

bool mirror_apply(mirror *self, const Pb__Checkpoint *checkpoint, failure *error);

/* A checkpoint that builds on nothing. It points into the mirror. */
Pb__Checkpoint *mirror_whole(const mirror *self, arena *memory);

void mirror_clear(mirror *self);
