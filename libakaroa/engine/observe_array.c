/* Observing many values in one call. Stretches of them are summed with vector instructions, and
 * anything unusual is left to ak_observe().
 *
 * Rounding depends on how the values are grouped. So stretches follow from the array and the
 * blocks alone, and never from the CPU or from pauses, whose places may depend on the clock.
 */
#include "engine/accumulator.h"
#include "random/kernels.h"

enum {
    SHORTEST_STRETCH = 2 * LANES, /* single calls are as quick below this */
    LONGEST_STRETCH = 1024,       /* limits the single calls that a pause or an odd value costs */
};

static void observe_singly(ak_output *output, const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        ak_observe(output, values[i]);
}

/* Single calls make the pause happen at its exact place. Then the block gets the sum that it
 * would have had with no pause. */
static void observe_across_pause(accumulator *self, const double *values, size_t count, double sum)
{
    const summary *row = accumulator_summary(self);
    size_t block = summary_full_blocks(row);
    uint64_t revision = row->revision;
    sum += row->sums[block];
    observe_singly(&self->output, values, count);
    if (accumulator_summary(self)->revision == revision) {
        self->summary.sums[block] = sum;
        accumulator_pause_at(self, self->pause_at);
    }
}

static void observe_stretch(accumulator *self, const double *values, size_t count)
{
    ak_output *output = &self->output;
    double sum_of_sizes;
    double sum = kernels_in_use()->sum_terms(values, count, output->origin, &sum_of_sizes);
    if (ak_magnitude(sum_of_sizes) >= output->plain_bound) {
        observe_singly(output, values, count);
    } else if (count > output->left) {
        observe_across_pause(self, values, count, sum);
    } else {
        output->sum += sum;
        output->left -= count;
    }
}

void ak_observe_array(ak_output *output, const double *values, size_t count)
{
    accumulator *self = (accumulator *)output;
    while (count > 0) {
        /* A stretch neither opens a block nor closes it, for a full block may be sent at once. */
        uint64_t room = -accumulator_length(self) & (self->summary.block_size - 1);
        size_t size = count < LONGEST_STRETCH ? count : LONGEST_STRETCH;
        if (size >= room)
            size = room > 0 ? (size_t)room - 1 : 0;
        if (size >= SHORTEST_STRETCH && output->plain_bound > 0) {
            size -= size % LANES;
            observe_stretch(self, values, size);
        } else {
            size += size < count;
            observe_singly(output, values, size);
        }
        values += size;
        count -= size;
    }
}
