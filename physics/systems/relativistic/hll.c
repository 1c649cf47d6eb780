/* The fluxes of Harten, Lax and van Leer (1983) and of Rusanov (1961), which find each side's Lorentz factor
 * and enthalpy only once. */
#include "physics/systems/euler/fan.h"
#include "physics/systems/relativistic/fluid.h"

static void solve(const struct equations *equations, const struct faces *given) {
    const struct gas_law law = fluid_law(equations);
    const struct faces faces = *given;
    const bool one_speed = equations->solver == &relativistic_llf_solver;
    FOR_EACH_VECTOR (i, faces.span) {
        const struct fluid left = fluid_load(law, faces.axis, faces.left, i),
                           right = fluid_load(law, faces.axis, faces.right, i);
        const struct fluid_totals ul = fluid_to_totals(left), ur = fluid_to_totals(right);
        vec slow, fast;
        fluid_bound_waves(left, right, &slow, &fast);
        gas_store_totals(law, faces.axis, faces.flux, i, LANES,
                         fan_blend(3, shares_between(one_speed, slow, fast),
                                   fluid_flux(ul, left.gas.pressure), fluid_flux(ur, right.gas.pressure),
                                   ul.of, ur.of));
    }
}

const struct solver relativistic_hll_solver = {.name = "hll", .solve = solve, .smears = true};
const struct solver relativistic_llf_solver = {.name = "llf", .solve = solve, .smears = true};
