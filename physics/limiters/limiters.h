/* Slope limiters. A limiter is a function of the differences a = w[i] - w[i-1] and b = w[i+1] - w[i] that
 * returns half the limited slope. */
#ifndef FVAMR_PHYSICS_LIMITERS_LIMITERS_H
#define FVAMR_PHYSICS_LIMITERS_LIMITERS_H

#include "physics/core/scheme.h"
#include "physics/core/simd.h"

extern const struct limiter mc_limiter PER_KERNEL_SET(mc_limiter);
extern const struct limiter *const slope_limiters[] PER_KERNEL_SET(slope_limiters);

typedef vec limiter_function(vec a, vec b);

INLINE vec limiter_centred(vec a, vec b) { return 0.25 * (a + b); }

/* The point nearest to `value` between zero and the smaller of a and b; zero if they differ in sign. */
INLINE vec limiter_clamp(vec value, vec a, vec b) {
    vec least = vec_min(vec_max(a, b), vec_of(0)), most = vec_max(vec_min(a, b), vec_of(0));
    return vec_min(vec_max(value, least), most);
}

/* The monotonised central limiter (van Leer 1977). */
INLINE vec limiter_mc(vec a, vec b) { return limiter_clamp(limiter_centred(a, b), a, b); }

/* Whether two successive changes of the centred difference cancel, or agree within a factor of three. */
INLINE mask limiter_curves_evenly(vec a, vec b) {
    vec sum = vec_abs(a + b), gap = vec_abs(a - b);
    return vec_at_most(gap + gap, sum) | vec_equal(sum, vec_of(0));
}

/* Whether the derivative is smooth in a cell and in both its neighbours. Reads three cells either way. */
INLINE mask limiter_is_smooth(const double *values, ptrdiff_t neighbour) {
    vec centred[5], change[4];
    UNROLLED
    for (int i = 0; i < 5; i++)
        centred[i] = vec_load(values + (i - 1) * neighbour) - vec_load(values + (i - 3) * neighbour);
    UNROLLED
    for (int i = 0; i < 4; i++) change[i] = centred[i + 1] - centred[i];
    return limiter_curves_evenly(change[0], change[1]) & limiter_curves_evenly(change[1], change[2]) &
           limiter_curves_evenly(change[2], change[3]);
}

INLINE vec limiter_half_slope(limiter_function *limit, const double *values, ptrdiff_t neighbour,
                              bool smooth_extrema) {
    vec a = vec_load(values) - vec_load(values - neighbour),
        b = vec_load(values + neighbour) - vec_load(values);
    vec limited = limit(a, b), centred = limiter_centred(a, b);
    if (!smooth_extrema) return limited;

    /* The detector costs several times the limiter, and matters only where the limiter has acted. */
    mask untouched = vec_equal(limited, centred);
    if (mask_all(untouched)) return limited;
    return vec_select(limiter_is_smooth(values, opaque(neighbour)) & ~untouched, centred, limited);
}

#endif
