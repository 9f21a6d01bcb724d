#include "tests/unit/aknet/paper_step.h"

#include <stdlib.h>

#include "base/memory.h"

size_t screwy_owner(size_t from, size_t to, size_t states, size_t workers)
{
    size_t diagonal = (to + states - from) % states;
    return (diagonal * workers - 1) / (states - 1);
}

paper_share paper_share_new(size_t states, partitioning *owner, size_t worker, size_t workers)
{
    paper_share self = {
        .state_count = states,
        .rows = allocate(states, sizeof *self.rows),
        .columns = allocate(states, sizeof *self.columns),
    };
    for (size_t from = 0; from < states; from++) {
        for (size_t to = 0; to < states; to++) {
            if (from == to || owner(from, to, states, workers) != worker)
                continue;
            APPEND(self.rows[from].items, self.rows[from].count, self.entry_count);
            APPEND(self.columns[to].items, self.columns[to].count, self.entry_count);
            self.entry_count++;
        }
    }
    self.is_open = allocate(4 * self.entry_count, sizeof(double));
    self.counts = self.is_open + self.entry_count;
    self.numerators = self.counts + self.entry_count;
    self.denominators = self.numerators + self.entry_count;
    return self;
}

void paper_share_clear(paper_share *self)
{
    for (size_t i = 0; i < self->state_count; i++) {
        free(self->rows[i].items);
        free(self->columns[i].items);
    }
    free(self->rows);
    free(self->columns);
    free(self->is_open);
}

void paper_step(paper_share *self, path_visit next)
{
    const entry_list *row = &self->rows[next.state], *column = &self->columns[next.state];
    for (size_t i = 0; i < column->count; i++)
        self->is_open[column->items[i]] = 0;
    for (size_t i = 0; i < row->count; i++) {
        self->counts[row->items[i]] += 1 - self->is_open[row->items[i]];
        self->is_open[row->items[i]] = 1;
    }
    for (size_t i = 0; i < self->entry_count; i++) {
        double is_open = self->is_open[i];
        self->numerators[i] += is_open * next.earned.numerator;
        self->denominators[i] += is_open * next.earned.denominator;
    }
}
