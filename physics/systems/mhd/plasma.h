/* A vector of magnetised states in registers. Loads and stores turn the field as they do the velocity. */
#ifndef FVAMR_PHYSICS_SYSTEMS_MHD_PLASMA_H
#define FVAMR_PHYSICS_SYSTEMS_MHD_PLASMA_H

#include "physics/systems/euler/gas.h"
#include "physics/systems/mhd/mhd.h"

/* Calls an INLINE function whose first parameter is the gas's law. */
#define WITH_PLASMA(equations, function, ...)                                                                \
    ((equations)->pressure ? function(gas_law_of(equations, 3, false), __VA_ARGS__)                          \
                           : function(gas_law_of(equations, 3, true), __VA_ARGS__))

/* Primitives. */
struct plasma {
    struct gas gas;
    vec field[3];
};

/* Conserved variables, or their fluxes. The energy includes that of the field. */
struct plasma_totals {
    struct gas_totals gas;
    vec field[3];
};

INLINE double *plasma_field_in(struct gas_law law, int axis, struct strip strip, int component) {
    return strip_variable(strip, gas_variables(law) + gas_turn(axis, component));
}

INLINE struct plasma plasma_load(struct gas_law law, int axis, struct strip strip, ptrdiff_t i, int lanes) {
    struct plasma plasma = {.gas = gas_load(law, axis, strip, i, lanes)};
    UNROLLED
    for (int c = 0; c < 3; c++)
        plasma.field[c] = vec_load_part(plasma_field_in(law, axis, strip, c) + i, lanes);
    return plasma;
}

/* One side of some faces, once mhd_prepare_faces has seen them. */
INLINE struct plasma plasma_load_side(struct gas_law law, const struct faces *faces, struct strip side,
                                      ptrdiff_t i) {
    struct plasma plasma = plasma_load(law, faces->axis, side, i, LANES);
    plasma.field[0] = vec_load(strip_variable(faces->scratch, MHD_NORMAL_FIELD) + i);
    return plasma;
}

/* Stores the components of the field from `first` on. */
INLINE void plasma_store_totals(struct gas_law law, int axis, int first, struct strip strip, ptrdiff_t i,
                                struct plasma_totals totals) {
    gas_store_totals(law, axis, strip, i, LANES, totals.gas);
    UNROLLED
    for (int c = first; c < 3; c++) vec_store(plasma_field_in(law, axis, strip, c) + i, totals.field[c]);
}

/* Stores a solver's fluxes, but for that of the field through the face, which mhd_prepare_faces has given.
 * Where cleaning moves that component its energy must go along, or a strong field would take it from the
 * pressure. */
INLINE void plasma_store_solution(struct gas_law law, bool cleans, const struct faces *faces, ptrdiff_t i,
                                  struct plasma_totals flux) {
    if (cleans)
        flux.gas.energy += vec_load(strip_variable(faces->scratch, MHD_NORMAL_FIELD) + i) *
                           vec_load(plasma_field_in(law, faces->axis, faces->flux, 0) + i);
    plasma_store_totals(law, faces->axis, 1, faces->flux, i, flux);
}

INLINE vec plasma_magnetic_pressure(bool turned, const vec field[3]) {
    return 0.5 * gas_dot(3, turned, field, field);
}

/* From the conserved variables of a strip. */
INLINE struct plasma plasma_from_totals(struct gas_law law, struct strip conserved, ptrdiff_t i, int lanes) {
    struct plasma plasma = plasma_load(law, 0, conserved, i, lanes);
    struct gas_totals totals = gas_load_totals(law, conserved, i, lanes);
    totals.energy -= plasma_magnetic_pressure(false, plasma.field);
    plasma.gas = gas_from_totals(law, totals);
    return plasma;
}

INLINE struct plasma_totals plasma_to_totals(struct gas_law law, bool turned, struct plasma plasma) {
    struct plasma_totals totals = {gas_to_totals(law, turned, plasma.gas),
                                   {plasma.field[0], plasma.field[1], plasma.field[2]}};
    totals.gas.energy += plasma_magnetic_pressure(turned, plasma.field);
    return totals;
}

/* The same state with the total pressure in place of that of the gas. */
INLINE struct plasma plasma_with_total_pressure(struct plasma turned) {
    turned.gas.pressure += plasma_magnetic_pressure(true, turned.field);
    return turned;
}

/* The flux along component 0 of such a state. */
INLINE struct plasma_totals plasma_flux(struct gas_law law, struct plasma plasma, vec energy) {
    const vec *velocity = plasma.gas.velocity, *field = plasma.field;
    struct plasma_totals flux = {.gas = gas_flux(law, plasma.gas, energy)};
    UNROLLED
    for (int c = 0; c < 3; c++) flux.gas.momentum[c] -= field[0] * field[c];
    UNROLLED
    for (int c = 1; c < 3; c++) flux.field[c] = velocity[0] * field[c] - velocity[c] * field[0];
    flux.gas.energy -= field[0] * gas_dot(3, true, velocity, field);
    return flux;
}

/* Twice the density times the squared fast speed, from the gas's stiffness and the squares of the field along
 * and across the axis. The root's argument is a sum of squares, so it loses nothing where two speeds
 * coincide. */
INLINE vec plasma_fast_stiffness(vec stiffness, vec along, vec across) {
    const vec tension = along + across, gap = stiffness - tension;
    return (stiffness + tension) + vec_sqrt(gap * gap + 4 * stiffness * across);
}

INLINE vec plasma_turned_fast_stiffness(struct gas_law law, struct plasma turned) {
    const vec *field = turned.field;
    return plasma_fast_stiffness(gas_stiffness(law, turned.gas), field[0] * field[0],
                                 field[1] * field[1] + field[2] * field[2]);
}

#endif
