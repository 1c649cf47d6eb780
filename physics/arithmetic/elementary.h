/* Elementary functions of a vector, from the basic operations alone. Intermediate results, and the constants
 * that reduce an argument, carry extra bits as the sum of two doubles. Rare arguments, such as those that
 * overflow, go to the C library lane by lane. */
#ifndef FVAMR_PHYSICS_ARITHMETIC_ELEMENTARY_H
#define FVAMR_PHYSICS_ARITHMETIC_ELEMENTARY_H

#include "physics/arithmetic.h"
#include "physics/core/simd_power.h"

struct two_parts {
    vec high, low;
};

/* The first part has so few bits that its product with an exponent is exact. */
static const double LN2_HIGH = 0x1.62e42feep-1, LN2_LOW = 0x1.a39ef35793c76p-33;

/* Adding this rounds to a whole number, which is left in the lowest bits. */
static const double ROUNDER = 0x1.8p52;

/* The product of two such numbers is exact. */
INLINE vec leading_26_bits(vec x) { return (vec)((vec_unsigned)x & ~UINT64_C(0x7ffffff)); }

/* With an even number of coefficients, up to 12, the constant one first. Estrin's scheme pairs terms off,
 * which shortens the chain of operations. */
INLINE vec polynomial(vec x, const double *coefficients, int count) {
    vec terms[6];
    UNROLLED
    for (int n = 0; n < count / 2; n++) terms[n] = coefficients[2 * n] + x * coefficients[2 * n + 1];
    UNROLLED
    for (int apart = 1; apart < 8; apart *= 2) {
        x *= x;
        UNROLLED
        for (int n = 0; n + apart < count / 2; n += 2 * apart) terms[n] += x * terms[n + apart];
    }
    return terms[0];
}

INLINE vec where_or_library(mask usual, vec result, double (*function)(double), vec x) {
    if (mask_all(usual)) return result;
    for (int lane = 0; lane < LANES; lane++)
        if (!(mask_bits(usual) >> lane & 1)) result[lane] = function(x[lane]);
    return result;
}

INLINE mask is_positive_and_normal(vec x) {
    return vec_at_most(vec_of(DBL_MIN), x) & vec_less(x, vec_of(INFINITY));
}

/* Of a positive, normal x, to about 2^-58. The high part has 26 bits. With m the mantissa, log m is 2 artanh
 * s for s = (m - 1) / (m + 1). */
INLINE struct two_parts logarithm(vec x) {
    static const double SERIES[] = {2.0 / 3,  2.0 / 5,  2.0 / 7,  2.0 / 9,  2.0 / 11,
                                    2.0 / 13, 2.0 / 15, 2.0 / 17, 2.0 / 19, 2.0 / 21};
    vec exponent;
    const vec mantissa = vec_split_exponent(x, &exponent), above = mantissa - 1, below = mantissa + 1;
    const vec inverse = 1 / below, s = above * inverse, square = s * s;
    const vec s_high = leading_26_bits(s), below_high = leading_26_bits(below);
    const vec s_low = ((above - s_high * below_high) - s_high * (mantissa - (below_high - 1))) * inverse;
    const vec whole = exponent * LN2_HIGH, first = s_high + s_high;
    const vec rest = (s * square) * polynomial(square, SERIES, 10) + ((s_low + s_low) + exponent * LN2_LOW);
    const vec high = leading_26_bits((whole + first) + rest);
    return (struct two_parts){high, ((whole - high) + first) + rest};
}

/* Both high parts have 26 bits. */
INLINE struct two_parts times(struct two_parts x, vec high, vec low) {
    return (struct two_parts){x.high * high, x.high * low + x.low * (high + low)};
}

/* Within this, the exponential is normal. */
static const double LARGEST_EXPONENT = 700;

