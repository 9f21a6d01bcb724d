/* The kernels for CPUs with AVX-512. */
#include "random/kernels.h"

#ifdef __x86_64__
#include <immintrin.h>

#define VERSION avx512_kernels
#define NAME "avx512"
#define TARGET __attribute__((target("avx512f")))
#define WIDTH 8
#include "random/kernels_body.h"

INLINE void look_up(const ziggurat *layers, const uint64_t *words, real_vector *width,
                    real_vector *above)
{
    __m512d pairs[2]; /* of the even words, and of the odd */
    UNROLLED
    for (size_t i = 0; i < 2; i++) {
        __m256d low =
            _mm256_loadu2_m128d(layer_of(layers, words[i + 2]), layer_of(layers, words[i]));
        __m256d high =
            _mm256_loadu2_m128d(layer_of(layers, words[i + 6]), layer_of(layers, words[i + 4]));
        pairs[i] = _mm512_insertf64x4(_mm512_castpd256_pd512(low), high, 1);
    }
    *width = _mm512_unpacklo_pd(pairs[0], pairs[1]);
    *above = _mm512_unpackhi_pd(pairs[0], pairs[1]);
}

INLINE unsigned not_below(real_vector left, real_vector right)
{
    return _mm512_cmp_pd_mask(left, right, _CMP_GE_OQ);
}
#endif
