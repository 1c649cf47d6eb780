#include "src/simulation/amr_callbacks.h"

#include "amr/support/memory.h"
#include "src/problem/boundaries.h"
#include "src/problem/equilibrium/equilibrium.h"
#include "src/problem/formulas/field_set.h"
#include "src/problem/gravity/potential.h"
#include "src/problem/gravity/self_gravity.h"
#include "src/problem/inflow_levels.h"
#include "src/problem/initial_state.h"
#include "src/problem/level_bounds.h"
#include "src/problem/magnetic/initial_field.h"
#include "src/simulation/block_step.h"
#include "src/simulation/criteria/indicator.h"
#include "src/simulation/criteria/smoothness.h"
#include "src/simulation/parts/diffusion_step.h"
#include "src/simulation/parts/radiation_step.h"
#include "src/simulation/term_callbacks.h"

#include <stdlib.h>
#include <string.h>

static struct problem *problem_of(void *context) { return ((struct coupling *)context)->problem; }

static size_t find_broken(void *context, const double *states, size_t count, size_t stride, uint8_t *broken) {
    const struct problem *problem = problem_of(context);
    return physics_find_broken(problem->physics, states, count, stride, broken);
}

static bool is_outlier(void *context, const double *state, size_t stride, const double *reference,
                       size_t reference_stride) {
    const struct problem *problem = problem_of(context);
    return physics_is_outlier(problem->physics, state, stride, reference, reference_stride);
}

static size_t apply_floors(void *context, double *states, size_t count, size_t stride,
                           const double *weights) {
    const struct problem *problem = problem_of(context);
    return physics_apply_floors(problem->physics, states, count, stride, weights);
}

static double keep_pressure(void *context, const double *reference, double *states, size_t count,
                            size_t stride, const double *weights) {
    return physics_keep_pressure(problem_of(context)->physics, reference, states, count, stride, weights);
}

static void bound_scalars(void *context, double *states, size_t count, size_t stride, const double *weights,
                          bool may_cut) {
    const struct problem *problem = problem_of(context);
    physics_bound_scalars(problem->physics, states, count, stride, weights, may_cut);
}

static void balance_scalars(void *context, double *states, size_t count, size_t stride,
                            const double *weights) {
    const struct problem *problem = problem_of(context);
    if (problem->mixtures.in_use) physics_balance_mixtures(problem->physics, states, count, stride, weights);
}

static void to_primitive(void *context, double *states, size_t count, size_t stride) {
    physics_to_interpolated(problem_of(context)->physics, states, count, stride);
}

static void to_conserved(void *context, double *states, size_t count, size_t stride) {
    physics_from_interpolated(problem_of(context)->physics, states, count, stride);
}

static void equilibrium(void *context, int level, double time, const struct view *view, struct box box) {
    equilibrium_states(problem_of(context)->equilibrium, level, time, view, box);
}

static void potential_energy(void *context, int level, const struct view *view, struct box box,
                             double *values) {
    potential_energy_of(problem_of(context)->potential, level, view, box, values);
}

static void indicate(void *context, struct place place, const struct roughness *roughness, double *values) {
    indicator_fill(((struct coupling *)context)->indicator, place, roughness, values);
}

static enum boundary_kind boundary_at(void *context, int face, const double point[3], double time) {
    return boundaries_kind_at(problem_of(context), face, point, time);
}

static int level_at_least(void *context, struct place place) {
    struct problem *problem = problem_of(context);
    const int asked = level_bounds_have_least(problem) ? level_bounds_least_in_block(problem, place) : 0;
    const int needed = inflow_levels_matter(problem) ? inflow_levels_in_block(problem, place) : 0;
    return asked > needed ? asked : needed;
}

static int level_at_most(void *context, struct place place) {
    return level_bounds_most_in_block(problem_of(context), place);
}

static void initial_state(void *context, struct place place, double *state) {
    const struct coupling *coupling = context;
    initial_state_fill(coupling->problem, &coupling->callbacks, place, state);
    if (coupling->problem->settings->traits.face_field)
        initial_field_fill(coupling->problem, NULL, place, state);
}

static void inflow_states(void *context, struct inflow *inflow) {
    initial_state_fill_inflow(problem_of(context), inflow);
}

/* Families pay only for small blocks, whose ghosts outnumber their cells, and otherwise only crowd the cache.
 * A medium and the weights of a first-order scheme go into the tile of one block. */
static void offer_families(struct coupling *coupling) {
    const struct settings *settings = coupling->problem->settings;
    const int *block = settings->grid.block;
    size_t most_cells =
        coupling->scheme->stages > 1 && settings->grid.dimensions == 3 ? 16 * 16 * 16 : 8 * 8 * 8;
    if (settings->grid.dimensions == 1 || grid_block_cells(&settings->grid) > most_cells ||
        (settings->traits.has_radiation && coupling->sources) ||
        physics_gravity_tile(coupling->scheme->physics).origin)
        return;
    int family[3] = {1, 1, 1};
    for (int axis = 0; axis < settings->grid.dimensions; axis++) {
        if (block[axis] < coupling->scheme->ghosts) return;
        family[axis] = 2 * block[axis];
    }
    block_step_attach_family(coupling, family);
}

