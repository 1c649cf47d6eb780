/* Powers of a vector, from the basic operations alone, so that they have the same bits on every processor. */
#ifndef FVAMR_PHYSICS_CORE_SIMD_POWER_H
#define FVAMR_PHYSICS_CORE_SIMD_POWER_H

#include "physics/core/simd.h"

#include <float.h>

typedef uint64_t vec_unsigned __attribute__((vector_size(LANES * sizeof(double))));

/* Splits a positive, normal x into 2^exponent times a number from sqrt(1/2) to sqrt(2), which it returns. */
INLINE vec vec_split_exponent(vec x, vec *exponent) {
    const uint64_t root_half = 0x3fe6a09e667f3bcd, one = 0x3ff0000000000000, two_to_52 = 0x4330000000000000;
    const vec_unsigned shifted = (vec_unsigned)x + (one - root_half);
    *exponent = (vec)(shifted >> 52 | two_to_52) - (0x1p52 + 1023);
    return (vec)((shifted & 0xfffffffffffff) + root_half);
}

/* Likewise, but it returns that number's binary logarithm. */
INLINE vec vec_split_log2(vec x, vec *exponent) {
    const vec mantissa = vec_split_exponent(x, exponent);

    /* The series of 2 artanh(f). */
    const vec f = (mantissa - 1) / (mantissa + 1), square = f * f;
    vec sum = vec_of(1.0 / 19);
    _Pragma("GCC unroll 9") for (int n = 17; n > 0; n -= 2) sum = sum * square + 1.0 / n;
    return (2 * M_LOG2E) * f * sum;
}

/* 2^whole times 2^fraction, for a fraction of about 1/2 at most. */
INLINE vec vec_join_exp2(vec whole, vec fraction) {
    const vec x = M_LN2 * fraction;
    double factorial = 6227020800; /* of 13 */
    vec sum = vec_of(1 / factorial);
    _Pragma("GCC unroll 13") for (int n = 13; n > 0; n--) {
        factorial /= n;
        sum = sum * x + 1 / factorial;
    }
    const vec biased = vec_min(vec_max(whole, vec_of(-1023)), vec_of(1024)) + (0x1p52 + 1023);
    return sum * (vec)((vec_unsigned)biased << 52);
}

/* x^power to a few roundings, for a power of moderate size. An x that is not positive, finite and normal
 * comes back as it is. */
INLINE vec vec_power(vec x, double power) {
    vec exponent;
    const vec logarithm = vec_split_log2(x, &exponent);

    /* The leading bits of the power times the exponent are exact, so large exponents cost no accuracy. */
    const double leading = (float)power;
    const vec exact = leading * exponent, rest = (power - leading) * exponent + power * logarithm;
    const vec whole = ((exact + rest) + 0x1.8p52) - 0x1.8p52;
    return vec_select(vec_at_most(vec_of(DBL_MIN), x) & vec_less(x, vec_of(INFINITY)),
                      vec_join_exp2(whole, (exact - whole) + rest), x);
}

#endif
