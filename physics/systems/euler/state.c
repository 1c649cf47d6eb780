/* Functions of the state of the gas: conversions, fluxes and speeds. */
#include "physics/passive_scalars/passive_scalars.h"
#include "physics/riemann/riemann.h"
#include "physics/systems/euler/gas.h"

INLINE void vector_to_primitive(int dimensions, double gamma, struct strip conserved, ptrdiff_t i, int lanes,
                                struct strip primitive) {
    struct gas gas = gas_from_totals(dimensions, gamma, gas_load_totals(dimensions, conserved, i, lanes));
    gas_store(dimensions, 0, primitive, i, lanes, gas);
}

INLINE void to_primitive(int dimensions, double gamma, struct strip conserved, ptrdiff_t count,
                         struct strip primitive) {
    ptrdiff_t i = 0;
    for (; i + LANES <= count; i += LANES)
        vector_to_primitive(dimensions, gamma, conserved, i, LANES, primitive);
    if (i < count) vector_to_primitive(dimensions, gamma, conserved, i, (int)(count - i), primitive);
}

void euler_to_primitive(const struct equations *equations, struct strip conserved, ptrdiff_t count,
                        struct strip primitive) {
    WITH_DIMENSIONS(equations->dimensions, to_primitive, euler_gamma(equations), conserved, count, primitive);
    if (equations->scalars) passive_to_primitive(equations, conserved, count, primitive);
}

INLINE void to_conserved(int dimensions, double gamma, struct strip primitive, ptrdiff_t count,
                         struct strip conserved) {
    for (ptrdiff_t i = 0; i < count; i += LANES) {
        int lanes = vec_count(count - i);
        struct gas gas = gas_load(dimensions, 0, primitive, i, lanes);
        gas_store_totals(dimensions, 0, conserved, i, lanes, gas_to_totals(dimensions, false, gamma, gas));
    }
}

void euler_to_conserved(const struct equations *equations, struct strip primitive, ptrdiff_t count,
                        struct strip conserved) {
    WITH_DIMENSIONS(equations->dimensions, to_conserved, euler_gamma(equations), primitive, count, conserved);
    if (equations->scalars) passive_to_conserved(equations, primitive, count, conserved);
}

INLINE void flux_along(int dimensions, double gamma, int axis, struct span span, struct strip primitive,
                       struct strip conserved, struct strip flux) {
    FOR_EACH_VECTOR (i, span) {
        struct gas gas = gas_load(dimensions, axis, primitive, i, LANES);
        struct gas_totals totals = gas_to_totals(dimensions, true, gamma, gas);
        gas_store_totals(dimensions, axis, conserved, i, LANES, totals);
        gas_store_totals(dimensions, axis, flux, i, LANES, gas_flux(dimensions, gas, totals.energy));
    }
}

void euler_flux(const struct equations *equations, int axis, struct span span, struct strip primitive,
                struct strip conserved, struct strip flux) {
    WITH_DIMENSIONS(equations->dimensions, flux_along, euler_gamma(equations), axis, span, primitive,
                    conserved, flux);
}

INLINE vec sound_speed(const struct equations *equations, struct strip primitive, ptrdiff_t i) {
    struct gas gas = {
        .density = vec_load(strip_variable(primitive, EULER_DENSITY) + i),
        .pressure = vec_load(strip_variable(primitive, euler_pressure_index(equations->dimensions)) + i)};
    return vec_sqrt(gas_sound_squared(euler_gamma(equations), gas));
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
