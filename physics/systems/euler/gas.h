/* A vector of gas states in registers, and the equation of state. */
#ifndef FVAMR_PHYSICS_SYSTEMS_EULER_GAS_H
#define FVAMR_PHYSICS_SYSTEMS_EULER_GAS_H

#include "physics/core/simd_power.h"
#include "physics/systems/euler/euler.h"

/* What kind of gas it is. The first two members are constants in any kernel that WITH_GAS calls. */
struct gas_law {
    int components; /* of the velocity */
    bool isothermal;
    double gamma, sound_squared; /* of an ideal gas, and of an isothermal one */
};

INLINE struct gas_law gas_law_of(const struct equations *equations, int components, bool isothermal) {
    return (struct gas_law){components, isothermal, euler_gamma(equations), equations->sound_squared};
}

/* These call an INLINE function whose first parameter is the law. */
#define WITH_GAS_THAT(equations, isothermal, function, ...)                                                  \
    ((equations)->components == 3   ? function(gas_law_of(equations, 3, isothermal), __VA_ARGS__)            \
     : (equations)->components == 2 ? function(gas_law_of(equations, 2, isothermal), __VA_ARGS__)            \
                                    : function(gas_law_of(equations, 1, isothermal), __VA_ARGS__))
#define WITH_IDEAL_GAS(equations, ...) WITH_GAS_THAT(equations, false, __VA_ARGS__)
#define WITH_GAS(equations, ...)                                                                             \
    ((equations)->pressure ? WITH_IDEAL_GAS(equations, __VA_ARGS__)                                          \
                           : WITH_GAS_THAT(equations, true, __VA_ARGS__))

/* The variables of the gas itself; and that of its pressure, for which the density of an isothermal one
 * stands. */
INLINE int gas_variables(struct gas_law law) { return EULER_VELOCITY + law.components + !law.isothermal; }
INLINE int gas_pressure_index(struct gas_law law) {
    return law.isothermal ? EULER_DENSITY : EULER_VELOCITY + law.components;
}

/* Primitives. */
struct gas {
    vec density, velocity[3], pressure;
};

/* Conserved variables, or their fluxes. The energy of an isothermal gas means nothing, and is not stored. */
struct gas_totals {
    vec mass, momentum[3], energy;
};

/* Loads and stores turn a vector so that component 0 lies along `axis`; the others keep their order.
 * With axis 0 nothing turns. */
INLINE int gas_turn(int axis, int component) {
    return component == 0 ? axis : component - (component <= axis);
}

INLINE struct gas gas_load(struct gas_law law, int axis, struct strip strip, ptrdiff_t i, int lanes) {
    struct gas gas = {.density = vec_load_part(strip_variable(strip, EULER_DENSITY) + i, lanes)};
    UNROLLED
    for (int c = 0; c < law.components; c++)
        gas.velocity[c] = vec_load_part(strip_variable(strip, EULER_VELOCITY + gas_turn(axis, c)) + i, lanes);
    gas.pressure = law.isothermal ? law.sound_squared * gas.density
                                  : vec_load_part(strip_variable(strip, gas_pressure_index(law)) + i, lanes);
    return gas;
}

INLINE void gas_store(struct gas_law law, int axis, struct strip strip, ptrdiff_t i, int lanes,
                      struct gas gas) {
    vec_store_part(strip_variable(strip, EULER_DENSITY) + i, gas.density, lanes);
    UNROLLED
    for (int c = 0; c < law.components; c++)
        vec_store_part(strip_variable(strip, EULER_VELOCITY + gas_turn(axis, c)) + i, gas.velocity[c], lanes);
    if (!law.isothermal)
        vec_store_part(strip_variable(strip, gas_pressure_index(law)) + i, gas.pressure, lanes);
}

INLINE struct gas_totals gas_load_totals(struct gas_law law, struct strip strip, ptrdiff_t i, int lanes) {
    struct gas raw = gas_load(law, 0, strip, i, lanes);
    return (struct gas_totals){
        raw.density, {raw.velocity[0], raw.velocity[1], raw.velocity[2]}, raw.pressure};
}

