/* The order chosen block by block. The caller advances each block with `muscl` or `fv4`, so this method only
 * says which options suit both; see physics_options_of_order. */
#include "physics/limiters/limiters.h"
#include "physics/schemes/schemes.h"

static bool configure(const struct physics_options *options, const struct physics *physics,
                      struct physics_traits *traits, struct physics_refusal *refusal) {
    traits->adapts_order = true;
    return fv4_method.configure(options, physics, traits, refusal);
}

const struct method hp_method = {
    .name = "hp", .limiters = slope_limiters, .configure = configure, .has_stages = true};
