/* Gas that also carries its entropy (after Ryu, Ostriker, Kang and Cen 1993): its states, fluxes and waves.
 */
#include "physics/passive_scalars/passive_scalars.h"
#include "physics/systems/euler/gas.h"

INLINE void to_primitive(struct gas_law law, const struct equations *equations, struct strip conserved,
                         ptrdiff_t count, struct strip primitive) {
    for (ptrdiff_t i = 0; i < count; i += LANES) {
        const int lanes = vec_count(count - i);
        const struct gas_totals totals = gas_load_totals(law, conserved, i, lanes);
        const struct gas gas = gas_from_entropy(
            law, totals, vec_load_part(strip_variable(conserved, equations->entropy) + i, lanes));
        const vec residual = (totals.energy - gas_field_energy(equations, conserved, i, lanes)) -
                             gas_to_totals(law, false, gas).energy;
        gas_store(law, 0, primitive, i, lanes, gas);
        vec_store_part(strip_variable(primitive, equations->entropy) + i, residual * (1.0 / totals.mass),
                       lanes);
    }
}

void dual_to_primitive(const struct equations *equations, struct strip conserved, ptrdiff_t count,
                       struct strip primitive) {
    WITH_IDEAL_GAS(equations, to_primitive, equations, conserved, count, primitive);
    if (equations->scalars) passive_to_primitive(equations, conserved, count, primitive);
}

INLINE void to_conserved(struct gas_law law, const struct equations *equations, struct strip primitive,
                         ptrdiff_t count, struct strip conserved) {
    for (ptrdiff_t i = 0; i < count; i += LANES) {
        const int lanes = vec_count(count - i);
        const struct gas gas = gas_load(law, 0, primitive, i, lanes);
        struct gas_totals totals = gas_to_totals(law, false, gas);
        totals.energy +=
            gas.density * vec_load_part(strip_variable(primitive, equations->entropy) + i, lanes) +
            gas_field_energy(equations, primitive, i, lanes);
        gas_store_totals(law, 0, conserved, i, lanes, totals);
        vec_store_part(strip_variable(conserved, equations->entropy) + i,
                       gas_entropy(law.gamma, gas.pressure), lanes);
    }
}

void dual_to_conserved(const struct equations *equations, struct strip primitive, ptrdiff_t count,
                       struct strip conserved) {
    WITH_IDEAL_GAS(equations, to_conserved, equations, primitive, count, conserved);
    if (equations->scalars) passive_to_conserved(equations, primitive, count, conserved);
}

void dual_add_entropy_flux(const struct equations *equations, int axis, struct span span,
                           struct strip primitive, struct strip conserved, struct strip flux) {
    FOR_EACH_VECTOR (i, span) {
        const vec entropy =
            gas_entropy(euler_gamma(equations), vec_load(strip_variable(primitive, equations->pressure) + i));
        vec_store(strip_variable(conserved, equations->entropy) + i, entropy);
        vec_store(strip_variable(flux, equations->entropy) + i,
                  entropy * vec_load(strip_variable(primitive, EULER_VELOCITY + axis) + i));
    }
}

void dual_flux(const struct equations *equations, int axis, struct span span, struct strip primitive,
               struct strip conserved, struct strip flux) {
    euler_flux(equations, axis, span, primitive, conserved, flux);
    dual_add_entropy_flux(equations, axis, span, primitive, conserved, flux);
}

INLINE vec upwind(const struct faces *faces, mask from_left, int v, ptrdiff_t i) {
    return vec_select(from_left, vec_load(strip_variable(faces->left, v) + i),
                      vec_load(strip_variable(faces->right, v) + i));
}

/* A solver that smears treats the entropy as any other variable. With the others, it goes with the mass. */
static void solve(const struct equations *equations, const struct faces *faces) {
    if (equations->solver->smears) {
        equations->solver->solve(equations, faces);
        return;
    }
    struct equations plain = *equations;
    if (!equations->magnetic) {
        plain.system = &euler_system;
        plain.count = equations->entropy;
    }
    plain.entropy = 0;
    equations->solver->solve(&plain, faces);
    const double gamma = euler_gamma(equations);
    FOR_EACH_VECTOR (i, faces->span) {
        const vec mass = vec_load(strip_variable(faces->flux, EULER_DENSITY) + i);
        const mask from_left = vec_positive(mass);
        vec_store(strip_variable(faces->flux, equations->entropy) + i,
                  mass / upwind(faces, from_left, EULER_DENSITY, i) *
                      gas_entropy(gamma, upwind(faces, from_left, plain.pressure, i)));
    }
}

