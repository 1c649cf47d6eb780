/* The flux of Harten, Lax and van Leer (1983) and that of Rusanov (1961), for solvers that keep the two sides
 * of a face in registers. */
#ifndef FVAMR_PHYSICS_RIEMANN_SHARES_H
#define FVAMR_PHYSICS_RIEMANN_SHARES_H

#include "physics/core/simd.h"

/* The flux is left * FL + right * FR - diffusion * (UR - UL). */
struct shares {
    vec left, right, diffusion;
};

/* From the slowest and the fastest wave. Rusanov's flux has `one_speed`. The
 * shares are exactly a half each in gas at rest, and exactly one and none in supersonic flow. */
INLINE struct shares shares_between(bool one_speed, vec slowest, vec fastest) {
    if (one_speed) return (struct shares){vec_of(0.5), vec_of(0.5), 0.5 * vec_max(-slowest, fastest)};
    const vec slow = vec_min(slowest, vec_of(0)), fast = vec_max(fastest, vec_of(0)), width = fast - slow,
              tilt = vec_select(vec_positive(width), 0.5 * (fast + slow) / width, vec_of(0)),
              left = 0.5 + tilt, right = 0.5 - tilt;
    return (struct shares){left, right, width * (left * right)};
}

INLINE vec shares_blend(struct shares shares, vec left_flux, vec right_flux, vec left, vec right) {
    return (shares.left * left_flux + shares.right * right_flux) - shares.diffusion * (right - left);
}

#endif
