#include "src/simulation/parts/diffusion_step.h"

#include "amr/support/memory.h"
#include "src/problem/diffusion/coefficients.h"
#include "src/problem/diffusion/walls.h"
#include "src/problem/geometry/columns.h"
#include "src/simulation/barriers.h"
#include "src/simulation/block_step.h"

#include <stdlib.h>
#include <string.h>

struct diffusion_step {
    struct diffusion_callbacks callbacks;
    struct amr_callbacks fluxes; /* their context is the coupling */
    struct physics *physics;
    struct coefficients coefficients;
    bool has_walls;
    double *changes; /* of a block, for dual energy; otherwise NULL */
};

/* Takes the tile as far as its coefficients, and returns the step for the physics. */
static struct physics_step prepare(const struct coupling *coupling, const struct block_step *block,
                                   bool is_admissible) {
    const struct diffusion_step *diffusion = coupling->diffusion;
    struct problem *problem = coupling->problem;
    const struct grid *grid = &problem->settings->grid;
    const struct place place = block->place;
    const struct box cells = box_of_block(grid, place.position);
    struct physics_step step = block_step_for_physics(problem->settings, block);
    step.metric = columns_metric(problem, place.level, cells, false);
    physics_prepare_diffusion(diffusion->physics, &step);
    if (diffusion->coefficients.count == 0) return step;
    const struct view tile = problem_tile(diffusion->physics, cells),
                      values = problem_view(physics_coefficient_tile(diffusion->physics), cells);
    if (diffusion->has_walls)
        walls_put_own_state(problem, place.level, place.time, &tile, box_grow(cells, grid->dimensions, 1));
    coefficients_evaluate(&diffusion->coefficients, place, &tile, is_admissible, &values);
    return step;
}

static double block_rate(void *context, struct place place) {
    const struct diffusion_step *diffusion = ((const struct coupling *)context)->diffusion;
    const struct physics_step step = prepare(context, &(struct block_step){.place = place}, true);
    return physics_diffusion_rate(diffusion->physics, &step, &diffusion->coefficients.values);
}

/* As if its thinnest gas lay where the mesh is most curved. */
static double level_rate(void *context, int level, const struct max_speeds *max_speeds) {
    const struct coupling *coupling = context;
    const struct grid *grid = &coupling->problem->settings->grid;
    struct physics_step step = {.metric =
                                    columns_metric(coupling->problem, level, box_of_shape(grid), false)};
    grid_spacing(grid, level, step.spacing);
    return physics_uniform_diffusion_rate(coupling->diffusion->physics, &step,
                                          &coupling->diffusion->coefficients.values,
                                          -max_speeds->value[MEASURED_THINNEST]);
}

/* With dual energy, the entropy takes up the heat of a change in the other variables. */
static void follow_with_entropy(void *context, struct place place, double dt, const double *before,
                                double *after) {
    (void)place, (void)dt;
    const struct coupling *coupling = context;
    const struct settings *settings = coupling->problem->settings;
    const size_t cells = grid_block_cells(&settings->grid),
                 entropy = (size_t)settings->traits.dual_energy * cells;
    double *changes = coupling->diffusion->changes;
    for (size_t i = 0; i < entropy; i++) changes[i] = after[i] - before[i];
    physics_complete_rates(coupling->problem->physics, before, cells, cells, changes);
    for (size_t i = entropy; i < entropy + cells; i++) after[i] = before[i] + changes[i];
}

static double advance(void *context, const struct block_step *block, bool wants_rate) {
    const struct coupling *coupling = context;
    const struct diffusion_step *diffusion = coupling->diffusion;
    const struct settings *settings = coupling->problem->settings;
    const struct physics_diffusion *values = &diffusion->coefficients.values;
    const struct box cells = box_of_block(&settings->grid, block->place.position);
    const struct view tile = problem_tile(diffusion->physics, cells);
    struct physics_step step = prepare(coupling, block, false);
    const double fastest = wants_rate && diffusion->coefficients.count > 0
                               ? physics_diffusion_rate(diffusion->physics, &step, values)
                               : 0;
    if (diffusion->has_walls)
        walls_reflect(coupling->problem, block->place.level, block->place.time, &tile,
                      box_grow(cells, settings->grid.dimensions, 1));
    if (settings->traits.face_field) step.faces = block_step_faces(settings, cells, block);
    if (settings->traits.magnetic) barriers_describe(coupling, block->place, cells, NULL, &step);
    physics_diffuse(diffusion->physics, &step, values);
    if (diffusion->changes)
        follow_with_entropy(context, block->place, block->dt, block->start, block->result);
    return fastest;
}

/* It interpolates at second order, and moves no mass. */
static void describe_fluxes(const struct coupling *coupling, struct diffusion_step *diffusion) {
    const struct settings *settings = coupling->problem->settings;
    const struct box shape = box_of_shape(&settings->grid);
    struct amr_callbacks *fluxes = &diffusion->fluxes;
    *fluxes = coupling->callbacks;
    fluxes->ghosts = settings->traits.face_field ? FACE_GHOSTS : 1;
    fluxes->scalar_ghosts = 0;
    fluxes->stages = 1;
    fluxes->order = 2;
    fluxes->tile = problem_tile(diffusion->physics, shape);
    fluxes->face_tile = problem_view(physics_face_tile(diffusion->physics), shape);
    fluxes->advance_family = NULL;
    fluxes->potential_energy = NULL;
    fluxes->hooks = NULL;
    fluxes->amend_correction = diffusion->changes ? follow_with_entropy : NULL;
}

void diffusion_step_attach(struct coupling *coupling) {
    const struct settings *settings = coupling->problem->settings;
    if (!settings->diffusion.on) return;
    struct physics_options options = coupling->scheme->options;
    options.diffusion = true;
    struct diffusion_step *diffusion = coupling->diffusion = memory_zeroed(1, sizeof *diffusion);
    diffusion->physics = physics_create(&options, settings->grid.block);
    if (!diffusion->physics) memory_exhausted();
    diffusion->coefficients = coefficients_create(coupling->problem);
    diffusion->has_walls = walls_matter(settings);
    if (settings->traits.dual_energy)
        diffusion->changes =
            memory_doubles(grid_block_cells(&settings->grid) * (size_t)settings->traits.variable_count);
    describe_fluxes(coupling, diffusion);
    const bool is_uniform =
        diffusion->coefficients.count == 0 && !settings->diffusion.coefficients[DIFFUSION_OF_SCALARS].formula;
    diffusion->callbacks = (struct diffusion_callbacks){
        &diffusion->fluxes, is_uniform ? level_rate : NULL, is_uniform ? NULL : block_rate, advance,
        .fixes_walls = settings->diffusion.wall_temperature.formula};
    for (int face = 0; face < 6; face++)
        diffusion->callbacks.fixes_walls |= settings->boundary[face].may_stick;
    coupling->callbacks.diffusion = &diffusion->callbacks;
}

void diffusion_step_set_walls(struct coupling *coupling) {
    if (coupling->diffusion)
        memcpy(coupling->diffusion->fluxes.wall_flips, coupling->callbacks.wall_flips,
               sizeof coupling->callbacks.wall_flips);
}

void diffusion_step_destroy(struct diffusion_step *diffusion) {
    if (!diffusion) return;
    physics_destroy(diffusion->physics);
    coefficients_free(&diffusion->coefficients);
    free(diffusion->changes);
    free(diffusion);
}
