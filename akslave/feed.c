#include "akslave/feed.h"

#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "akslave/printout.h"
#include "akslave/relay.h"
#include "base/clock.h"
#include "base/memory.h"
#include "wire/loop.h"

/* A model that prints in bursts has its last burst reported after this long. */
#define TICK_SECONDS 1.0
/* A job that ends sooner shows its first skipped lines with its result alone. */
#define SHORT_JOB_SECONDS 0.9

enum {
    SILENT_TICKS = 5, /* before the user hears that the model may be buffering */
    DISCARDED_BYTES = 65536,
};

struct feed {
    engine *owner;
    printout *printout;
    struct event *readable; /* NULL once the pipe has ended */
    struct event *tick;
    unsigned ticks;
    bool has_heard, is_abandoned;
};

static void on_checkpoint(void *context, Pb__Checkpoint *checkpoint)
{
    relay_checkpoint(context, checkpoint);
}

static void on_fault(void *context, const char *text)
{
    relay_fault(context, text);
}

static void close_pipe(feed *self)
{
    talk_close_pipe(self->readable);
    self->readable = NULL;
}

static void on_readable(evutil_socket_t descriptor, short what, void *context)
{
    (void)what;
    static char discarded[DISCARDED_BYTES];
    feed *self = context;
    size_t room = sizeof discarded;
    char *space = self->is_abandoned ? discarded : printout_space(self->printout, &room);
    ssize_t got = read(descriptor, space, room);
    if (got == 0) {
        close_pipe(self);
        engine_link_closed(self->owner);
    } else if (got > 0 && !self->is_abandoned) {
        self->has_heard = true;
        printout_take(self->printout, (size_t)got);
        if (printout_needs_credit(self->printout))
            event_del(self->readable);
    }
}

/* Once for each job on this host. The remark leaves the line out, so that it is the same text on
 * every host and akmaster shows it once. */
static void show_first(feed *self, const skipped *lines, bool *was_shown)
{
    if (lines->count == 0 || *was_shown)
        return;
    *was_shown = true;
    relay_talk(self->owner, lines->first, false);
    if (!lines->flaw)
        return;
    failure remark;
    failure_set(&remark, "a line of the model's is left out, as it %s", lines->flaw);
    relay_talk(self->owner, remark.text, true);
}

static void show_skipped(feed *self)
{
    talk_budget *shared = &self->owner->job->talk;
    if (clock_seconds() - shared->first_launch < SHORT_JOB_SECONDS)
        return;
    show_first(self, printout_talk(self->printout), &shared->has_shown_talk);
    show_first(self, printout_near_misses(self->printout), &shared->has_shown_near_miss);
}

static void on_tick(evutil_socket_t descriptor, short what, void *context)
{
    (void)descriptor, (void)what;
    feed *self = context;
    printout_flush(self->printout);
    show_skipped(self);
    if (++self->ticks == SILENT_TICKS && !self->has_heard &&
        !self->owner->launch->setup->is_terminating)
        relay_talk(self->owner,
                   "the model printed nothing in its first seconds; if it buffers its output, "
                   "python3 -u or stdbuf -oL brings the observations sooner",
                   true);
    loop_after(self->tick, TICK_SECONDS);
}

feed *feed_new(engine *owner, int *output, failure *error)
{
    static const recorder_handlers handlers = {on_checkpoint, on_fault, NULL, clock_seconds};
    feed *self = allocate(1, sizeof *self);
    self->readable = talk_open_pipe(owner->owner->loop, on_readable, self, output, error);
    if (!self->readable) {
        free(self);
        return NULL;
    }
    self->owner = owner;
    self->printout = printout_new(owner->launch->setup, &handlers, owner);
    self->tick = evtimer_new(owner->owner->loop, on_tick, self);
    loop_after(self->tick, TICK_SECONDS);
    if (owner->job->talk.first_launch == 0)
        owner->job->talk.first_launch = clock_seconds();
    return self;
}

bool feed_is_open(const feed *self)
{
    return self->readable != NULL;
}

bool feed_is_behind(const feed *self)
{
    int waiting = 0;
    if (self->readable)
        ioctl(event_get_fd(self->readable), FIONREAD, &waiting);
    return !self->is_abandoned && (waiting > 0 || printout_needs_credit(self->printout));
}

void feed_give_credit(feed *self, uint64_t sequence)
{
    if (self->is_abandoned)
        return;
    printout_give_credit(self->printout, sequence);
    if (self->readable && !printout_needs_credit(self->printout))
        event_add(self->readable, NULL);
}

void feed_abandon(feed *self)
{
    self->is_abandoned = true;
    evtimer_del(self->tick);
    if (self->readable)
        event_add(self->readable, NULL);
}

void feed_finish(feed *self, bool is_clean_exit)
{
    engine *owner = self->owner;
    if (is_clean_exit && !self->is_abandoned)
        printout_finish(self->printout);
    if (!self->is_abandoned)
        show_skipped(self);
    const skipped *chatter = printout_talk(self->printout);
    const skipped *misses = printout_near_misses(self->printout);
    owner->ended.talk_lines = chatter->count;
    owner->ended.near_misses = misses->count;
    if (chatter->count > 0)
        owner->ended.first_talk = arena_format(&owner->memory, "'%s'", chatter->first);
    if (misses->count > 0)
        owner->ended.first_near_miss =
            arena_format(&owner->memory, "'%s', which %s", misses->first, misses->flaw);
    close_pipe(self);
    event_free(self->tick);
    printout_free(self->printout);
    free(self);
}
