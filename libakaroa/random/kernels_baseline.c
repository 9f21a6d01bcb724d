/* The kernels for any CPU. */

#define VERSION baseline_kernels
#define NAME "baseline"
#define TARGET
#define WIDTH 2
#include "random/kernels_body.h"

INLINE void look_up(const ziggurat *layers, const uint64_t *words, real_vector *width,
                    real_vector *above)
{
    real_vector first, second;
    memcpy(&first, layer_of(layers, words[0]), sizeof first);
    memcpy(&second, layer_of(layers, words[1]), sizeof second);
    *width = (real_vector){first[0], second[0]};
    *above = (real_vector){first[1], second[1]};
}

INLINE unsigned not_below(real_vector left, real_vector right)
{
#ifdef __SSE2__
    return (unsigned)__builtin_ia32_movmskpd((real_vector)(left >= right));
#else
    return (unsigned)(left[0] >= right[0]) | (unsigned)(left[1] >= right[1]) << 1;
#endif
}
