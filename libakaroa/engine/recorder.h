/* A recorder holds the outputs of one replication, decides when a checkpoint is due, and builds it.
 * It does no I/O. The library has one for its model; akslave has one for each piped engine. */
#pragma once

#include "base/failure.h"
#include "engine/accumulator.h"
#include "engine/frame.h"

typedef struct recorder recorder;

typedef struct recorder_handlers {
    void (*on_checkpoint)(void *context, Pb__Checkpoint *checkpoint);
    /* An observation was invalid. A checkpoint of all before it has been sent. */
    void (*on_fault)(void *context, const char *text);
    /* Optional: a second has passed with no checkpoint to send. */
    void (*on_quiet)(void *context);
    double (*clock)(void);
} recorder_handlers;

recorder *recorder_new(const Pb__Setup *setup, const recorder_handlers *handlers, void *context);
void recorder_free(recorder *self);

/* The output of that name, declared now if it is new. */
ak_output *recorder_output(recorder *self, const char *name, output_kind kind, failure *error);

bool recorder_suggest(ak_output *output, const char *setting, const char *value, failure *error);

/* Sends a checkpoint now, if there is news and the setup allows checkpoints at any time. */
void recorder_flush(recorder *self);

/* Sends the last checkpoint. */
void recorder_finish(recorder *self);
