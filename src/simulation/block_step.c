#include "src/simulation/block_step.h"

#include "amr/support/memory.h"
#include "physics/radiation.h"
#include "src/problem/boundaries.h"
#include "src/problem/diffusion/walls.h"
#include "src/problem/equilibrium/equilibrium.h"
#include "src/problem/geometry/columns.h"
#include "src/problem/gravity/leaning_walls.h"
#include "src/problem/magnetic/tied_walls.h"
#include "src/simulation/barriers.h"

#include <string.h>

/* The two layers do not know each other, so each has its own name for what passes between them. */
_Static_assert((int)MEASURED_THINNEST < MAX_SPEEDS_COUNT,
               "the physics' maxima come first, and then the terms'");
_Static_assert((int)HEALTH_BELOW_FLOOR == PHYSICS_BELOW_FLOOR && (int)HEALTH_BROKEN == PHYSICS_BROKEN,
               "health is cast across");
_Static_assert((int)GRID_MAX_VARIABLES == PHYSICS_MAX_VARIABLES, "both layers hold every variable");
_Static_assert((int)FACE_GHOSTS == PHYSICS_FACE_GHOSTS && (int)EDGE_GAUGE == PHYSICS_EDGE_GAUGE &&
                   (int)EDGE_VALUES == PHYSICS_EDGE_VALUES,
               "both layers lay faces and edges out alike");

static struct physics_max_speeds for_physics(const struct max_speeds *max_speeds) {
    struct physics_max_speeds copy;
    memcpy(&copy, max_speeds, sizeof copy);
    return copy;
}

/* Gas at rest whose scale height is under about ten cells is cold too, whatever the range of its velocity:
 * gravity's work has errors that would swamp its heat. So that range gains this many times the speed of a
 * fall across a cell. */
static const double FALLS = 15;

/* Without subcycling, only the finest level's Courant number is bounded. */
static void choose_cleaning_speed(struct coupling *coupling, const struct physics_max_speeds *max_speeds,
                                  const double finest[3], bool subcycles) {
    const struct settings *settings = coupling->problem->settings;
    double speed = physics_cleaning_speed(max_speeds), per_length = 0;
    for (int axis = 0; axis < settings->grid.dimensions && axis < 3; axis++) per_length += 1 / finest[axis];
    if (!subcycles) speed = physics_courant_rate(coupling->problem->physics, max_speeds, finest) / per_length;
    physics_set_cleaning_speed(coupling->problem->physics, speed);
}

void block_step_begin_root(struct coupling *coupling, struct max_speeds max_speeds, int finest_level,
                           bool subcycles, double velocity_range) {
    const struct settings *settings = coupling->problem->settings;
    double spacing[3];
    grid_spacing(&settings->grid, finest_level, spacing);
    coupling->velocity_range = velocity_range;
    if (settings->physics.gravity)
        coupling->velocity_range += FALLS * max_speeds.value[MEASURED_TERM_RATE] * spacing[0];
    const struct physics_max_speeds known = for_physics(&max_speeds);
    physics_limit_fronts(coupling->problem->physics, &known);
    if (settings->traits.cleaning) choose_cleaning_speed(coupling, &known, spacing, subcycles);
    for (struct coupling *each = coupling; each; each = each->high_order) {
        each->velocity_range = coupling->velocity_range;
        if (each != coupling) physics_follow(each->scheme->physics, coupling->problem->physics);
        if (each->family.physics) physics_follow(each->family.physics, coupling->problem->physics);
    }
}

struct physics_faces block_step_faces(const struct settings *settings, struct box cells,
                                      const struct block_step *block) {
    const size_t size = box_cells(cells) * (size_t)settings->traits.variable_count;
    struct physics_faces faces = {block->start + size, block->result + size, block->has_gaps,
                                  .edges = block->edges};
    for (int face = 0; face < 6; face++)
        faces.ends_domain[face] = boundaries_touch(&settings->grid, block->place.level, cells, face);
    return faces;
}

static bool keeps_mass_fluxes(const struct settings *settings) {
    return settings->physics.gravity && settings->traits.pressure;
}

struct physics_step block_step_for_physics(const struct settings *settings, const struct block_step *block) {
    const struct view *start = &block->start_tile;
    struct physics_step step = {.dt = block->dt,
                                .start = block->start,
                                .result = block->result,
                                .keeps_mass_fluxes = keeps_mass_fluxes(settings),
                                .troubled = block->troubled,
                                .start_tile = {start->data, start->row, start->plane, start->variable}};
    memcpy(step.face_flux, block->face_flux, sizeof step.face_flux);
    grid_spacing(&settings->grid, block->place.level, step.spacing);
    return step;
}

static void fill_equilibrium(const struct problem *problem, const struct physics *physics, struct place place,
                             struct box cells) {
    int ghosts;
    const struct view view = problem_view(physics_equilibrium_tile(physics, &ghosts), cells);
    equilibrium_primitives(problem->equilibrium, place.level, place.time, &view,
                           box_grow(cells, problem->settings->grid.dimensions, ghosts));
}

