#include "engine/histogram.h"

#include <stdlib.h>

#include "base/memory.h"

enum {
    SLOT_BITS = 12, /* the table is at most a quarter full, so most searches take one step */
    SLOTS = 1 << SLOT_BITS,
};

histogram *histogram_new(size_t capacity, size_t room)
{
    histogram *self = allocate(1, sizeof *self);
    *self = (histogram){
        .segment_size = 1,
        .capacity = capacity,
        .room = room,
        .bins = allocate(room, sizeof(bin)),
        .weights = allocate(capacity * room, sizeof(double)),
    };
    return self;
}

void histogram_free(histogram *self)
{
    if (!self)
        return;
    free(self->bins);
    free(self->weights);
    free(self->slots);
    free(self);
}

static histogram *copy_with_room(const histogram *original, size_t room)
{
    histogram *self = histogram_new(original->capacity, room);
    self->length = original->length;
    self->segment_size = original->segment_size;
    self->dropped_bits = original->dropped_bits;
    self->bin_count = original->bin_count;
    memcpy(self->bins, original->bins, self->bin_count * sizeof(bin));
    for (size_t i = 0; i < histogram_segments(self); i++)
        memcpy(histogram_segment(self, i), histogram_segment(original, i),
               self->bin_count * sizeof(double));
    return self;
}

histogram *histogram_copy(const histogram *original)
{
    return copy_with_room(original, original->bin_count);
}

void bin_merge(bin *self, const bin *other)
{
    self->low = other->low < self->low ? other->low : self->low;
    self->high = other->high > self->high ? other->high : self->high;
    self->weight += other->weight;
    double lead = other->mode == self->mode ? self->lead + other->lead : self->lead - other->lead;
    self->mode = lead < 0 ? other->mode : self->mode;
    self->lead = lead < 0 ? -lead : lead;
}

/* The slot that leads to the value's bin, or the empty one that should. */
static uint16_t *find_slot(const histogram *self, double value)
{
    int64_t key = bin_key(value, self->dropped_bits);
    size_t place = bin_key_hash(key, SLOT_BITS);
    while (self->slots[place] &&
           bin_key(self->bins[self->slots[place] - 1].low, self->dropped_bits) != key)
        place = (place + 1) % SLOTS;
    return &self->slots[place];
}

/* Merges one bin into another, and fills the gap with the last. */
static void fold_bin(histogram *self, size_t from, size_t into)
{
    size_t last = --self->bin_count, segments = histogram_segments(self);
    bin_merge(&self->bins[into], &self->bins[from]);
    self->bins[from] = self->bins[last];
    for (size_t i = 0; i < segments; i++) {
        double *weights = histogram_segment(self, i);
        weights[into] += weights[from];
        weights[from] = weights[last];
        weights[last] = 0;
    }
}

static void rebin(histogram *self, unsigned dropped_bits)
{
    self->dropped_bits = dropped_bits;
    memset(self->slots, 0, SLOTS * sizeof *self->slots);
    for (size_t i = 0; i < self->bin_count;) {
        uint16_t *slot = find_slot(self, self->bins[i].low);
        if (*slot)
            fold_bin(self, i, *slot - 1U);
        else
            *slot = (uint16_t)++i;
    }
}

void histogram_reserve(histogram *self)
{
    if (self->room < MAX_BINS) {
        histogram *larger = copy_with_room(self, MAX_BINS), smaller = *self;
        *self = *larger;
        *larger = smaller;
        histogram_free(larger);
    }
    if (!self->slots) {
        self->slots = allocate(SLOTS, sizeof *self->slots);
        rebin(self, self->dropped_bits);
    }
}

/* Leaves the hash table unfit for use. */
static bool would_merge(histogram *self, unsigned dropped_bits)
{
    histogram trial = *self;
    trial.dropped_bits = dropped_bits;
    memset(self->slots, 0, SLOTS * sizeof *self->slots);
    for (size_t i = 0; i < self->bin_count; i++) {
        uint16_t *slot = find_slot(&trial, self->bins[i].low);
        if (*slot)
            return true;
        *slot = (uint16_t)(i + 1);
    }
    return false;
}

/* The fewest bits to drop for any two bins to merge. That is usually dozens. */
static unsigned first_useful_drop(histogram *self)
{
    unsigned useless = 0, useful = MAX_DROPPED_BITS;
    while (useless + 1 < useful) {
        unsigned middle = (useless + useful) / 2;
        if (would_merge(self, middle))
            useful = middle;
        else
            useless = middle;
    }
    return useful;
}

/* The number of the bin that has taken this one in. */
static size_t take_in(histogram *self, const bin *added)
{
    uint16_t *slot = find_slot(self, added->low);
    while (!*slot && self->bin_count == MAX_BINS) {
        rebin(self, self->dropped_bits > 0 ? self->dropped_bits + 1 : first_useful_drop(self));
        slot = find_slot(self, added->low);
    }
    if (*slot) {
        bin_merge(&self->bins[*slot - 1], added);
    } else {
        self->bins[self->bin_count] = *added;
        *slot = (uint16_t)++self->bin_count;
    }
    return *slot - 1U;
}

static void double_segment_size(histogram *self)
{
    size_t segments = histogram_segments(self);
    for (size_t i = 1; i < segments; i++) {
        double *from = histogram_segment(self, i), *into = histogram_segment(self, i / 2);
        for (size_t j = 0; j < self->bin_count; j++) {
            into[j] += from[j];
            from[j] = 0;
        }
    }
    self->segment_size *= 2;
}

void histogram_add(histogram *self, double value, double weight)
{
    if (!self->slots)
        histogram_reserve(self);
    if (self->length == self->capacity * self->segment_size)
        double_segment_size(self);
    if (weight > 0) {
        value += 0.0; /* turns -0 into 0 */
        size_t number = take_in(self, &(bin){value, value, value, weight, weight});
        size_t segment = (size_t)(self->length >> __builtin_ctzll(self->segment_size));
        histogram_segment(self, segment)[number] += weight;
    }
    self->length++;
}

void histogram_absorb(histogram *self, const histogram *other)
{
    histogram_reserve(self);
    if (self->dropped_bits < other->dropped_bits)
        rebin(self, other->dropped_bits);
    while (other->length > 0 && (self->segment_size < other->segment_size ||
                                 (other->length - 1) / self->segment_size >= self->capacity))
        double_segment_size(self);
    self->length = self->length > other->length ? self->length : other->length;
    size_t segments = histogram_segments(other);
    uint64_t ratio = self->segment_size / other->segment_size;
    for (size_t j = 0; j < other->bin_count; j++) {
        size_t number = take_in(self, &other->bins[j]);
        for (size_t i = 0; i < segments; i++)
            histogram_segment(self, (size_t)(i / ratio))[number] += histogram_segment(other, i)[j];
    }
}
