/* Functions of the state of the gas: conversions, fluxes and speeds. */
#include "physics/passive_scalars/passive_scalars.h"
#include "physics/riemann/riemann.h"
#include "physics/systems/euler/gas.h"

INLINE void vector_to_primitive(struct gas_law law, struct strip conserved, ptrdiff_t i, int lanes,
                                struct strip primitive) {
    struct gas gas = gas_from_totals(law, gas_load_totals(law, conserved, i, lanes));
    gas_store(law, 0, primitive, i, lanes, gas);
}

INLINE void to_primitive(struct gas_law law, struct strip conserved, ptrdiff_t count,
                         struct strip primitive) {
    ptrdiff_t i = 0;
    for (; i + LANES <= count; i += LANES) vector_to_primitive(law, conserved, i, LANES, primitive);
    if (i < count) vector_to_primitive(law, conserved, i, (int)(count - i), primitive);
}

void euler_to_primitive(const struct equations *equations, struct strip conserved, ptrdiff_t count,
                        struct strip primitive) {
    WITH_GAS(equations, to_primitive, conserved, count, primitive);
    if (equations->scalars) passive_to_primitive(equations, conserved, count, primitive);
}

INLINE void to_conserved(struct gas_law law, struct strip primitive, ptrdiff_t count,
                         struct strip conserved) {
    for (ptrdiff_t i = 0; i < count; i += LANES) {
        int lanes = vec_count(count - i);
        struct gas gas = gas_load(law, 0, primitive, i, lanes);
        gas_store_totals(law, 0, conserved, i, lanes, gas_to_totals(law, false, gas));
    }
}

void euler_to_conserved(const struct equations *equations, struct strip primitive, ptrdiff_t count,
                        struct strip conserved) {
    WITH_GAS(equations, to_conserved, primitive, count, conserved);
    if (equations->scalars) passive_to_conserved(equations, primitive, count, conserved);
}

INLINE void flux_along(struct gas_law law, int axis, struct span span, struct strip primitive,
                       struct strip conserved, struct strip flux) {
    FOR_EACH_VECTOR (i, span) {
        struct gas gas = gas_load(law, axis, primitive, i, LANES);
        struct gas_totals totals = gas_to_totals(law, true, gas);
        gas_store_totals(law, axis, conserved, i, LANES, totals);
        gas_store_totals(law, axis, flux, i, LANES, gas_flux(law, gas, totals.energy));
    }
}

void euler_flux(const struct equations *equations, int axis, struct span span, struct strip primitive,
                struct strip conserved, struct strip flux) {
    WITH_GAS(equations, flux_along, axis, span, primitive, conserved, flux);
}

INLINE vec sound_speed(const struct equations *equations, struct strip primitive, ptrdiff_t i) {
    if (!equations->pressure) return vec_of(sqrt(equations->sound_squared));
    struct gas gas = {.density = vec_load(strip_variable(primitive, EULER_DENSITY) + i),
                      .pressure = vec_load(strip_variable(primitive, equations->pressure) + i)};
    return vec_sqrt(gas_sound_squared(gas_law_of(equations, 1, false), gas));
}

void euler_sound_speed(const struct equations *equations, struct span span, struct strip primitive,
                       double *speed) {
    FOR_EACH_VECTOR (i, span) vec_store(speed + i, sound_speed(equations, primitive, i));
}

void euler_wave_speeds(const struct equations *equations, const struct faces *faces, struct strip speeds) {
    FOR_EACH_VECTOR (i, faces->span) {
        vec left = vec_load(strip_variable(faces->left, EULER_VELOCITY + faces->axis) + i);
        vec right = vec_load(strip_variable(faces->right, EULER_VELOCITY + faces->axis) + i);
        riemann_store_speeds(strip_shift(speeds, i), left, sound_speed(equations, faces->left, i), right,
                             sound_speed(equations, faces->right, i));
    }
}
