/* A vector of doubles as wide as the instruction set allows, on the compiler's vector extensions.
 *
 * Arithmetic uses the ordinary operators, also between a vector and a double, and masks use & | ^ ~. Every
 * operation gives a lane the same bits on every instruction set, for NaN and signed zeros too. */
#ifndef FVAMR_PHYSICS_CORE_SIMD_H
#define FVAMR_PHYSICS_CORE_SIMD_H

#include "physics/core/kernel_set.h"

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if defined(__AVX512F__)
#include <immintrin.h>
#define LANES 8
#define X86(name) _mm512_##name##_pd
#elif defined(__AVX2__)
#include <immintrin.h>
#define LANES 4
#define X86(name) _mm256_##name##_pd
#elif defined(__SSE2__)
#include <emmintrin.h>
#define LANES 2
#define X86(name) _mm_##name##_pd
#else
#define LANES 2
#endif

typedef double vec __attribute__((vector_size(LANES * sizeof(double))));
typedef int64_t vec_bits __attribute__((vector_size(LANES * sizeof(double))));
typedef double vec_unaligned __attribute__((vector_size(LANES * sizeof(double)), aligned(sizeof(double))));

/* Unrolls a short loop over variables or axes, so that arrays of vectors stay in registers. */
#define UNROLLED _Pragma("GCC unroll 8")

INLINE vec vec_of(double value) { return value - (vec){0}; }
INLINE vec vec_load(const double *from) { return *(const vec_unaligned *)from; }
INLINE void vec_store(double *to, vec value) { *(vec_unaligned *)to = value; }
INLINE vec vec_abs(vec a) { return (vec)((vec_bits)a & INT64_MAX); }

/* Comparisons are false where either side is NaN. */
#if LANES == 8
typedef __mmask8 mask;
INLINE mask vec_less(vec a, vec b) { return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ); }
INLINE mask vec_at_most(vec a, vec b) { return _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ); }
INLINE mask vec_equal(vec a, vec b) { return _mm512_cmp_pd_mask(a, b, _CMP_EQ_OQ); }
INLINE vec vec_select(mask where, vec yes, vec no) { return _mm512_mask_blend_pd(where, no, yes); }
INLINE unsigned mask_bits(mask lanes) { return lanes; }
#else
typedef vec_bits mask;
INLINE mask vec_less(vec a, vec b) { return (mask)(a < b); }
INLINE mask vec_at_most(vec a, vec b) { return (mask)(a <= b); }
INLINE mask vec_equal(vec a, vec b) { return (mask)(a == b); }

INLINE vec vec_select(mask where, vec yes, vec no) {
#if LANES == 4
    return _mm256_blendv_pd(no, yes, (vec)where);
#elif defined(X86) /* GCC 12 crashes on some selections of zero that are written with operators */
    return _mm_or_pd(_mm_and_pd((vec)where, yes), _mm_andnot_pd((vec)where, no));
#else
    return (vec)((where & (mask)yes) | (~where & (mask)no));
#endif
}

/* Bit i tells lane i. */
INLINE unsigned mask_bits(mask lanes) {
#ifdef X86
    return (unsigned)X86(movemask)((vec)lanes);
#else
    return (unsigned)((lanes[0] & 1) | (lanes[1] & 2));
#endif
}
#endif

INLINE bool mask_any(mask lanes) { return mask_bits(lanes) != 0; }
INLINE bool mask_all(mask lanes) { return mask_bits(lanes) == (1U << LANES) - 1; }
INLINE mask vec_positive(vec a) { return vec_less(vec_of(0), a); }

/* The minimum and maximum are b on a tie or if either is NaN, so a NaN in a is lost. */
#ifdef X86
INLINE vec vec_min(vec a, vec b) { return X86(min)(a, b); }
INLINE vec vec_max(vec a, vec b) { return X86(max)(a, b); }
INLINE vec vec_sqrt(vec a) { return X86(sqrt)(a); }
#else
INLINE vec vec_min(vec a, vec b) { return vec_select(vec_less(a, b), a, b); }
INLINE vec vec_max(vec a, vec b) { return vec_select(vec_less(b, a), a, b); }
INLINE vec vec_sqrt(vec a) { return (vec){sqrt(a[0]), sqrt(a[1])}; }
#endif

/* Reads only 1 <= count <= LANES doubles. The other lanes repeat the first, so that they change no
 * extremum and no verdict. */
INLINE vec vec_load_part(const double *from, int count) {
    if (count == LANES) return vec_load(from);
    vec value = vec_of(from[0]);
#if LANES == 8
    value = _mm512_mask_loadu_pd(value, (mask)((1U << count) - 1), from);
#elif LANES == 4
    mask wanted = (mask){0, 1, 2, 3} < count;
    value = vec_select(wanted, _mm256_maskload_pd(from, (__m256i)wanted), value);
#endif
    return value;
}

INLINE void vec_store_part(double *to, vec value, int count) {
    if (count == LANES) {
        vec_store(to, value);
        return;
    }
#if LANES == 8
    _mm512_mask_storeu_pd(to, (mask)((1U << count) - 1), value);
#elif LANES == 4
    _mm256_maskstore_pd(to, (__m256i)((mask){0, 1, 2, 3} < count), value);
#else
    to[0] = value[0];
#endif
}

/* The largest of `least` and the lanes. */
INLINE double vec_largest(vec a, double least) {
    UNROLLED
    for (int lane = 0; lane < LANES; lane++) least = a[lane] > least ? a[lane] : least;
    return least;
}

/* (x + y) + z, which rounds alike when x and y are swapped. */
INLINE vec vec_sum_axes(const vec *terms, int dimensions) {
    vec sum = terms[0];
    UNROLLED
    for (int axis = 1; axis < dimensions; axis++) sum += terms[axis];
    return sum;
}

/* The lanes in use when `left` values remain. */
INLINE int vec_count(int64_t left) { return left < LANES ? (int)left : LANES; }

/* Likewise as a mask. */
INLINE mask vec_first_lanes(int64_t left) {
    vec numbers;
    UNROLLED
    for (int lane = 0; lane < LANES; lane++) numbers[lane] = lane;
    return vec_less(numbers, vec_of((double)left));
}

/* Hides where an index came from. Otherwise the compiler steps a pointer of its own, on the stack, for each
 * of the dozens of rows that a loop touches. */
INLINE ptrdiff_t opaque(ptrdiff_t index) {
    __asm__ volatile("" : "+r"(index));
    return index;
}

/* Calls an INLINE function whose first parameter is the number of dimensions with that as a constant. */
#define WITH_DIMENSIONS(dimensions, function, ...)                                                           \
    ((dimensions) == 3   ? function(3, __VA_ARGS__)                                                          \
     : (dimensions) == 2 ? function(2, __VA_ARGS__)                                                          \
                         : function(1, __VA_ARGS__))

#endif
