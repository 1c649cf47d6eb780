/* The fluxes of Harten, Lax and van Leer (1983) and of Rusanov (1961). Unlike those that serve any system,
 * they give both sides of a face the same field through it. */
#include "physics/systems/euler/fan.h"
#include "physics/systems/mhd/plasma.h"

INLINE void solve_in(struct gas_law law, const struct equations *equations, struct faces faces) {
    const bool one_speed = equations->solver == &mhd_llf_solver, cleans = equations->cleaning;
    const int entropy = equations->entropy;
    FOR_EACH_VECTOR (i, faces.span) {
        const struct plasma left = plasma_load_side(law, &faces, faces.left, i),
                            right = plasma_load_side(law, &faces, faces.right, i);
        const struct shares shares = fan_shares(one_speed, left.gas.velocity[0], right.gas.velocity[0],
                                                vec_load(strip_variable(faces.scratch, MHD_FAST_SPEED) + i));
        const struct plasma_totals ul = plasma_to_totals(law, true, left),
                                   ur = plasma_to_totals(law, true, right),
                                   fl = plasma_flux(law, plasma_with_total_pressure(left), ul.gas.energy),
                                   fr = plasma_flux(law, plasma_with_total_pressure(right), ur.gas.energy);
        struct plasma_totals flux = {.gas = fan_blend(3, shares, fl.gas, fr.gas, ul.gas, ur.gas)};
        UNROLLED
        for (int c = 0; c < 3; c++)
            flux.field[c] = shares_blend(shares, fl.field[c], fr.field[c], ul.field[c], ur.field[c]);
        plasma_store_solution(law, cleans, &faces, i, flux);
        if (law.isothermal || !entropy) continue;
        const vec sl = gas_entropy(law.gamma, left.gas.pressure),
                  sr = gas_entropy(law.gamma, right.gas.pressure);
        vec_store(strip_variable(faces.flux, entropy) + i,
                  shares_blend(shares, sl * left.gas.velocity[0], sr * right.gas.velocity[0], sl, sr));
    }
}

static void solve(const struct equations *equations, const struct faces *faces) {
    mhd_prepare_faces(equations, faces);
    WITH_PLASMA(equations, solve_in, equations, *faces);
}

const struct solver mhd_hll_solver = {.name = "hll", .solve = solve, .smears = true};
const struct solver mhd_llf_solver = {.name = "llf", .solve = solve, .smears = true};
