/* Functions of a magnetised state: conversions, fluxes and speeds. */
#include "physics/passive_scalars/passive_scalars.h"
#include "physics/riemann/riemann.h"
#include "physics/systems/mhd/plasma.h"

#include <string.h>

/* The field and the cleaning potential are primitive and conserved alike. */
static void copy_field(const struct equations *equations, struct strip from, ptrdiff_t count,
                       struct strip to) {
    for (int v = equations->magnetic; from.at != to.at && v < passive_first(equations); v++)
        if (v != equations->entropy)
            memcpy(strip_variable(to, v), strip_variable(from, v), (size_t)count * sizeof(double));
}

INLINE void vector_to_primitive(struct gas_law law, struct strip conserved, ptrdiff_t i, int lanes,
                                struct strip primitive) {
    gas_store(law, 0, primitive, i, lanes, plasma_from_totals(law, conserved, i, lanes).gas);
}

INLINE void to_primitive(struct gas_law law, struct strip conserved, ptrdiff_t count,
                         struct strip primitive) {
    ptrdiff_t i = 0;
    for (; i + LANES <= count; i += LANES) vector_to_primitive(law, conserved, i, LANES, primitive);
    if (i < count) vector_to_primitive(law, conserved, i, (int)(count - i), primitive);
}

void mhd_to_primitive(const struct equations *equations, struct strip conserved, ptrdiff_t count,
                      struct strip primitive) {
    copy_field(equations, conserved, count, primitive);
    if (equations->entropy) {
        dual_to_primitive(equations, conserved, count, primitive);
        return;
    }
    WITH_PLASMA(equations, to_primitive, conserved, count, primitive);
    if (equations->scalars) passive_to_primitive(equations, conserved, count, primitive);
}

INLINE void to_conserved(struct gas_law law, struct strip primitive, ptrdiff_t count,
                         struct strip conserved) {
    for (ptrdiff_t i = 0; i < count; i += LANES) {
        const int lanes = vec_count(count - i);
        gas_store_totals(law, 0, conserved, i, lanes,
                         plasma_to_totals(law, false, plasma_load(law, 0, primitive, i, lanes)).gas);
    }
}

void mhd_to_conserved(const struct equations *equations, struct strip primitive, ptrdiff_t count,
                      struct strip conserved) {
    copy_field(equations, primitive, count, conserved);
    if (equations->entropy) {
        dual_to_conserved(equations, primitive, count, conserved);
        return;
    }
    WITH_PLASMA(equations, to_conserved, primitive, count, conserved);
    if (equations->scalars) passive_to_conserved(equations, primitive, count, conserved);
}

INLINE void flux_along(struct gas_law law, const struct equations *equations, int axis, struct span span,
                       struct strip primitive, struct strip conserved, struct strip fluxes) {
    const int potential = equations->cleaning;
    FOR_EACH_VECTOR (i, span) {
        const struct plasma plasma = plasma_load(law, axis, primitive, i, LANES);
        const struct plasma_totals totals = plasma_to_totals(law, true, plasma);
        struct plasma_totals flux = plasma_flux(law, plasma_with_total_pressure(plasma), totals.gas.energy);
        if (potential) {
            const vec value = vec_load(strip_variable(primitive, potential) + i);
            flux.field[0] = equations->cleaning_speed * value;
            flux.gas.energy += plasma.field[0] * flux.field[0];
            vec_store(strip_variable(conserved, potential) + i, value);
            vec_store(strip_variable(fluxes, potential) + i, equations->cleaning_speed * plasma.field[0]);
        }
        plasma_store_totals(law, axis, 0, conserved, i, totals);
        plasma_store_totals(law, axis, 0, fluxes, i, flux);
    }
}

void mhd_flux(const struct equations *equations, int axis, struct span span, struct strip primitive,
              struct strip conserved, struct strip flux) {
    WITH_PLASMA(equations, flux_along, equations, axis, span, primitive, conserved, flux);
    if (equations->entropy) dual_add_entropy_flux(equations, axis, span, primitive, conserved, flux);
}

INLINE void wave_speeds(struct gas_law law, const struct faces *faces, struct strip speeds) {
    FOR_EACH_VECTOR (i, faces->span) {
        const struct plasma left = plasma_load(law, faces->axis, faces->left, i, LANES),
                            right = plasma_load(law, faces->axis, faces->right, i, LANES);
        riemann_store_speeds(strip_shift(speeds, i), left.gas.velocity[0],
                             vec_sqrt(0.5 * plasma_turned_fast_stiffness(law, left) / left.gas.density),
                             right.gas.velocity[0],
                             vec_sqrt(0.5 * plasma_turned_fast_stiffness(law, right) / right.gas.density));
    }
}

void mhd_wave_speeds(const struct equations *equations, const struct faces *faces, struct strip speeds) {
    WITH_PLASMA(equations, wave_speeds, faces, speeds);
}

/* That of the fast wave across the field. */
INLINE void sound_speed(struct gas_law law, struct span span, struct strip primitive, double *speed) {
    FOR_EACH_VECTOR (i, span) {
        const struct plasma plasma = plasma_load(law, 0, primitive, i, LANES);
        const vec stiffness =
            gas_stiffness(law, plasma.gas) + 2 * plasma_magnetic_pressure(false, plasma.field);
        vec_store(speed + i, vec_sqrt(stiffness / plasma.gas.density));
    }
}

void mhd_sound_speed(const struct equations *equations, struct span span, struct strip primitive,
                     double *speed) {
    WITH_PLASMA(equations, sound_speed, span, primitive, speed);
}