/* Of a block or a family, in the workspace of that shape. With dual energy it leaves the `survey`. */
static enum health run_scheme(const struct coupling *coupling, struct physics *physics, struct box cells,
                              const struct block_step *block, double *survey,
                              struct physics_max_speeds *found) {
    struct problem *problem = coupling->problem;
    const struct settings *settings = problem->settings;
    const struct place place = block->place;
    const struct view tile = problem_tile(physics, cells);
    const struct box whole = box_grow(cells, settings->grid.dimensions, coupling->scheme->ghosts);
    terms_amend_walls(&coupling->terms, place.level, place.time,
                      coupling->scheme->stages == 1 ? 0.5 * block->dt : 0, &tile, whole);
    if (settings->traits.dual_energy) physics_survey_energy(physics, survey);
    if (problem->equilibrium) fill_equilibrium(problem, physics, place, cells);

    const struct physics_max_speeds level_speeds = for_physics(block->level_speeds);
    struct physics_step step = block_step_for_physics(settings, block);
    step.level_speeds = &level_speeds;
    step.metric = columns_metric(problem, place.level, cells, !settings->traits.has_mass);
    if (settings->traits.face_field) step.faces = block_step_faces(settings, cells, block);
    barriers_describe(coupling, place, cells, &tile, &step);
    if (settings->traits.has_radiation && !settings->traits.radiation)
        barriers_darken(problem, physics, place, cells);
    if (coupling->leans_on_walls)
        leaning_walls_amend(problem, NULL, place.level, place.time, 0.5 * block->dt, &tile, whole);
    if (walls_hold_field(problem))
        walls_amend_states(problem, place.level, place.time + 0.5 * block->dt, &tile, whole);
    if (settings->traits.magnetic) tied_walls_extend(problem, place.level, place.time, &tile, whole, 3);
    return (enum health)physics_advance(physics, &step, found);
}

static void measure_density(const struct problem *problem, const double *density, size_t count,
                            struct max_speeds *max_speeds) {
    if (!problem->settings->diffusion.on) return;
    double ends[2] = {max_speeds->value[MEASURED_THINNEST], 0};
    problem->arithmetic->widen(density, NULL, (ptrdiff_t)count, ends);
    max_speeds->value[MEASURED_THINNEST] = ends[0];
}

static enum health advance_by_scheme(void *context, const struct block_step *block,
                                     struct max_speeds *max_speeds) {
    const struct coupling *coupling = context;
    const struct problem *problem = coupling->problem;
    const struct box cells = box_of_block(&problem->settings->grid, block->place.position);
    struct physics_max_speeds found = for_physics(max_speeds);
    enum health health = run_scheme(coupling, coupling->scheme->physics, cells, block, NULL, &found);
    memcpy(max_speeds, &found, sizeof found);
    measure_density(problem, block->result, box_cells(cells), max_speeds);
    return health;
}

static enum health measure(void *context, int level, const double *states, size_t count, size_t stride,
                           struct max_speeds *max_speeds) {
    const struct problem *problem = ((struct coupling *)context)->problem;
    double spacing[3];
    grid_spacing(&problem->settings->grid, level, spacing);
    struct physics_max_speeds found = for_physics(max_speeds);
    enum physics_health health = physics_measure(problem->physics, states, count, stride, spacing, &found);
    memcpy(max_speeds, &found, sizeof found);
    measure_density(problem, states, count, max_speeds);
    return (enum health)health;
}

static void choose_energy(void *context, const double *survey, const double *start, double *result) {
    const struct coupling *coupling = context;
    physics_choose_energy(coupling->scheme->physics, survey, coupling->velocity_range, start, result);
}

/* Between stages, dual energy's survey comes first in a block's notes. */
static double *survey_of(const struct coupling *coupling, const struct block_step *block) {
    return coupling->callbacks.settle ? block->notes : coupling->scratch;
}

static struct block_step step_for_sources(const struct coupling *coupling, const struct block_step *block) {
    struct block_step step = *block;
    if (coupling->callbacks.settle)
        step.notes += PHYSICS_SURVEY_VALUES * grid_block_cells(&coupling->problem->settings->grid);
    return step;
}

/* What sources and dual energy make of the scheme's result. */
static enum health amend(struct coupling *coupling, const struct block_step *block,
                         struct max_speeds *max_speeds) {
    const struct settings *settings = coupling->problem->settings;
    const struct block_step for_sources = step_for_sources(coupling, block);
    if (coupling->sources) sources_after_scheme(coupling->sources, &for_sources);
    if (coupling->scheme->stages > 1) return HEALTH_GOOD;
    if (settings->traits.dual_energy)
        choose_energy(coupling, survey_of(coupling, block), block->start, block->result);
    const size_t cells = grid_block_cells(&settings->grid);
    return measure(coupling, block->place.level, block->result, cells, cells, max_speeds);
}

