/* Summaries as protocol messages, and back. Whoever receives checkpoints checks them here. */
#pragma once

#include "base/failure.h"
#include "engine/frame.h"
#include "engine/summary.h"

/* How much of a summary the receiver has. Zeros: nothing. */
typedef struct checkpoint_mark {
    uint64_t length;
    uint64_t revision;
} checkpoint_mark;

/* What has changed since the mark. The message points into the summary. */
Pb__Blocks *checkpoint_blocks(const summary *source, checkpoint_mark since, arena *memory);

/* The same, as one output of a checkpoint. The declaration may be NULL. */
Pb__Output *checkpoint_output(size_t index, Pb__Declaration *declaration, const summary *source,
                              checkpoint_mark since, arena *memory);

/* Sets the summary to the state that the message describes, or leaves it alone and fails. */
bool checkpoint_apply(summary *target, const Pb__Blocks *blocks, failure *error);

/* Whether a checkpoint follows the last one received, and lists only outputs that are among those
 * known or that it declares in order. */
bool checkpoint_check(const Pb__Checkpoint *checkpoint, uint64_t last_sequence,
                      size_t known_outputs, failure *error);

/* Whether an output may have this name. */
bool checkpoint_check_name(const char *name, failure *error);
