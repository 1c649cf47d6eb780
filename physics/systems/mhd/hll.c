/* The fluxes of Harten, Lax and van Leer (1983) and of Rusanov (1961). Unlike those that serve any system,
 * they give both sides of a face the same field through it. */
#include "physics/systems/mhd/plasma.h"

/* The flux is left * FL + right * FR - diffusion * (UR - UL). */
struct shares {
    vec left, right, diffusion;
};

INLINE struct shares find_shares(bool one_speed, vec left, vec right, vec fast_speed) {
    const vec slow = vec_min(vec_min(left, right) - fast_speed, vec_of(0)),
              fast = vec_max(vec_max(left, right) + fast_speed, vec_of(0));
    if (one_speed) return (struct shares){vec_of(0.5), vec_of(0.5), 0.5 * vec_max(-slow, fast)};
    const vec per_width = 1.0 / (fast - slow);
    return (struct shares){fast * per_width, -slow * per_width, -(slow * fast) * per_width};
}

INLINE vec blend(struct shares shares, vec left_flux, vec right_flux, vec left, vec right) {
    return (shares.left * left_flux + shares.right * right_flux) - shares.diffusion * (right - left);
}

INLINE void solve_in(struct gas_law law, const struct equations *equations, struct faces faces) {
    const bool one_speed = equations->solver == &mhd_llf_solver, cleans = equations->cleaning;
    const int entropy = equations->entropy;
    FOR_EACH_VECTOR (i, faces.span) {
        const struct plasma left = plasma_load_side(law, &faces, faces.left, i),
                            right = plasma_load_side(law, &faces, faces.right, i);
        const struct shares shares = find_shares(one_speed, left.gas.velocity[0], right.gas.velocity[0],
                                                 vec_load(strip_variable(faces.scratch, MHD_FAST_SPEED) + i));
        const struct plasma_totals ul = plasma_to_totals(law, true, left),
                                   ur = plasma_to_totals(law, true, right),
                                   fl = plasma_flux(law, plasma_with_total_pressure(left), ul.gas.energy),
                                   fr = plasma_flux(law, plasma_with_total_pressure(right), ur.gas.energy);
        struct plasma_totals flux = {
            .gas = {.mass = blend(shares, fl.gas.mass, fr.gas.mass, ul.gas.mass, ur.gas.mass),
                    .energy = blend(shares, fl.gas.energy, fr.gas.energy, ul.gas.energy, ur.gas.energy)}};
        UNROLLED
        for (int c = 0; c < 3; c++) {
            flux.gas.momentum[c] =
                blend(shares, fl.gas.momentum[c], fr.gas.momentum[c], ul.gas.momentum[c], ur.gas.momentum[c]);
            flux.field[c] = blend(shares, fl.field[c], fr.field[c], ul.field[c], ur.field[c]);
        }
        plasma_store_solution(law, cleans, &faces, i, flux);
        if (law.isothermal || !entropy) continue;
        const vec sl = gas_entropy(law.gamma, left.gas.pressure),
                  sr = gas_entropy(law.gamma, right.gas.pressure);
        vec_store(strip_variable(faces.flux, entropy) + i,
                  blend(shares, sl * left.gas.velocity[0], sr * right.gas.velocity[0], sl, sr));
    }
}

static void solve(const struct equations *equations, const struct faces *faces) {
    mhd_prepare_faces(equations, faces);
    WITH_PLASMA(equations, solve_in, equations, *faces);
}

const struct solver mhd_hll_solver = {.name = "hll", .solve = solve, .smears = true};
const struct solver mhd_llf_solver = {.name = "llf", .solve = solve, .smears = true};
