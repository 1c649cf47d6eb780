/* The waves of the gas: sound against and along the axis, the entropy wave, and a shear wave for each other
 * axis. The basis is laid out as the primitives are, with the sound speed in place of the pressure. An
 * isothermal gas has no entropy wave. */
#include "physics/systems/euler/gas.h"

INLINE int first_shear(struct gas_law law) { return WAVE_SHEAR - law.isothermal; }

INLINE struct gas load_basis(struct gas_law law, const struct waves *waves, ptrdiff_t i) {
    struct gas basis = gas_load(law, 0, waves->basis, i, LANES);
    if (law.isothermal) basis.pressure = vec_of(sqrt(law.sound_squared));
    return basis;
}

/* With weights that add up to 1, the squared sound speed is the mean of the two plus a multiple of the
 * squared jump in velocity. Unlike a difference of enthalpy and kinetic energy, that is always positive. */
INLINE struct gas average(struct gas_law law, struct gas left, struct gas right, enum linearisation at) {
    bool roe = at == AT_ROE_AVERAGE;
    vec left_weight = roe ? vec_sqrt(left.density) : left.density,
        right_weight = roe ? vec_sqrt(right.density) : right.density;
    struct gas mean = {.density = roe ? left_weight * right_weight : 0.5 * (left_weight + right_weight)};
    vec per_weight = 1.0 / (left_weight + right_weight), jump[3];
    left_weight *= per_weight;
    right_weight *= per_weight;
    UNROLLED
    for (int c = 0; c < law.components; c++) {
        mean.velocity[c] = left_weight * left.velocity[c] + right_weight * right.velocity[c];
        jump[c] = right.velocity[c] - left.velocity[c];
    }
    vec stirring = (roe ? law.gamma - 1 : law.gamma * (law.gamma - 1)) * (left_weight * right_weight) *
                   gas_kinetic(law, true, jump, jump);
    mean.pressure =
        vec_sqrt((left_weight * gas_sound_squared(law, left) + right_weight * gas_sound_squared(law, right)) +
                 stirring);
    if (law.isothermal) mean.pressure = vec_of(sqrt(law.sound_squared));
    return mean;
}

INLINE void linearise_in(struct gas_law law, struct strip left, struct strip right, enum linearisation at,
                         const struct waves *waves) {
    FOR_EACH_VECTOR (i, waves->span) {
        struct gas basis = gas_load(law, waves->axis, left, i, LANES);
        if (left.at == right.at)
            basis.pressure = vec_sqrt(gas_sound_squared(law, basis));
        else
            basis = average(law, basis, gas_load(law, waves->axis, right, i, LANES), at);
        gas_store(law, 0, waves->basis, i, LANES, basis);
        vec_store(strip_variable(waves->speeds, WAVE_AGAINST) + i, basis.velocity[0] - basis.pressure);
        vec_store(strip_variable(waves->speeds, WAVE_ALONG) + i, basis.velocity[0] + basis.pressure);
        for (int p = WAVE_ENTROPY; p < gas_variables(law); p++)
            vec_store(strip_variable(waves->speeds, p) + i, basis.velocity[0]);
    }
}

static void linearise(const struct equations *equations, struct strip left, struct strip right,
                      enum linearisation at, const struct waves *waves) {
    WITH_GAS(equations, linearise_in, left, right, at, waves);
}

/* The change of kinetic energy, given those of the density and of the velocities times the density. */
INLINE vec kinetic_change(struct gas_law law, struct gas basis, struct gas change) {
    return change.density * gas_kinetic(law, true, basis.velocity, basis.velocity) +
           2 * gas_kinetic(law, true, basis.velocity, change.velocity);
}

/* Between the variables and the amplitudes, a change is that of the primitives with the velocities' times
 * the density. */
INLINE void split_in(struct gas_law law, const struct waves *waves, struct strip changes,
                     struct strip amplitudes) {
    FOR_EACH_VECTOR (i, waves->span) {
        struct gas basis = load_basis(law, waves, i), change = gas_load(law, waves->axis, changes, i, LANES);
        UNROLLED
        for (int c = 0; c < law.components; c++)
            change.velocity[c] = waves->primitive ? basis.density * change.velocity[c]
                                                  : change.velocity[c] - basis.velocity[c] * change.density;
        if (!waves->primitive && !law.isothermal)
            change.pressure = (law.gamma - 1) * (change.pressure - kinetic_change(law, basis, change));

        vec per_sound = 1.0 / basis.pressure,
            compression = law.isothermal ? change.density : change.pressure * per_sound * per_sound,
            push = change.velocity[0] * per_sound;
        vec_store(strip_variable(amplitudes, WAVE_AGAINST) + i, 0.5 * (compression - push));
        vec_store(strip_variable(amplitudes, WAVE_ALONG) + i, 0.5 * (compression + push));
        if (!law.isothermal)
            vec_store(strip_variable(amplitudes, WAVE_ENTROPY) + i, change.density - compression);
        UNROLLED
        for (int c = 1; c < law.components; c++)
            vec_store(strip_variable(amplitudes, first_shear(law) + c - 1) + i, change.velocity[c]);
    }
}

static void split(const struct equations *equations, const struct waves *waves, struct strip change,
                  struct strip amplitudes) {
    WITH_GAS(equations, split_in, waves, change, amplitudes);
}

INLINE void combine_in(struct gas_law law, const struct waves *waves, struct strip amplitudes,
                       struct strip changes) {
    FOR_EACH_VECTOR (i, waves->span) {
        struct gas basis = load_basis(law, waves, i);
        vec against = vec_load(strip_variable(amplitudes, WAVE_AGAINST) + i),
            along = vec_load(strip_variable(amplitudes, WAVE_ALONG) + i), sound = basis.pressure;
        struct gas change = {.density = against + along,
                             .velocity = {sound * (along - against)},
                             .pressure = sound * sound * (against + along)};
        if (!law.isothermal) change.density += vec_load(strip_variable(amplitudes, WAVE_ENTROPY) + i);
        UNROLLED
        for (int c = 1; c < law.components; c++)
            change.velocity[c] = vec_load(strip_variable(amplitudes, first_shear(law) + c - 1) + i);

        if (!waves->primitive)
            change.pressure = change.pressure * (1 / (law.gamma - 1)) + kinetic_change(law, basis, change);
        UNROLLED
        for (int c = 0; c < law.components; c++)
            change.velocity[c] = waves->primitive ? change.velocity[c] / basis.density
                                                  : change.velocity[c] + basis.velocity[c] * change.density;
        gas_store(law, waves->axis, changes, i, LANES, change);
    }
}

static void combine(const struct equations *equations, const struct waves *waves, struct strip amplitudes,
                    struct strip change) {
    WITH_GAS(equations, combine_in, waves, amplitudes, change);
}

const struct decomposition euler_decomposition = {.nonlinear = 2,
                                                  .has_contact = true,
                                                  .contact = WAVE_ENTROPY,
                                                  .linearise = linearise,
                                                  .split = split,
                                                  .combine = combine};

const struct decomposition isothermal_decomposition = {
    .nonlinear = 2, .linearise = linearise, .split = split, .combine = combine};
