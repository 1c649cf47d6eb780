/* What an acceleration g does to the gas: momentum changes at the rate rho g, and energy at g . (rho v). */
#include "physics/systems/euler/gas.h"

INLINE void add_to(struct strip sums, int variable, ptrdiff_t i, int lanes, vec change) {
    double *sum = strip_variable(sums, variable) + i;
    vec_store_part(sum, vec_load_part(sum, lanes) + change, lanes);
}

INLINE void accelerate(int dimensions, int energy, struct physics_gravity gravity, struct strip states,
                       ptrdiff_t count, struct strip sums) {
    for (ptrdiff_t i = 0; i < count; i += LANES) {
        const int lanes = vec_count(count - i);
        const vec mass = vec_load_part(strip_variable(states, EULER_DENSITY) + i, lanes);
        vec power[3];
        UNROLLED
        for (int axis = 0; axis < dimensions; axis++) {
            const double *component = gravity.acceleration + axis * (ptrdiff_t)gravity.stride;
            vec g = gravity.uniform ? vec_of(*component) : vec_load_part(component + i, lanes);
            vec force = mass * g;
            if (gravity.support) {
                force -= vec_load_part(gravity.support + axis * (ptrdiff_t)gravity.support_stride + i, lanes);
                g = force / mass;
            }
            power[axis] = g * (vec_load_part(strip_variable(states, EULER_VELOCITY + axis) + i, lanes) +
                               gravity.lead * force);
            add_to(sums, EULER_VELOCITY + axis, i, lanes, gravity.weight * force);
        }
        if (energy) add_to(sums, energy, i, lanes, gravity.weight * vec_sum_axes(power, dimensions));
    }
}

void euler_accelerate(const struct equations *equations, const struct physics_gravity *gravity,
                      struct strip states, ptrdiff_t count, struct strip sums) {
    WITH_DIMENSIONS(equations->dimensions, accelerate, equations->pressure, *gravity, states, count, sums);
}