static enum health advance_and_amend(void *context, const struct block_step *block,
                                     struct max_speeds *max_speeds) {
    struct coupling *coupling = context;
    const struct block_step for_sources = step_for_sources(coupling, block);
    if (coupling->sources) sources_before_scheme(coupling->sources, &for_sources);
    run_scheme(coupling, coupling->scheme->physics,
               box_of_block(&coupling->problem->settings->grid, block->place.position), block,
               survey_of(coupling, block), NULL);
    return amend(coupling, block, max_speeds);
}

static void advance_family(void *context, const struct block_step *block) {
    struct coupling *coupling = context;
    struct family *family = &coupling->family;
    family->cells = box_of_family(&coupling->problem->settings->grid, block->place.position);
    run_scheme(coupling, family->physics, family->cells, block, family->survey, NULL);
}

/* Terms work on one block, so they are shown what they would have seen had it advanced alone. */
static enum health finish_sibling(void *context, const struct block_step *block,
                                  struct max_speeds *max_speeds) {
    struct coupling *coupling = context;
    const struct settings *settings = coupling->problem->settings;
    const struct family *family = &coupling->family;
    const struct box cells = box_of_block(&settings->grid, block->place.position);
    const struct block_step for_sources = step_for_sources(coupling, block);
    if (coupling->sources) sources_before_scheme(coupling->sources, &for_sources);
    for (int axis = 0; keeps_mass_fluxes(settings) && axis < settings->grid.dimensions; axis++) {
        const struct view to = view_from_variable(
                              problem_view(physics_mass_fluxes(coupling->scheme->physics), cells), axis),
                          from = view_from_variable(
                              problem_view(physics_mass_fluxes(family->physics), family->cells), axis);
        view_copy(&to, &from, box_faces(cells, axis), 1);
    }
    if (settings->traits.dual_energy) {
        const struct view to = view_dense(survey_of(coupling, block), cells),
                          from = view_dense(family->survey, family->cells);
        view_copy(&to, &from, cells, PHYSICS_SURVEY_VALUES);
    }
    return amend(coupling, block, max_speeds);
}

/* In one step of the gas, since a run can stop, or write a checkpoint, only between those. */
static const double MOST_RADIATION_STEPS = 1000;

static double courant_rate(void *context, int level, const struct max_speeds *max_speeds) {
    const struct problem *problem = ((struct coupling *)context)->problem;
    double spacing[3];
    grid_spacing(&problem->settings->grid, level, spacing);
    struct physics_max_speeds known = for_physics(max_speeds);
    double rate = physics_courant_rate(problem->physics, &known, spacing);
    if (problem->settings->traits.radiation)
        rate = fmax(rate, physics_radiation_rate(problem->physics, spacing) / MOST_RADIATION_STEPS);
    if (max_speeds->value[MEASURED_CURVATURE] > rate) rate = max_speeds->value[MEASURED_CURVATURE];
    return max_speeds->value[MEASURED_TERM_RATE] > rate ? max_speeds->value[MEASURED_TERM_RATE] : rate;
}

void block_step_attach(struct coupling *coupling) {
    const struct settings *settings = coupling->problem->settings;
    struct amr_callbacks *callbacks = &coupling->callbacks;
    const size_t cells = grid_block_cells(&settings->grid);
    const bool amends = coupling->sources || settings->traits.dual_energy;
    callbacks->advance = amends ? advance_and_amend : advance_by_scheme;
    callbacks->measure = measure;
    callbacks->courant_rate = courant_rate;
    if (settings->traits.dual_energy && callbacks->stages > 1) {
        callbacks->settle = choose_energy;
        callbacks->notes_size += PHYSICS_SURVEY_VALUES * cells;
    }
    if (amends) coupling->scratch = memory_doubles(cells * (size_t)settings->traits.variable_count);
    barriers_allocate(coupling);
}

void block_step_attach_family(struct coupling *coupling, const int shape[3]) {
    const struct settings *settings = coupling->problem->settings;
    struct amr_callbacks *callbacks = &coupling->callbacks;
    struct family *family = &coupling->family;
    family->physics = physics_create(&coupling->scheme->options, shape);
    if (!family->physics) memory_exhausted();
    if (settings->traits.dual_energy)
        family->survey =
            memory_doubles(PHYSICS_SURVEY_VALUES * (size_t)shape[0] * (size_t)shape[1] * (size_t)shape[2]);
    callbacks->advance_family = advance_family;
    callbacks->family_tile = problem_tile(family->physics, box_of_shape(&settings->grid));
    callbacks->family_face_tile =
        problem_view(physics_face_tile(family->physics), box_of_shape(&settings->grid));
    callbacks->finish_sibling = finish_sibling;
    callbacks->sibling_reads_tile = coupling->sources && sources_read_tile(coupling->sources);
}
