#include "akslave/printout.h"

#include <search.h>
#include <stdlib.h>

#include "akslave/line.h"
#include "base/memory.h"
#include "base/text.h"

enum {
    BUFFER_BYTES = 65536, /* as much as a pipe holds */
    SHOWN_BYTES = 200,
};

typedef struct named {
    const char *name;
    size_t length;
    ak_output *output;
    struct named *next; /* the output that followed it last time, and most likely will again */
} named;

struct printout {
    recorder *recorder;
    recorder_handlers own_handlers;
    const recorder_handlers *handlers;
    void *context;
    bool takes_labels;
    uint64_t credit, sequence;
    bool has_failed;

    arena memory;
    void *by_name; /* a tsearch() tree of named */
    named *last;
    skipped talk, near_misses;

    char *buffer;
    size_t length;
    bool is_in_long_line;
};

static void on_checkpoint(void *context, Pb__Checkpoint *checkpoint)
{
    printout *self = context;
    self->sequence = checkpoint->sequence;
    self->handlers->on_checkpoint(self->context, checkpoint);
}

static void on_fault(void *context, const char *text)
{
    printout *self = context;
    self->has_failed = true;
    self->handlers->on_fault(self->context, text);
}

printout *printout_new(const Pb__Setup *setup, const recorder_handlers *handlers, void *context)
{
    printout *self = allocate(1, sizeof *self);
    self->own_handlers = (recorder_handlers){on_checkpoint, on_fault, NULL, handlers->clock};
    self->recorder = recorder_new(setup, &self->own_handlers, self);
    self->handlers = handlers;
    self->context = context;
    /* A banner such as "queue size: 50" would hold up a steady-state run, as an output that is
     * never observed again. A terminating run gets it from every launch. */
    self->takes_labels = setup->is_terminating;
    self->credit = setup->credit;
    self->buffer = reallocate(NULL, BUFFER_BYTES + 1, 1);
    return self;
}

static void keep_in_arena(void *entry)
{
    (void)entry;
}

void printout_free(printout *self)
{
    recorder_free(self->recorder);
    tdestroy(self->by_name, keep_in_arena);
    arena_clear(&self->memory);
    free(self->buffer);
    free(self);
}

static int compare_names(const void *first, const void *second)
{
    const named *a = first, *b = second;
    if (a->length != b->length)
        return a->length < b->length ? -1 : 1;
    return memcmp(a->name, b->name, a->length);
}

static named *find_or_declare(printout *self, named wanted)
{
    named **found = tfind(&wanted, &self->by_name, compare_names);
    if (found)
        return *found;
    failure error;
    wanted.name = arena_format(&self->memory, "%.*s", (int)wanted.length, wanted.name);
    wanted.output = recorder_output(self->recorder, wanted.name, OUTPUT_STEADY, &error);
    if (!wanted.output) {
        on_fault(self, error.text);
        return NULL;
    }
    named *entry = arena_duplicate(&self->memory, &wanted, 1, sizeof wanted);
    tsearch(entry, &self->by_name, compare_names);
    return entry;
}

static void observe(printout *self, const observation *seen)
{
    named wanted = {.name = seen->name, .length = seen->name_length};
    named *entry = self->last ? self->last->next : NULL;
    if (!entry || compare_names(entry, &wanted) != 0)
        entry = find_or_declare(self, wanted);
    if (!entry)
        return;
    if (self->last)
        self->last->next = entry;
    self->last = entry;
    if (seen->is_weighted)
        ak_observe_weighted(entry->output, seen->value, seen->weight);
    else
        ak_observe(entry->output, seen->value);
}

static void skip(printout *self, const char *line, const char *end, const char *flaw)
{
    skipped *tally = flaw ? &self->near_misses : &self->talk;
    if (tally->count++ > 0)
        return;
    size_t length = (size_t)(end - line) - (end[-1] == '\r');
    const char *start =
        arena_format(&self->memory, "%.*s%s", length > SHOWN_BYTES ? SHOWN_BYTES : (int)length,
                     line, length > SHOWN_BYTES ? "..." : "");
    tally->first = arena_adopt(&self->memory, text_printable(start));
    tally->flaw = flaw;
}

static void skip_long_line(printout *self, const char *line)
{
    _Static_assert(MAX_PRINTED_LINE == 4096, "the message gives the limit");
    skip(self, line, line + MAX_PRINTED_LINE, "is longer than 4096 bytes; print a value a line");
}

static void read_line(printout *self, const char *line, const char *end)
{
    static const char byte_order_mark[] = "\ufeff";
    if (end - line > MAX_PRINTED_LINE) {
        skip_long_line(self, line);
        return;
    }
    if (*line == *byte_order_mark && strncmp(line, byte_order_mark, strlen(byte_order_mark)) == 0)
        line += strlen(byte_order_mark);
    line = line_skip_blanks(line);
    observation seen;
    if (line_parse(line, self->takes_labels, &seen)) {
        observe(self, &seen);
    } else if (line < end) {
        named first = {.name = line, .length = line_first_word(line)};
        skip(self, line, end, line_flaw(line, tfind(&first, &self->by_name, compare_names)));
    }
}

bool printout_needs_credit(const printout *self)
{
    return self->credit != 0 && self->sequence >= self->credit && !self->has_failed;
}

char *printout_space(printout *self, size_t *size)
{
    *size = BUFFER_BYTES - self->length;
    return self->buffer + self->length;
}

void printout_take(printout *self, size_t size)
{
    char *line = self->buffer, *limit = self->buffer + self->length + size;
    *limit = '\0';
    for (char *end; !self->has_failed && !printout_needs_credit(self) &&
                    (end = memchr(line, '\n', (size_t)(limit - line)));
         line = end + 1) {
        if (!self->is_in_long_line)
            read_line(self, line, end);
        self->is_in_long_line = false;
    }
    if (!self->has_failed && !printout_needs_credit(self) && !self->is_in_long_line &&
        limit - line > MAX_PRINTED_LINE) {
        skip_long_line(self, line);
        self->is_in_long_line = true;
    }
    self->length = self->has_failed || self->is_in_long_line ? 0 : (size_t)(limit - line);
    memmove(self->buffer, line, self->length);
}

void printout_give_credit(printout *self, uint64_t sequence)
{
    self->credit = sequence;
    printout_take(self, 0);
}

void printout_flush(printout *self)
{
    if (!self->has_failed)
        recorder_flush(self->recorder);
}

void printout_finish(printout *self)
{
    self->credit = 0;
    printout_take(self, 0);
    self->buffer[self->length] = '\n';
    printout_take(self, 1);
    if (!self->has_failed)
        recorder_finish(self->recorder);
}

const skipped *printout_talk(const printout *self)
{
    return &self->talk;
}

const skipped *printout_near_misses(const printout *self)
{
    return &self->near_misses;
}
