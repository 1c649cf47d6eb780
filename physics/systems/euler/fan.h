/* The outer waves and the contact between two states, as HLLC has them (Toro, Spruce and Speares 1994). */
#ifndef FVAMR_PHYSICS_SYSTEMS_EULER_FAN_H
#define FVAMR_PHYSICS_SYSTEMS_EULER_FAN_H

#include "physics/systems/euler/gas.h"

/* Three speeds, and the pressure between the outer two. */
struct fan {
    vec slow, contact, fast, pressure;
};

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
