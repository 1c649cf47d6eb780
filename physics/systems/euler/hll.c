/* The fluxes of Harten, Lax and van Leer (1983) and of Rusanov (1961) in one pass, where those that serve any
 * system take four. */
#include "physics/core/pipeline.h"
#include "physics/riemann/riemann.h"
#include "physics/systems/euler/fan.h"

/* It takes no product of two densities, which near a vacuum could underflow. */
INLINE vec sound_bound(struct gas_law law, struct gas_pair sides) {
    if (law.isothermal) return vec_of(sqrt(law.sound_squared));
    return vec_sqrt(law.gamma * vec_max(sides.left.pressure / sides.left.density,
                                        sides.right.pressure / sides.right.density));
}

INLINE struct gas_totals blend(struct gas_law law, struct gas_pair sides, struct shares shares) {
    const struct gas_totals left = gas_to_totals(law, true, sides.left),
                            right = gas_to_totals(law, true, sides.right);
    return fan_blend(law.components, shares, gas_flux(law, sides.left, left.energy),
                     gas_flux(law, sides.right, right.energy), left, right);
}

INLINE void solve_in(struct gas_law law, bool one_speed, struct faces faces) {
    vec sound = {0};
    struct shares shares = {0};
    FOR_EACH_ROUND (line, faces.span, 3) {
        if (pipeline_has(&line, 2))
            gas_store_totals(law, faces.axis, faces.flux, line.at[2], LANES,
                             blend(law, fan_load(law, &faces, line.at[2]), shares));
        if (pipeline_has(&line, 1)) {
            const struct gas_pair sides = fan_load(law, &faces, line.at[1]);
            shares = fan_shares(one_speed, sides.left.velocity[0], sides.right.velocity[0], sound);
        }
        if (pipeline_has(&line, 0)) sound = sound_bound(law, fan_load(law, &faces, line.at[0]));
    }
}

/* Only the system's own flux knows of the entropy. */
static void solve(const struct equations *equations, const struct faces *faces, bool one_speed) {
    if (equations->entropy)
        (one_speed ? llf_solver : hll_solver).solve(equations, faces);
    else
        WITH_GAS(equations, solve_in, one_speed, *faces);
}

static void solve_hll(const struct equations *equations, const struct faces *faces) {
    solve(equations, faces, false);
}
static void solve_llf(const struct equations *equations, const struct faces *faces) {
    solve(equations, faces, true);
}

const struct solver gas_hll_solver = {.name = "hll", .solve = solve_hll, .smears = true};
const struct solver gas_llf_solver = {.name = "llf", .solve = solve_llf, .smears = true};