/* The residual is of the size of the truncation error, so first order is enough for it. */
static void carry_residual(const struct equations *equations, const struct faces *faces) {
    double *energy = strip_variable(faces->flux, equations->pressure);
    FOR_EACH_VECTOR (i, faces->span) {
        const vec mass = vec_load(strip_variable(faces->flux, EULER_DENSITY) + i);
        vec_store(energy + i,
                  vec_load(energy + i) + mass * upwind(faces, vec_positive(mass), equations->entropy, i));
    }
}

INLINE void complete_rates_in(struct gas_law law, const struct equations *equations, struct strip states,
                              ptrdiff_t count, struct strip rates) {
    for (ptrdiff_t i = 0; i < count; i += LANES) {
        const int lanes = vec_count(count - i);
        const vec entropy = vec_load_part(strip_variable(states, equations->entropy) + i, lanes);
        const struct gas gas = gas_from_entropy(law, gas_load_totals(law, states, i, lanes), entropy);
        const struct gas_totals rate = gas_load_totals(law, rates, i, lanes);
        vec heating = rate.energy - (2 * gas_kinetic(law, false, rate.momentum, gas.velocity) -
                                     rate.mass * gas_kinetic(law, false, gas.velocity, gas.velocity));
        vec field[3] = {{0}}, growth[3] = {{0}};
        for (int c = 0; equations->magnetic && c < 3; c++) {
            field[c] = vec_load_part(strip_variable(states, equations->magnetic + c) + i, lanes);
            growth[c] = vec_load_part(strip_variable(rates, equations->magnetic + c) + i, lanes);
        }
        heating -= gas_dot(3, false, field, growth);
        vec_store_part(strip_variable(rates, equations->entropy) + i,
                       (law.gamma - 1) / law.gamma * (entropy / gas.pressure) * heating, lanes);
    }
}

static void complete_rates(const struct equations *equations, struct strip states, ptrdiff_t count,
                           struct strip rates) {
    WITH_IDEAL_GAS(equations, complete_rates_in, equations, states, count, rates);
}

static const struct solver solver = {.name = "dual_energy", .solve = solve};

const struct dual_energy euler_dual_energy = {&solver, carry_residual, dual_survey, dual_choose,
                                              complete_rates};

/* Sound carries the entropy with the mass, and what is left of a change in it makes one more wave. Its place
 * in the basis holds the entropy per mass. */
static void linearise(const struct equations *equations, struct strip left, struct strip right,
                      enum linearisation at, const struct waves *waves) {
    euler_decomposition.linearise(equations, left, right, at, waves);
    FOR_EACH_VECTOR (i, waves->span) {
        vec_store(strip_variable(waves->speeds, equations->entropy) + i,
                  vec_load(strip_variable(waves->speeds, WAVE_ENTROPY) + i));
        if (waves->primitive) continue;
        vec roots[2], weighted[2];
        for (int side = 0; side < 2; side++) {
            const struct strip states = side ? right : left;
            roots[side] = vec_sqrt(vec_load(states.at + i));
            weighted[side] = gas_entropy(euler_gamma(equations),
                                         vec_load(strip_variable(states, equations->pressure) + i)) /
                             roots[side];
        }
        vec_store(strip_variable(waves->basis, equations->entropy) + i,
                  (weighted[0] + weighted[1]) / (roots[0] + roots[1]));
    }
}

INLINE vec carried_by_sound(const struct equations *equations, const struct waves *waves,
                            struct strip amplitudes, ptrdiff_t i) {
    return vec_load(strip_variable(waves->basis, equations->entropy) + i) *
           (vec_load(strip_variable(amplitudes, WAVE_AGAINST) + i) +
            vec_load(strip_variable(amplitudes, WAVE_ALONG) + i));
}

/* The change of the entropy stands in that place among the primitives too. */
static void split(const struct equations *equations, const struct waves *waves, struct strip change,
                  struct strip amplitudes) {
    euler_decomposition.split(equations, waves, change, amplitudes);
    FOR_EACH_VECTOR (i, waves->span)
        vec_store(strip_variable(amplitudes, equations->entropy) + i,
                  vec_load(strip_variable(change, equations->entropy) + i) -
                      carried_by_sound(equations, waves, amplitudes, i));
}

static void combine(const struct equations *equations, const struct waves *waves, struct strip amplitudes,
                    struct strip change) {
    FOR_EACH_VECTOR (i, waves->span)
        vec_store(strip_variable(change, equations->entropy) + i,
                  vec_load(strip_variable(amplitudes, equations->entropy) + i) +
                      carried_by_sound(equations, waves, amplitudes, i));
    euler_decomposition.combine(equations, waves, amplitudes, change);
}

const struct decomposition dual_decomposition = {.nonlinear = 2,
                                                 .has_contact = true,
                                                 .contact = WAVE_ENTROPY,
                                                 .linearise = linearise,
                                                 .split = split,
                                                 .combine = combine};