INLINE void gas_store_totals(struct gas_law law, int axis, struct strip strip, ptrdiff_t i, int lanes,
                             struct gas_totals totals) {
    struct gas raw = {
        totals.mass, {totals.momentum[0], totals.momentum[1], totals.momentum[2]}, totals.energy};
    gas_store(law, axis, strip, i, lanes, raw);
}

/* To round alike under a swap of x and y, the sum starts with the two components that the swap may exchange:
 * the first two of an unturned state, and the two across the axis of a turned one. */
INLINE vec gas_dot(int components, bool turned, const vec a[3], const vec b[3]) {
    vec terms[3];
    UNROLLED
    for (int c = 0; c < components; c++) terms[turned ? components - 1 - c : c] = a[c] * b[c];
    return vec_sum_axes(terms, components);
}

INLINE vec gas_kinetic(struct gas_law law, bool turned, const vec momentum[3], const vec velocity[3]) {
    return 0.5 * gas_dot(law.components, turned, momentum, velocity);
}

INLINE struct gas gas_from_totals(struct gas_law law, struct gas_totals totals) {
    struct gas gas = {.density = totals.mass};
    vec volume = 1.0 / totals.mass;
    UNROLLED
    for (int c = 0; c < law.components; c++) gas.velocity[c] = totals.momentum[c] * volume;
    gas.pressure =
        law.isothermal
            ? law.sound_squared * totals.mass
            : (law.gamma - 1) * (totals.energy - gas_kinetic(law, false, totals.momentum, gas.velocity));
    return gas;
}

INLINE struct gas_totals gas_to_totals(struct gas_law law, bool turned, struct gas gas) {
    struct gas_totals totals = {.mass = gas.density};
    UNROLLED
    for (int c = 0; c < law.components; c++) totals.momentum[c] = gas.density * gas.velocity[c];
    if (!law.isothermal)
        totals.energy =
            gas.pressure * (1 / (law.gamma - 1)) + gas_kinetic(law, turned, totals.momentum, gas.velocity);
    return totals;
}

/* The flux along component 0. */
INLINE struct gas_totals gas_flux(struct gas_law law, struct gas gas, vec energy) {
    struct gas_totals flux = {.mass = gas.density * gas.velocity[0]};
    UNROLLED
    for (int c = 0; c < law.components; c++) flux.momentum[c] = flux.mass * gas.velocity[c];
    flux.momentum[0] += gas.pressure;
    flux.energy = gas.velocity[0] * (energy + gas.pressure);
    return flux;
}

/* The density times the squared sound speed. */
INLINE vec gas_stiffness(struct gas_law law, struct gas gas) {
    return law.isothermal ? gas.pressure : law.gamma * gas.pressure;
}

INLINE vec gas_sound_squared(struct gas_law law, struct gas gas) {
    return law.isothermal ? vec_of(law.sound_squared) : law.gamma * gas.pressure * (1.0 / gas.density);
}

/* With dual energy, the variable `entropy` is p^(1/gamma). In smooth flow that is conserved, as the density
 * times a function of the entropy. Unlike other such functions it is uniform across a contact, so that mixing
 * leaves the pressure alone. */
INLINE vec gas_entropy(double gamma, vec pressure) { return vec_power(pressure, 1 / gamma); }

INLINE struct gas gas_from_entropy(struct gas_law law, struct gas_totals totals, vec entropy) {
    struct gas gas = gas_from_totals(law, totals);
    gas.pressure = vec_power(entropy, law.gamma);
    return gas;
}

/* The part of the total energy that is in a magnetic field, if the gas has one. */
INLINE vec gas_field_energy(const struct equations *equations, struct strip strip, ptrdiff_t i, int lanes) {
    if (!equations->magnetic) return vec_of(0);
    vec field[3];
    UNROLLED
    for (int c = 0; c < 3; c++)
        field[c] = vec_load_part(strip_variable(strip, equations->magnetic + c) + i, lanes);
    return 0.5 * gas_dot(3, false, field, field);
}

#endif
