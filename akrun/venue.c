#include "akrun/venue.h"

#include <stdlib.h>

#include "base/process.h"

const option_row venue_options[] = {
    {"local", 0, NULL, "use a private pool on this host, even if the user has a pool",
     option_switch, offsetof(venue, choice.is_local), 0, 0},
    {0},
};

bool venue_check(const venue *self, failure *error)
{
    return !(self->choice.is_local && self->choice.master) ||
           FAIL(error, "--local and --master name two different pools; give one of them");
}

client *venue_open(venue *self, uint64_t engines, failure *error)
{
    private_plan plan = {engines > 0 ? engines : process_cores(), self->has_lone_model};
    return client_open(&self->choice, &plan, error);
}

bool venue_sends_files(const venue *self, const client *link)
{
    (void)self;
    return !client_is_private(link);
}

void venue_close(venue *self, client *link)
{
    (void)self;
    client_close(link);
}

void venue_clear(venue *self)
{
    free(self->choice.master);
    free(self->choice.key);
    *self = (venue){0};
}
