#include "bench/kernels/counter.h"

void counter_add(counter *self, double value)
{
    self->sum += value;
    if (__builtin_expect(--self->left == 0, 0))
        self->rounds++;
}
