#include "bench/gradient/partitions.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"

static size_t row_owner(size_t from, size_t to, size_t states, size_t workers)
{
    (void)to;
    return from * workers / states;
}

static size_t column_owner(size_t from, size_t to, size_t states, size_t workers)
{
    return row_owner(to, from, states, workers);
}

/* The grid that is nearest to a square: 3 by 5 for 15 workers, but 1 by 5 for 5. */
static size_t block_owner(size_t from, size_t to, size_t states, size_t workers)
{
    size_t rows = (size_t)sqrt((double)workers);
    while (workers % rows != 0)
        rows--;
    size_t columns = workers / rows;
    return from * rows / states * columns + to * columns / states;
}

const partition partitions[PARTITION_COUNT] = {
    {"screwy", screwy_owner},
    {"block", block_owner},
    {"row", row_owner},
    {"column", column_owner},
};

workload count_operations(const chain *model, partitioning *owner, size_t workers,
                          size_t transitions)
{
    size_t states = model->state_count;
    double *shares = allocate(states, sizeof *shares);
    path walk = path_new(model, (identity){1, 0});
    for (size_t i = 0; i < transitions; i++)
        shares[path_next(&walk).state] += 1 / (double)transitions;
    path_clear(&walk);

    workload mean = {0};
    for (size_t state = 0; state < states; state++) {
        double entries[MOST_WORKERS] = {0}, most = 0;
        for (size_t other = 0; other < states; other++) {
            if (other != state) {
                entries[owner(state, other, states, workers)]++;
                entries[owner(other, state, states, workers)]++;
            }
        }
        for (size_t worker = 0; worker < workers; worker++) {
            mean.of_worker[worker] += shares[state] * entries[worker];
            most = fmax(most, entries[worker]);
        }
        mean.busiest += shares[state] * most;
    }
    free(shares);
    return mean;
}
