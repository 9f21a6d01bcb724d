/* The three K x K matrices of Zou and others: for each pair of states, the number of passages from
 * the first to the second, and the two rewards earned during them.
 *
 * A passage from i to j opens at the first visit to i since j, and closes at the next visit to j.
 * The paper adds each visit's reward to every open passage. Here the running total serves as a time
 * stamp, subtracted when a passage opens and added when it closes, so a visit to s touches only
 * row s and column s.
 *
 * Screwy partitioning gives a worker a band of the diagonals (from - to) mod K, and so the same
 * number of entries in every row and every column. */
#pragma once

#include "models/aknet/gradient/path.h"

typedef struct passage_sums {
    double count; /* with the one that is open */
    reward earned;
} passage_sums;

/* One worker's share. */
typedef struct passages {
    size_t state_count;
    size_t first_diagonal, width;
    passage_sums *sums;   /* [from * width + diagonal - first_diagonal] */
    uint64_t *last_visit; /* by state, twice over so that a band needs no wrapping; 0 for never */
    uint64_t visits;
    reward total;
    uint32_t *changed; /* scratch space */
} passages;

void passages_init(passages *self, size_t state_count, size_t worker, size_t workers);
void passages_clear(passages *self);

void passages_visit(passages *self, path_visit next);

static inline size_t passages_target(const passages *self, size_t from, size_t offset)
{
    size_t diagonal = self->first_diagonal + offset;
    return from - diagonal + (from < diagonal ? self->state_count : 0);
}

/* The entry at this offset in a row of the band, with what an open passage has earned so far. */
static inline passage_sums passages_entry(const passages *self, size_t from, size_t offset)
{
    passage_sums entry = self->sums[from * self->width + offset];
    double is_open = self->last_visit[from] > self->last_visit[passages_target(self, from, offset)];
    entry.earned.numerator += is_open * self->total.numerator;
    entry.earned.denominator += is_open * self->total.denominator;
    return entry;
}
