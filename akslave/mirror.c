#include "akslave/mirror.h"

#include <stdlib.h>

#include "base/memory.h"

bool mirror_apply(mirror *self, const Pb__Checkpoint *checkpoint, failure *error)
{
    if (!checkpoint_check(checkpoint, self->sequence, self->count, error))
        return false;
    for (size_t i = 0; i < checkpoint->n_outputs; i++) {
        const Pb__Output *news = checkpoint->outputs[i];
        if (news->index == self->count) {
            APPEND(self->outputs, self->count, (mirrored){0});
            summary_init(&self->outputs[news->index].summary, MAX_BLOCKS);
        }
        mirrored *output = &self->outputs[news->index];
        if (news->declaration) {
            arena_clear(&output->memory);
            output->declaration = frame_copy(&news->declaration->base, &output->memory);
        }
        if (!checkpoint_apply(&output->summary, news->blocks, error))
            return false;
    }
    self->sequence = checkpoint->sequence;
    self->has_last = checkpoint->is_last;
    return true;
}

Pb__Checkpoint *mirror_whole(const mirror *self, arena *memory)
{
    Pb__Checkpoint *whole = ARENA_NEW(memory, Pb__Checkpoint, PB__CHECKPOINT__INIT);
    whole->sequence = self->sequence;
    whole->is_last = self->has_last;
    whole->n_outputs = self->count;
    ARENA_ARRAY(memory, whole->outputs, self->count);
    for (size_t i = 0; i < self->count; i++)
        whole->outputs[i] =
            checkpoint_output(i, self->outputs[i].declaration, &self->outputs[i].summary,
                              (checkpoint_mark){0}, memory);
    return whole;
}

void mirror_clear(mirror *self)
{
    for (size_t i = 0; i < self->count; i++) {
        arena_clear(&self->outputs[i].memory);
        summary_clear(&self->outputs[i].summary);
    }
    free(self->outputs);
    *self = (mirror){0};
}
