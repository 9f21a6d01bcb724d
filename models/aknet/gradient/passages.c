#include "models/aknet/gradient/passages.h"

#include <stdlib.h>

#include "base/memory.h"

void passages_init(passages *self, size_t state_count, size_t worker, size_t workers)
{
    size_t diagonals = state_count - 1; /* the main one holds no passage */
    size_t first = 1 + diagonals * worker / workers, end = 1 + diagonals * (worker + 1) / workers;
    *self = (passages){
        .state_count = state_count,
        .first_diagonal = first,
        .width = end - first,
        .sums = allocate(state_count * (end - first), sizeof *self->sums),
        .last_visit = allocate(2 * state_count, sizeof *self->last_visit),
        .changed = allocate(end - first, sizeof *self->changed),
    };
}

void passages_clear(passages *self)
{
    free(self->sums);
    free(self->last_visit);
    free(self->changed);
}

/* Both steps first list the entries that change, as a branch for each would often be mispredicted.
 */

static void close_column(passages *self, size_t state)
{
    size_t first_row = state + self->first_diagonal, width = self->width, count = 0;
    const uint64_t *sources = self->last_visit + first_row, last = self->last_visit[state];
    uint32_t *changed = self->changed;
    for (uint32_t offset = 0; offset < width; offset++) {
        changed[count] = offset;
        count += sources[offset] > last;
    }
    reward stamp = self->total;
    for (size_t i = 0; i < count; i++) {
        size_t from = first_row + changed[i];
        from -= from < self->state_count ? 0 : self->state_count;
        passage_sums *entry = &self->sums[from * width + changed[i]];
        entry->earned.numerator += stamp.numerator;
        entry->earned.denominator += stamp.denominator;
    }
}

static void open_row(passages *self, size_t state)
{
    size_t width = self->width, count = 0;
    const uint64_t *targets = self->last_visit + self->state_count + state - self->first_diagonal;
    const uint64_t last = self->last_visit[state];
    uint32_t *changed = self->changed;
    for (uint32_t offset = 0; offset < width; offset++) {
        changed[count] = offset;
        count += *(targets - offset) >= last;
    }
    reward stamp = self->total;
    passage_sums *row = &self->sums[state * width];
    for (size_t i = 0; i < count; i++) {
        passage_sums *entry = &row[changed[i]];
        entry->count++;
        entry->earned.numerator -= stamp.numerator;
        entry->earned.denominator -= stamp.denominator;
    }
}

void passages_visit(passages *self, path_visit next)
{
    close_column(self, next.state);
    open_row(self, next.state);
    self->visits++;
    self->last_visit[next.state] = self->last_visit[next.state + self->state_count] = self->visits;
    self->total.numerator += next.earned.numerator;
    self->total.denominator += next.earned.denominator;
}
