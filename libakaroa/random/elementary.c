#include "random/elementary.h"

#include <float.h>
#include <math.h>

#include "random/bits.h"

/* log 2 in two parts. The first is short enough that its product with any exponent is exact. */
#define LN2_HIGH 0x1.62e42feep-1
#define LN2_LOW 0x1.a39ef35793c76p-33

enum {
    FRACTION_BITS = 52,
    EXPONENT_BIAS = 1023,
};

static double power_of_two(int exponent)
{
    return double_of((uint64_t)(exponent + EXPONENT_BIAS) << FRACTION_BITS);
}

/* Multiplies in two steps, so that the power itself may be out of range. */
static double scale(double value, int exponent)
{
    return value * power_of_two(exponent / 2) * power_of_two(exponent - exponent / 2);
}

double portable_exp(double x)
{
    if (!(fabs(x) < 746))
        return x < 0 ? 0 : x + INFINITY;
    int exponent = (int)(x * M_LOG2E + copysign(0.5, x));
    /* Taylor's series in |r| <= log(2)/2, grouped so that the products can overlap. */
    double r = (x - exponent * LN2_HIGH) - exponent * LN2_LOW;
    double r2 = r * r;
    double r4 = r2 * r2;
    double low = (1. / 2 + r * (1. / 6)) + r2 * (1. / 24 + r * (1. / 120));
    double middle = (1. / 720 + r * (1. / 5040)) + r2 * (1. / 40320 + r * (1. / 362880));
    double high =
        (1. / 3628800 + r * (1. / 39916800)) + r2 * (1. / 479001600 + r * (1. / 6227020800));
    return scale(1 + (r + r2 * (low + r4 * (middle + r4 * high))), exponent);
}

/* For 1 + x between sqrt(1/2) and sqrt(2), from log(1 + x) = 2 atanh(s) with s = x / (2 + x). */
static double shortfall_series(double x)
{
    double s = x / (2 + x);
    double s2 = s * s;
    double s4 = s2 * s2;
    double s8 = s4 * s4;
    double low = (2. / 3 + s2 * (2. / 5)) + s4 * (2. / 7 + s2 * (2. / 9));
    double middle = (2. / 11 + s2 * (2. / 13)) + s4 * (2. / 15 + s2 * (2. / 17));
    double high = 2. / 19 + s2 * (2. / 21);
    return s * (x - s2 * (low + s8 * (middle + s8 * high)));
}

double portable_log(double x)
{
    int offset = x < DBL_MIN ? FRACTION_BITS : 0;
    x *= power_of_two(offset);
    int exponent =
        (int)((bits_of(x) + bits_of(1) - bits_of(M_SQRT1_2)) >> FRACTION_BITS) - EXPONENT_BIAS;
    double rest = scale(x, -exponent) - 1;
    exponent -= offset;
    return exponent * LN2_HIGH + (rest - (shortfall_series(rest) - exponent * LN2_LOW));
}

double portable_log1p(double x)
{
    double sum = 1 + x;
    if (sum > M_SQRT1_2 && sum < M_SQRT2)
        return x - shortfall_series(x);
    return portable_log(sum) + (x - (sum - 1)) / sum;
}

double log1p_shortfall(double x)
{
    return 1 + x > M_SQRT1_2 && 1 + x < M_SQRT2 ? shortfall_series(x) : x - portable_log1p(x);
}
