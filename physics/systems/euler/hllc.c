/* HLLC (Toro, Spruce and Speares 1994): HLL with the contact restored.
 *
 * The flux is that of the state found on the face. A contact at rest therefore gives exactly (0, p*, 0)
 * from either side, which keeps walls tight and mirror images equal. */
#include "physics/core/pipeline.h"
#include "physics/systems/euler/fan.h"

INLINE vec larger_sound_speed(struct gas_law law, struct gas_pair sides) {
    if (law.isothermal) return vec_of(sqrt(law.sound_squared));
    return vec_sqrt(
        law.gamma *
        vec_max(sides.left.pressure * sides.right.density, sides.right.pressure * sides.left.density) /
        (sides.left.density * sides.right.density));
}

INLINE struct gas_totals hllc_flux(struct gas_law law, struct gas left, struct gas right, struct fan waves) {
    mask from_left = vec_positive(waves.contact);
    struct gas gas = {.density = vec_select(from_left, left.density, right.density),
                      .pressure = vec_select(from_left, left.pressure, right.pressure)};
    UNROLLED
    for (int c = 0; c < law.components; c++)
        gas.velocity[c] = vec_select(from_left, left.velocity[c], right.velocity[c]);
    vec energy = gas_to_totals(law, true, gas).energy;

    /* Cross the outer wave on the upwind side, unless the flow is supersonic. */
    mask subsonic = vec_less(waves.slow, vec_of(0)) & vec_positive(waves.fast);
    vec wave = vec_select(from_left, waves.slow, waves.fast), per_gap = 1.0 / (wave - waves.contact);
    vec inflow = wave - gas.velocity[0],
        work = waves.pressure * waves.contact - gas.pressure * gas.velocity[0];
    energy = vec_select(subsonic, (inflow * energy + work) * per_gap, energy);
    gas.density = vec_select(subsonic, gas.density * inflow * per_gap, gas.density);
    gas.velocity[0] = vec_select(subsonic, waves.contact, gas.velocity[0]);
    gas.pressure = vec_select(subsonic, waves.pressure, gas.pressure);
    return gas_flux(law, gas, energy);
}

INLINE void solve_in(struct gas_law law, struct faces faces) {
    vec sound = {0};
    struct fan waves = {0};
    FOR_EACH_ROUND (line, faces.span, 3) {
        if (pipeline_has(&line, 2)) {
            const struct gas_pair sides = fan_load(law, &faces, line.at[2]);
            gas_store_totals(law, faces.axis, faces.flux, line.at[2], LANES,
                             hllc_flux(law, sides.left, sides.right, waves));
        }
        if (pipeline_has(&line, 1)) {
            const struct gas_pair sides = fan_load(law, &faces, line.at[1]);
            waves = fan_between(law.isothermal, sides.left, sides.right, sound);
        }
        if (pipeline_has(&line, 0)) sound = larger_sound_speed(law, fan_load(law, &faces, line.at[0]));
    }
}

static void solve(const struct equations *equations, const struct faces *faces) {
    WITH_GAS(equations, solve_in, *faces);
}

const struct solver hllc_solver = {.name = "hllc", .solve = solve};