static void offer_interpolation(struct coupling *coupling) {
    const struct problem *problem = coupling->problem;
    const struct settings *settings = problem->settings;
    struct amr_callbacks *callbacks = &coupling->callbacks;
    callbacks->scalars = settings->physics.scalar_count;
    if (callbacks->scalars > 0) callbacks->bound_scalars = bound_scalars;
    if (callbacks->scalars > 0 && callbacks->stages == 1 && !settings->traits.has_radiation)
        callbacks->scalar_ghosts = PHYSICS_SCALAR_GHOSTS;
    if (callbacks->scalars > 1) callbacks->balance_scalars = balance_scalars;
    if (settings->traits.has_outliers) callbacks->is_outlier = is_outlier;
    if (settings->traits.has_mass) {
        callbacks->to_primitive = to_primitive;
        callbacks->to_conserved = to_conserved;
    }
    if (problem->equilibrium) callbacks->equilibrium = equilibrium;
    if (potential_conserves_energy(settings)) callbacks->potential_energy = potential_energy;
    callbacks->energy = settings->traits.pressure;
}

static void describe_boundaries(const struct problem *problem, struct amr_callbacks *callbacks) {
    const struct physics_traits *traits = &problem->settings->traits;
    for (int face = 0; face < 6; face++)
        callbacks->boundaries[face] = boundaries_kind_of_face(problem->settings, face);
    for (int v = 0; v < traits->variable_count; v++) {
        callbacks->normal_to[v] = traits->variables[v].normal_to;
        const bool is_flux = physics_is_radiation(traits, v) && v != traits->radiation;
        callbacks->vector[v] = physics_is_field(traits, v) || is_flux ? 2 : callbacks->normal_to[v] >= 0;
    }
}

static struct coupling *create_for_scheme(struct problem *problem, const struct scheme *scheme) {
    const struct settings *settings = problem->settings;
    const struct physics_traits *traits = &settings->traits;
    struct coupling *coupling = memory_zeroed(1, sizeof *coupling);
    struct amr_callbacks *callbacks = &coupling->callbacks;
    coupling->problem = problem;
    coupling->scheme = scheme;
    *callbacks = (struct amr_callbacks){
        .context = coupling,
        .ghosts = scheme->ghosts,
        .stages = scheme->stages,
        .order = scheme->order,
        .tile = problem_tile(scheme->physics, box_of_shape(&settings->grid)),
        .find_broken = find_broken,
        .apply_floors = apply_floors,
        .keep_pressure = traits->keeps_pressure ? keep_pressure : NULL,
        .initial_state = initial_state,
        .hooks = problem->self_gravity ? &problem->self_gravity->hooks : NULL,
        .boundary_at = boundary_at,
        .inflow_states = inflow_states,
        .inflow_ignores_images = !problem->plugin.calls.inflow,
        .inflow_level = inflow_levels_matter(problem) ? inflow_levels_to_look_at(problem) : 0,
        .level_at_least =
            level_bounds_have_least(problem) || inflow_levels_matter(problem) ? level_at_least : NULL,
        .level_at_most = level_bounds_have_most(problem) ? level_at_most : NULL};
    describe_boundaries(problem, callbacks);
    coupling_set_walls(coupling);
    callbacks->face_tile = problem_view(physics_face_tile(scheme->physics), box_of_shape(&settings->grid));
    if (scheme == &problem->schemes[0]) coupling->indicator = indicator_create(problem);
    if (coupling->indicator) callbacks->indicate = indicate;
    offer_interpolation(coupling);
    term_callbacks_attach(coupling);
    block_step_attach(coupling);
    if (traits->radiation)
        radiation_step_attach(coupling);
    else
        offer_families(coupling);
    return coupling;
}

struct coupling *coupling_create(struct problem *problem) {
    struct coupling *coupling = create_for_scheme(problem, &problem->schemes[0]);
    diffusion_step_attach(coupling);
    if (!problem->settings->traits.adapts_order) return coupling;
    coupling->high_order = create_for_scheme(problem, &problem->schemes[1]);
    coupling->callbacks.high_order = &coupling->high_order->callbacks;
    smoothness_attach(coupling->high_order);
    return coupling;
}

void coupling_destroy(struct coupling *coupling) {
    if (!coupling) return;
    coupling_destroy(coupling->high_order);
    diffusion_step_destroy(coupling->diffusion);
    field_set_destroy(coupling->order_formula);
    indicator_destroy(coupling->indicator);
    sources_destroy(coupling->sources);
    terms_destroy(&coupling->terms);
    physics_destroy(coupling->family.physics);
    free(coupling->family.survey);
    free(coupling->scratch);
    free(coupling->barriers);
    free(coupling);
}

void coupling_set_walls(struct coupling *coupling) {
    const struct problem *problem = coupling->problem;
    for (int face = 0; face < 6; face++)
        coupling->callbacks.wall_flips[face] =
            physics_wall_flips(&problem->settings->traits, face / 2, problem->walls[face]);
    diffusion_step_set_walls(coupling);
    if (coupling->high_order) coupling_set_walls(coupling->high_order);
}
