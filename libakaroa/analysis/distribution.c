#include "analysis/distribution.h"

#include <gsl/gsl_math.h>
#include <math.h>
#include <stdlib.h>

#include "base/memory.h"

/* A bin that gathers those of all series that have its key. */
typedef struct entry {
    int64_t key;
    bin bin;
    uint32_t arrival;
} entry;

static int compare_entries(const void *first, const void *second)
{
    int64_t one = ((const entry *)first)->key, other = ((const entry *)second)->key;
    return (one > other) - (one < other);
}

/* Returns the entries in the order of arrival, which `places` then refers to. */
static entry *gather_bins(distribution *self, size_t total, unsigned dropped_bits)
{
    unsigned bits = 1;
    while ((size_t)1 << bits < 2 * total)
        bits++;
    size_t slot_count = (size_t)1 << bits;
    uint32_t *slots = allocate(slot_count, sizeof *slots), *place = self->places;
    entry *entries = NULL;
    for (size_t i = 0; i < self->data->count; i++) {
        const histogram *own = self->data->series[i]->histogram;
        for (const bin *added = own->bins; added < own->bins + own->bin_count; added++) {
            int64_t key = bin_key(added->low, dropped_bits);
            size_t slot = bin_key_hash(key, bits);
            while (entries && slots[slot] && entries[slots[slot] - 1].key != key)
                slot = (slot + 1) & (slot_count - 1);
            if (entries && slots[slot]) {
                bin_merge(&entries[slots[slot] - 1].bin, added);
            } else {
                entry fresh = {key, *added, (uint32_t)self->count};
                APPEND(entries, self->count, fresh);
                slots[slot] = (uint32_t)self->count;
            }
            *place++ = slots[slot] - 1;
        }
    }
    free(slots);
    return entries;
}

/* Adds to each bin's weight what it has from that segment on. */
static void add_weights(const distribution *self, size_t first_segment, double *weights)
{
    const uint32_t *places = self->places;
    for (size_t i = 0; i < self->data->count; i++) {
        const histogram *own = self->data->series[i]->histogram;
        size_t first = first_segment * (size_t)(self->segment_size / own->segment_size);
        for (size_t segment = first; segment < histogram_segments(own); segment++) {
            const double *row = histogram_segment(own, segment);
            for (size_t j = 0; j < own->bin_count; j++)
                weights[places[j]] += row[j];
        }
        places += own->bin_count;
    }
}

void distribution_init(distribution *self, const sample *data)
{
    *self = (distribution){.data = data, .segment_size = 1};
    size_t total = 0;
    unsigned dropped_bits = 0;
    for (size_t i = 0; i < data->count; i++) {
        const histogram *own = data->series[i]->histogram;
        total += own->bin_count;
        dropped_bits = GSL_MAX(dropped_bits, own->dropped_bits);
        self->segment_size = GSL_MAX(self->segment_size, own->segment_size);
    }
    self->places = allocate(total, sizeof *self->places);
    entry *entries = gather_bins(self, total, dropped_bits);
    self->bins = allocate(self->count, sizeof(bin));
    self->all_weight = allocate(self->count, sizeof(double));
    self->cumulative = allocate(self->count + 1, sizeof(double));
    if (!entries)
        return;
    qsort(entries, self->count, sizeof(entry), compare_entries);
    uint32_t *ranks = allocate(self->count, sizeof *ranks);
    for (uint32_t i = 0; i < self->count; i++) {
        self->bins[i] = entries[i].bin;
        ranks[entries[i].arrival] = i;
    }
    for (size_t i = 0; i < total; i++)
        self->places[i] = ranks[self->places[i]];
    free(ranks);
    free(entries);
    add_weights(self, 0, self->all_weight);
}

void distribution_clear(distribution *self)
{
    free(self->bins);
    free(self->all_weight);
    free(self->cumulative);
    free(self->places);
}

bool distribution_cut(distribution *self, size_t segments)
{
    double *weights = self->cumulative + 1;
    memset(weights, 0, self->count * sizeof(double));
    if (segments == 0)
        memcpy(weights, self->all_weight, self->count * sizeof(double));
    else
        add_weights(self, segments, weights);
    for (size_t i = 0; i < self->count; i++)
        weights[i] += self->cumulative[i];
    double total = self->cumulative[self->count];
    if (!(total > 0 && isfinite(total)))
        return false;
    for (size_t i = 0; i < self->count; i++)
        weights[i] /= total;
    return true;
}

static double share_of(const distribution *self, size_t number)
{
    return self->cumulative[number + 1] - self->cumulative[number];
}

/* By how much of a bin's width interpolation may be wrong. That is little if the bin's density
 * continues that of its neighbours. A point mass or a step shows as a misfit between them, and
 * values on a lattice as gaps. */
static double doubt_in(const distribution *self, size_t number)
{
    if (number == 0 || number + 1 == self->count)
        return 1;
    const bin *own = &self->bins[number], *before = own - 1, *after = own + 1;
    double width = own->high - own->low, share = share_of(self, number);
    double below = share_of(self, number - 1) / share * (width / (before->high - before->low));
    double above = share_of(self, number + 1) / share * (width / (after->high - after->low));
    double gap = fmax(own->low - before->high, after->low - own->high) / width;
    /* A slope bends the distribution by a sixteenth of the difference between the neighbours. */
    double doubt = fabs(1 - (below + above) / 2) + fabs(above - below) / 16 + gap;
    return doubt < 1 ? doubt : 1;
}

located distribution_quantile(const distribution *self, double probability)
{
    size_t number = 0;
    while (number + 1 < self->count &&
           (self->cumulative[number + 1] < probability || share_of(self, number) == 0))
        number++;
    const bin *own = &self->bins[number];
    double depth = (probability - self->cumulative[number]) / share_of(self, number);
    double certain = own->lead / self->all_weight[number];
    /* Wherever the rest of the bin lies, the point mass covers this depth. */
    if (own->low == own->high || (depth <= certain && depth > 1 - certain))
        return (located){number, own->mode, own->mode, own->mode, true};
    double width = own->high - own->low;
    double value = own->low + fmin(1, fmax(0, depth)) * width;
    double doubt = doubt_in(self, number) * width;
    return (located){number, value, fmax(own->low, value - doubt), fmin(own->high, value + doubt),
                     false};
}

void distribution_indicators(const distribution *self, size_t bin_number, summary *indicators)
{
    const uint32_t *places = self->places;
    for (size_t i = 0; i < self->data->count; i++) {
        const summary *series = self->data->series[i];
        const histogram *own = series->histogram;
        summary *indicator = &indicators[i];
        summary_init(indicator, own->capacity);
        summary_reserve(indicator, own->capacity, true);
        indicator->length = own->length;
        indicator->observations = series->observations;
        indicator->copies = series->copies;
        indicator->block_size = own->segment_size;
        indicator->is_weighted = indicator->has_varied = true;
        indicator->has_value = own->bin_count > 0;
        double is_below[MAX_BINS];
        for (size_t j = 0; j < own->bin_count; j++)
            is_below[j] = places[j] < bin_number;
        for (size_t segment = 0; segment < histogram_segments(own); segment++) {
            const double *row = histogram_segment(own, segment);
            double below = 0, all = 0;
            for (size_t j = 0; j < own->bin_count; j++) {
                below += is_below[j] * row[j];
                all += row[j];
            }
            indicator->sums[segment] = below;
            indicator->weights[segment] = all;
        }
        places += own->bin_count;
    }
}
