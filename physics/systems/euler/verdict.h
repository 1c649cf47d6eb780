/* `measure` and `inspect`, for any gas that can pass a verdict on a vector of its states. */
#ifndef FVAMR_PHYSICS_SYSTEMS_EULER_VERDICT_H
#define FVAMR_PHYSICS_SYSTEMS_EULER_VERDICT_H

#include "physics/systems/euler/gas.h"

struct verdict {
    vec speed[3]; /* of the fastest wave along each axis */
    mask intact, below_floor;
};

typedef struct verdict verdict_function(struct gas_law law, const struct equations *equations,
                                        struct strip conserved, ptrdiff_t i, int lanes);

/* All but the speeds. A NaN or an infinity in any variable must leave `squared`, which is the squared sound
 * speed, NaN, infinite or not positive. */
INLINE struct verdict verdict_on_gas(struct gas_law law, const struct equations *equations, struct gas gas,
                                     vec squared) {
    struct verdict verdict = {.intact = vec_positive(gas.density) & vec_positive(squared) &
                                        vec_less(squared, vec_of(INFINITY)),
                              .below_floor = vec_less(gas.density, vec_of(equations->floor[EULER_DENSITY]))};
    if (!law.isothermal)
        verdict.below_floor |= vec_less(gas.pressure, vec_of(equations->floor[gas_pressure_index(law)]));
    return verdict;
}

/* Such a squared sound speed. Products with zero keep what is not finite. */
INLINE vec verdict_sound_squared(struct gas_law law, struct gas gas) {
    if (!law.isothermal) return gas_sound_squared(law, gas);
    return law.sound_squared + 0 * (gas.density + gas_kinetic(law, false, gas.velocity, gas.velocity));
}

/* The gas, with its pressure from the entropy. */
INLINE struct gas verdict_by_entropy(struct gas_law law, const struct equations *equations, struct gas gas,
                                     struct strip conserved, ptrdiff_t i, int lanes) {
    const vec entropy = vec_load_part(strip_variable(conserved, equations->entropy) + i, lanes);
    gas.pressure = vec_power(entropy, law.gamma) + 0 * gas.pressure;
    return gas;
}

INLINE enum physics_health verdict_measure(struct gas_law law, verdict_function *judge,
                                           const struct equations *equations, struct strip conserved,
                                           ptrdiff_t count, const double spacing[3],
                                           struct physics_max_speeds *max_speeds) {
    vec rate = vec_of(-INFINITY), fastest[3] = {rate, rate, rate};
    mask broken = {0}, below_floor = {0};
    double per_length[3];
    UNROLLED
    for (int axis = 0; axis < law.components; axis++)
        per_length[axis] = axis < equations->dimensions ? 1 / spacing[axis] : 0;
    for (ptrdiff_t i = 0; i < count; i += LANES) {
        const struct verdict verdict = judge(law, equations, conserved, i, vec_count(count - i));
        broken |= ~verdict.intact;
        below_floor |= verdict.below_floor;
        vec rates[3];
        UNROLLED
        for (int axis = 0; axis < law.components; axis++) {
            fastest[axis] = vec_max(verdict.speed[axis], fastest[axis]);
            rates[axis] = verdict.speed[axis] * per_length[axis];
        }
        rate = vec_max(vec_sum_axes(rates, law.components), rate);
    }
    max_speeds->value[MEASURED_RATE] = vec_largest(rate, max_speeds->value[MEASURED_RATE]);
    UNROLLED
    for (int axis = 0; axis < law.components; axis++)
        if (axis < equations->dimensions)
            max_speeds->value[MEASURED_SPEED + axis] =
                vec_largest(fastest[axis], max_speeds->value[MEASURED_SPEED + axis]);
    if (mask_any(broken)) return PHYSICS_BROKEN;
    return mask_any(below_floor) ? PHYSICS_BELOW_FLOOR : PHYSICS_HEALTHY;
}

INLINE void verdict_inspect(struct gas_law law, verdict_function *judge, const struct equations *equations,
                            struct strip conserved, ptrdiff_t count, uint8_t *restrict health) {
    for (ptrdiff_t i = 0; i < count; i++) health[i] = PHYSICS_HEALTHY;
    for (ptrdiff_t i = 0; i < count; i += LANES) {
        int lanes = vec_count(count - i);
        const struct verdict verdict = judge(law, equations, conserved, i, lanes);
        if (mask_all(verdict.intact & ~verdict.below_floor)) continue;
        for (int lane = 0; lane < lanes; lane++) {
            if (mask_bits(verdict.below_floor) >> lane & 1) health[i + lane] = PHYSICS_BELOW_FLOOR;
            if (!(mask_bits(verdict.intact) >> lane & 1)) health[i + lane] = PHYSICS_BROKEN;
        }
    }
}

#endif
