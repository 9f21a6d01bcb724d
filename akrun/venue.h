/* Where a run gets its engines: from a pool that is running, or from one that is made for it. */
#pragma once

#include "akrun/crew.h"

typedef struct venue {
    pool_choice choice;
    bool has_lone_model; /* the one engine is the model that started this process */
    crew_settings remote;
    crew crew;
} venue;

/* The offsets are into venue. */
extern const option_row venue_options[];

/* Whether the options agree with each other. Call it once they are all read. */
bool venue_check(venue *self, failure *error);

/* `engines` is 0 if the user gave no number. */
client *venue_open(venue *self, uint64_t engines, failure *error);

/* Whether engines may run on other hosts, and so need the run's files. */
bool venue_sends_files(const venue *self, const client *link);

void venue_close(venue *self, client *link);
void venue_clear(venue *self);
