/* The kernels for CPUs with AVX2. */
#include "random/kernels.h"

#ifdef __x86_64__
#include <immintrin.h>

#define VERSION avx2_kernels
#define NAME "avx2"
#define TARGET __attribute__((target("avx2")))
#define WIDTH 4
#include "random/kernels_body.h"

INLINE void look_up(const ziggurat *layers, const uint64_t *words, real_vector *width,
                    real_vector *above)
{
    __m256d even = _mm256_loadu2_m128d(layer_of(layers, words[2]), layer_of(layers, words[0]));
    __m256d odd = _mm256_loadu2_m128d(layer_of(layers, words[3]), layer_of(layers, words[1]));
    *width = _mm256_unpacklo_pd(even, odd);
    *above = _mm256_unpackhi_pd(even, odd);
}

INLINE unsigned not_below(real_vector left, real_vector right)
{
    return (unsigned)_mm256_movemask_pd(_mm256_cmp_pd(left, right, _CMP_GE_OQ));
}
#endif
