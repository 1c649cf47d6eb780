/* The outer waves between two states, and the contact as HLLC has it (Toro, Spruce and Speares 1994). */
#ifndef FVAMR_PHYSICS_SYSTEMS_EULER_FAN_H
#define FVAMR_PHYSICS_SYSTEMS_EULER_FAN_H

#include "physics/riemann/shares.h"
#include "physics/systems/euler/gas.h"

/* Three speeds, and the pressure between the outer two. */
struct fan {
    vec slow, contact, fast, pressure;
};

/* The turned states on both sides of a vector of faces. */
struct gas_pair {
    struct gas left, right;
};

INLINE struct gas_pair fan_load(struct gas_law law, const struct faces *faces, ptrdiff_t i) {
    return (struct gas_pair){gas_load(law, faces->axis, faces->left, i, LANES),
                             gas_load(law, faces->axis, faces->right, i, LANES)};
}

/* As in HLL, from the two sides' velocities along the axis. */
INLINE struct shares fan_shares(bool one_speed, vec left, vec right, vec sound) {
    return shares_between(one_speed, vec_min(left, right) - sound, vec_max(left, right) + sound);
}

INLINE struct gas_totals fan_blend(int components, struct shares shares, struct gas_totals left_flux,
                                   struct gas_totals right_flux, struct gas_totals left,
                                   struct gas_totals right) {
    struct gas_totals flux = {
        .mass = shares_blend(shares, left_flux.mass, right_flux.mass, left.mass, right.mass),
        .energy = shares_blend(shares, left_flux.energy, right_flux.energy, left.energy, right.energy)};
    UNROLLED
    for (int c = 0; c < components; c++)
        flux.momentum[c] = shares_blend(shares, left_flux.momentum[c], right_flux.momentum[c],
                                        left.momentum[c], right.momentum[c]);
    return flux;
}

/* The states are turned, and `sound` is the speed of the faster signals in the two. An isothermal gas has no
 * contact: one density fills the fan, with the fluxes of mass and normal momentum that HLL gives (Mignone
 * 2007). */
INLINE struct fan fan_between(bool isothermal, struct gas left, struct gas right, vec sound) {
    vec left_speed = left.velocity[0], right_speed = right.velocity[0];
    struct fan waves = {.slow = vec_min(left_speed, right_speed) - sound,
                        .fast = vec_max(left_speed, right_speed) + sound};
    vec left_swept = left.density * (left_speed - waves.slow),
        right_swept = right.density * (waves.fast - right_speed);
    vec per_swept = 1.0 / (left_swept + right_swept), drop = left.pressure - right.pressure;
    if (isothermal) {
        waves.contact = (waves.fast * left_swept + waves.slow * right_swept) * per_swept;
        vec left_push = left.pressure + left_swept * (left_speed - waves.contact),
            right_push = right.pressure + right_swept * (waves.contact - right_speed);
        waves.pressure =
            0.5 * ((left_push + right_push) +
                   (left_push - right_push) * (waves.fast + waves.slow) / (waves.fast - waves.slow));
        return waves;
    }
    waves.contact = ((left_swept * left_speed + right_swept * right_speed) + drop) * per_swept;

    /* Counting from the lower pressure makes equal pressures at rest come out exactly. */
    vec excess = vec_max(right_swept * drop, -drop * left_swept);
    waves.pressure = vec_min(left.pressure, right.pressure) +
                     (excess + left_swept * right_swept * (left_speed - right_speed)) * per_swept;
    return waves;
}

#endif
