/* Uniform, exponential and normal draws, singly and in arrays. Models spend their time here, so
 * each single draw leaves anything unusual to a tail call and needs no stack frame itself. */
#include "random/kernels.h"
#include "random/parameters.h"
#include "random/ziggurat.h"

#define UNLIKELY(condition) __builtin_expect(condition, 0)
#define OUT_OF_LINE __attribute__((noinline)) static
#define HOT __attribute__((aligned(64)))

static inline bool has_word(const ak_rng *stream)
{
    return stream->used < BUFFER_WORDS;
}

/* Finite, and with no minus sign. */
static inline bool is_plain_size(double value)
{
    return bits_of(value) < bits_of(INFINITY);
}

OUT_OF_LINE double uniform_slowly(ak_rng *stream)
{
    return generator_uniform(stream);
}

HOT double ak_uniform(ak_rng *stream)
{
    if (UNLIKELY(!has_word(stream)))
        return uniform_slowly(stream);
    return generator_uniform(stream);
}

OUT_OF_LINE double exponential_slowly(ak_rng *stream, double mean)
{
    if (!(mean >= 0 && mean <= DBL_MAX))
        refuse_parameter("ak_exponential", "mean", mean, "finite and at least 0");
    return mean * standard_exponential(stream);
}

HOT double ak_exponential(ak_rng *stream, double mean)
{
    double point;
    if (UNLIKELY(!has_word(stream) || !is_plain_size(mean) ||
                 !ziggurat_try(&exponential_ziggurat, stream->buffer[stream->used], &point)))
        return exponential_slowly(stream, mean);
    stream->used++;
    return mean * point;
}

OUT_OF_LINE double normal_slowly(ak_rng *stream, double mean, double sd)
{
    if (!isfinite(mean))
        refuse_parameter("ak_normal", "mean", mean, "finite");
    if (!(sd >= 0 && sd <= DBL_MAX))
        refuse_parameter("ak_normal", "sd", sd, "finite and at least 0");
    return mean + sd * standard_normal(stream);
}

HOT double ak_normal(ak_rng *stream, double mean, double sd)
{
    double point;
    if (UNLIKELY(!has_word(stream) || !isfinite(mean) || !is_plain_size(sd) ||
                 !ziggurat_try(&normal_ziggurat, stream->buffer[stream->used], &point)))
        return normal_slowly(stream, mean, sd);
    return mean + sd * with_sign_of(stream->buffer[stream->used++], point);
}

/* How many of the draws still wanted a kernel can make. Until the buffer is used up, none. */
static size_t kernel_share(const ak_rng *stream, size_t wanted)
{
    return has_word(stream) ? 0 : wanted - wanted % LANES;
}

void ak_fill_uniform(ak_rng *stream, double *values, size_t count)
{
    for (size_t done = 0; done < count;) {
        size_t share = kernel_share(stream, count - done);
        if (share > 0)
            kernels_in_use()->fill_uniform(stream, values + done, share);
        else
            values[done++] = generator_uniform(stream);
        done += share;
    }
}

void ak_fill_exponential(ak_rng *stream, double *values, size_t count, double mean)
{
    REQUIRE_NOT_NEGATIVE(mean);
    for (size_t done = 0; done < count;) {
        size_t share = kernel_share(stream, count - done);
        if (share > 0)
            kernels_in_use()->fill_exponential(stream, values + done, share, mean);
        else
            values[done++] = mean * standard_exponential(stream);
        done += share;
    }
}

void ak_fill_normal(ak_rng *stream, double *values, size_t count, double mean, double sd)
{
    REQUIRE_FINITE(mean);
    REQUIRE_NOT_NEGATIVE(sd);
    for (size_t done = 0; done < count;) {
        size_t share = kernel_share(stream, count - done);
        if (share > 0)
            kernels_in_use()->fill_normal(stream, values + done, share, mean, sd);
        else
            values[done++] = mean + sd * standard_normal(stream);
        done += share;
    }
}