INLINE vec exponential(struct two_parts x) {
    static const double SERIES[] = {1.0 / 2,       1.0 / 6,        1.0 / 24,        1.0 / 120,
                                    1.0 / 720,     1.0 / 5040,     1.0 / 40320,     1.0 / 362880,
                                    1.0 / 3628800, 1.0 / 39916800, 1.0 / 479001600, 1.0 / 6227020800};
    const vec shifted = x.high * M_LOG2E + ROUNDER, doublings = shifted - ROUNDER;
    const vec high = x.high - doublings * LN2_HIGH, low = x.low - doublings * LN2_LOW, r = high + low;
    const vec first = 1 + high, rest = (((1 - first) + high) + low) + (r * r) * polynomial(r, SERIES, 12);
    return (vec)((vec_unsigned)(first + rest) + ((vec_unsigned)shifted << 52));
}

/* Far tails of Gaussians are common, so their zeros do not wait for the library. */
INLINE vec vec_exp(vec x) {
    const mask vanishes = vec_less(x, vec_of(-746));
    return where_or_library(vec_less(vec_abs(x), vec_of(LARGEST_EXPONENT)) | vanishes,
                            vec_select(vanishes, vec_of(0), exponential((struct two_parts){x, vec_of(0)})),
                            exp, x);
}

/* To a base, given one over its logarithm in two parts. */
INLINE vec vec_log(vec x, double high, double low, double (*function)(double)) {
    const struct two_parts product = times(logarithm(x), vec_of(high), vec_of(low));
    return where_or_library(is_positive_and_normal(x), product.high + product.low, function, x);
}

INLINE vec where_or_pow(mask usual, vec result, vec x, vec power) {
    for (int lane = 0; !mask_all(usual) && lane < LANES; lane++)
        if (!(mask_bits(usual) >> lane & 1)) result[lane] = pow(x[lane], power[lane]);
    return result;
}

INLINE vec vec_pow(vec x, vec power) {
    const vec high = leading_26_bits(power);
    const struct two_parts product = times(logarithm(x), high, power - high);
    return where_or_pow(is_positive_and_normal(x) & vec_at_most(vec_abs(power), vec_of(LARGEST_POWER)) &
                            vec_less(vec_abs(product.high), vec_of(LARGEST_EXPONENT)),
                        exponential(product), x, power);
}

/* The sine or the cosine. Both work on the magnitude, so they are exactly odd and even. */
INLINE vec vec_sine(vec x, bool cosine) {
    static const double
        SINE[] = {-1.0 / 6,        1.0 / 120,        -1.0 / 5040,          1.0 / 362880,
                  -1.0 / 39916800, 1.0 / 6227020800, -1.0 / 1307674368000, 1.0 / 355687428096000},
        COSINE[] = {1.0 / 24,        -1.0 / 720,         1.0 / 40320,          -1.0 / 3628800,
                    1.0 / 479001600, -1.0 / 87178291200, 1.0 / 20922789888000, -1.0 / 6402373705728000},
        HALF_PI[] = {0x1.921fb544p+0, 0x1.0b4611a6p-34, 0x1.3198a2e037073p-69};
    const vec size = vec_abs(x), shifted = size * M_2_PI + ROUNDER, quarters = shifted - ROUNDER;
    const vec first = size - quarters * HALF_PI[0], second = quarters * HALF_PI[1], r = first - second;
    const vec low = ((first - r) - second) - quarters * HALF_PI[2], square = r * r;
    const vec half = 0.5 * square, near_cosine = 1 - half;
    const vec of_sine = r + ((r * square) * polynomial(square, SINE, 8) + low * near_cosine);
    const vec of_cosine = near_cosine + (((1 - near_cosine) - half) +
                                         ((square * square) * polynomial(square, COSINE, 8) - low * of_sine));

    const vec_unsigned quadrant = (vec_unsigned)shifted + (uint64_t)cosine, odd = -(quadrant & 1);
    const vec_unsigned sign =
        (quadrant >> 1 << 63) ^ (cosine ? (vec_unsigned){0} : (vec_unsigned)x ^ (vec_unsigned)size);
    const vec result = (vec)(((odd & (vec_unsigned)of_cosine) | (~odd & (vec_unsigned)of_sine)) ^ sign);
    return where_or_library(vec_less(size, vec_of(1e6)) & vec_at_most(quarters * 0x1p-60, vec_abs(r)), result,
                            cosine ? cos : sin, x);
}

#endif
