/* The pipe from a piped model, which takes the place of the library's link. While the credit of a
 * lock-step run is used up it is not read, so the model waits. */
#pragma once

#include "akslave/engine.h"

/* Makes the pipe. The caller closes the write end once the model has it. */
feed *feed_new(engine *owner, int *output, failure *error);

/* Whether more may come. When that changes, it calls engine_link_closed(). */
bool feed_is_open(const feed *self);
/* Whether some of what the model has printed is yet to be read. */
bool feed_is_behind(const feed *self);
void feed_give_credit(feed *self, uint64_t sequence);

/* The engine has been stopped: whatever it still prints is thrown away. */
void feed_abandon(feed *self);

/* Puts the count of skipped lines into the engine's Ended, and frees the feed. */
void feed_finish(feed *self, bool is_clean_exit);
