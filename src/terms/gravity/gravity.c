/* Gravity's term, and its two half steps around a one-step scheme. */
#include "src/terms/gravity/gravity.h"

#include "amr/support/memory.h"
#include "amr/support/wide.h"
#include "src/problem/equilibrium/equilibrium.h"
#include "src/problem/gravity/leaning_walls.h"
#include "src/problem/gravity/potential.h"
#include "src/terms/gravity/state.h"

#include <stdlib.h>

struct acceleration gravity_on_block(struct gravity *gravity, struct place place, double time) {
    const struct problem *problem = gravity->problem;
    const struct grid *grid = &problem->settings->grid;
    const struct box block = box_of_block(grid, place.position);
    if (!problem->self_gravity) return gravity_field_over(gravity->field, place.level, time, block);
    const struct view sum = self_gravity_acceleration(problem->self_gravity, place);
    if (gravity->field) {
        const struct acceleration other = gravity_field_over(gravity->field, place.level, time, block);
        for (int axis = 0; axis < grid->dimensions; axis++) {
            const double *g = other.components.data + axis * other.components.variable;
            for (ptrdiff_t i = 0; i < sum.variable; i++)
                sum.data[axis * sum.variable + i] += g[other.uniform ? 0 : i];
        }
    }
    const double strongest = problem->arithmetic->greatest_length(sum.data, grid->dimensions, sum.variable);
    return (struct acceleration){sum, false, isnan(strongest) ? INFINITY : strongest};
}

const double *gravity_support_over(struct gravity *gravity, int level, double time, struct box box) {
    const struct problem *problem = gravity->problem;
    if (!problem->equilibrium) return NULL;
    const size_t cells = box_cells(box), dimensions = (size_t)problem->settings->grid.dimensions;
    if (gravity->support_capacity < cells)
        gravity->support =
            memory_resize(gravity->support, gravity->support_capacity = cells, 4 * sizeof(double));
    const struct view density = view_dense(gravity->support, box);
    equilibrium_densities(problem->equilibrium, level, &density, box);
    const struct acceleration at_rest =
        gravity_field_over(gravity->frozen ? gravity->frozen : gravity->field, level, time, box);
    for (size_t axis = 0; axis < dimensions; axis++) {
        const double *g = at_rest.components.data + axis * (size_t)at_rest.components.variable;
        double *weight = gravity->support + (1 + axis) * cells;
        for (size_t i = 0; i < cells; i++) weight[i] = density.data[i] * g[at_rest.uniform ? 0 : i];
    }
    return gravity->support + cells;
}

/* The gas's own field has no value beyond the blocks of this rank, so its first half step is a level hook. */
static void advance(void *self, int level, double time, double dt, const struct view *view, struct box box) {
    struct gravity *gravity = self;
    if (!gravity->field) return;
    const double *support = gravity_support_over(gravity, level, time, box);
    const struct acceleration acceleration = gravity_field_over(gravity->field, level, time + 0.5 * dt, box);
    gravity_kick(gravity->problem->physics, gravity_kick_of(&acceleration, support, dt, box), view, box);
}

static struct physics_gravity second_kick(struct gravity *gravity, const struct block_step *step) {
    const struct box block = box_of_block(&gravity->problem->settings->grid, step->place.position);
    const double time = step->place.time + 0.5 * step->dt, dt = 0.5 * step->dt;
    const double *support = gravity_support_over(gravity, step->place.level, time, block);
    const struct acceleration acceleration = gravity_on_block(gravity, step->place, time + 0.5 * dt);
    return gravity_kick_of(&acceleration, support, dt, block);
}

/* Along one axis: adds the first half step's work, as the second's field would have done it; the work of the
 * pressure that bears the equilibrium; and twice the kinetic energy times the density. */
static void tally_axis(const struct gravity *gravity, const struct block_step *step,
                       const struct physics_gravity *kick, size_t axis) {
    const size_t count = lattice_count(gravity->cells);
    const double *g = kick->acceleration + axis * kick->stride,
                 *support = kick->support ? kick->support + axis * count : NULL;
    const double *density = step->start, *before = step->start + (1 + axis) * count,
                 *after = step->result + (1 + axis) * count;
    double *restrict first_work = gravity->spare[0], *restrict borne = gravity->spare[1],
                     *restrict squares = gravity->spare[2];
    const double weight = kick->weight, lead = kick->lead;
    const size_t next = !kick->uniform;
    for (size_t i = 0; i < count; i++) squares[i] += after[i] * after[i];
    for (size_t i = 0; !support && i < count; i++)
        first_work[i] += weight * g[next * i] * (before[i] - lead * (density[i] * g[next * i]));
    for (size_t i = 0; support && i < count; i++) {
        const double force = density[i] * g[next * i] - support[i];
        first_work[i] += weight * (force / density[i]) * (before[i] - lead * force);
        borne[i] += weight * support[i] * (before[i] / density[i] + after[i] / step->result[i]);
    }
}

/* From the tallies, and the energy before the second half step. */
static void reckon_work(const struct gravity *gravity, const struct block_step *step, double *restrict energy,
                        double *restrict debts, double *restrict heats) {
    const double *first_work = gravity->spare[0], *borne = gravity->spare[1], *squares = gravity->spare[2],
                 *unkicked = gravity->state[0], *work = gravity->work, *shares = gravity->by_faces,
                 *density = step->result, dt = step->dt;
    const bool dual_energy = gravity->problem->settings->traits.dual_energy;
    for (size_t i = 0, count = lattice_count(gravity->cells); i < count; i++) {
        const double by_faces = unkicked[i] + (dt * work[i] - first_work[i]),
                     kinetic = 0.5 * squares[i] / density[i];
        energy[i] = gravity_choose_energy(shares[i], by_faces, energy[i] + borne[i], kinetic, dual_energy);
        debts[i] = energy[i] - by_faces;
        heats[i] = energy[i] - kinetic;
    }
}

/* The second half step, after which the work of both gives way to that from the faces. */
WIDE static void finish_step(void *self, const struct block_step *step) {
    struct gravity *gravity = self;
    const struct settings *settings = gravity->problem->settings;
    const struct box block = box_of_block(&settings->grid, step->place.position);
    const size_t count = box_cells(block);
    double *energy = step->result + (size_t)settings->traits.pressure * count;
    gravity_find_face_work(gravity, step, step->place.time + 0.75 * step->dt);
    const struct physics_gravity kick = second_kick(gravity, step);
    memcpy(gravity->state[0], energy, count * sizeof *energy);
    physics_accelerate(gravity->problem->physics, &kick, step->result, count, count, step->result);

    for (int n = 0; n < 3; n++) memset(gravity->spare[n], 0, count * sizeof(double));
    for (size_t axis = 0; axis < (size_t)settings->grid.dimensions; axis++)
        tally_axis(gravity, step, &kick, axis);
    for (size_t i = 0; gravity_has_other_energy(settings) && i < count; i++)
        gravity->spare[2][i] += 2 * step->result[i] * gravity_other_energy(settings, step->result + i, count);
    reckon_work(gravity, step, energy, gravity->state[1], gravity->state[2]);
    if (gravity->conserves)
        gravity_settle_debts(gravity, step->place, gravity->state[1], gravity->state[2], 1, energy);
}

/* Without an energy equation there is no work to reckon. */
static void finish_isothermal_step(void *self, const struct block_step *step) {
    struct gravity *gravity = self;
    const struct box block = box_of_block(&gravity->problem->settings->grid, step->place.position);
    const struct view result = view_dense(step->result, block);
    gravity_kick(gravity->problem->physics, second_kick(gravity, step), &result, block);
}

static void show_to_scheme(struct gravity *gravity, const struct block_step *step, struct physics_tile tile) {
    const struct settings *settings = gravity->problem->settings;
    const struct box block = box_of_block(&settings->grid, step->place.position),
                     whole = box_grow(block, settings->grid.dimensions, gravity->scheme->ghosts);
    const struct view view = problem_view(tile, block);
    const struct acceleration none = {.components.data = (double[3]){0}, .uniform = true},
                              acceleration =
                                  gravity->field
                                      ? gravity_field_over(gravity->field, step->place.level,
                                                           step->place.time + 0.25 * step->dt, whole)
                                      : none;
    if (!acceleration.uniform) view_copy(&view, &acceleration.components, whole, settings->grid.dimensions);
    for (int axis = 0; acceleration.uniform && axis < settings->grid.dimensions; axis++)
        FOR_EACH_CELL(whole, i, j, k) {
            view_at(&view, i, j, k)[axis * view.variable] = acceleration.components.data[axis];
        }
}

static void survey(void *self, const struct block_step *step) {
    struct gravity *gravity = self;
    const struct physics_tile tile = physics_gravity_tile(gravity->scheme->physics);
    if (tile.origin) show_to_scheme(gravity, step, tile);
    if (gravity->problem->settings->traits.pressure || gravity->scheme->stages > 1)
        gravity_survey(gravity, step);
}

/* Gas that starts at rest must not fall across a cell in one step. */
static double step_rate(void *self, struct place place, const double *state) {
    struct gravity *gravity = self;
    const struct self_gravity *own = gravity->problem->self_gravity;
    const struct grid *grid = &gravity->problem->settings->grid;
    const double strongest = gravity_on_block(gravity, place, place.time).strongest;
    double spacing[3], rate = own ? self_gravity_step_rate(own, state) : 0;
    grid_spacing(grid, place.level, spacing);
    for (int axis = 0; axis < grid->dimensions; axis++) rate = fmax(rate, sqrt(strongest / spacing[axis]));
    return rate;
}

/* The step's rate covers the speed that the gas gains. */
static void foresee(void *self, struct place place, const double *state, struct extremes *rates, double wait,
                    double *later) {
    (void)wait, (void)later;
    const struct gravity *gravity = self;
    const struct grid *grid = &gravity->problem->settings->grid;
    const struct acceleration acceleration =
        gravity_field_over(gravity->field, place.level, place.time, box_of_block(grid, place.position));
    for (int axis = 0; axis < grid->dimensions; axis++) {
        const double *g = acceleration.components.data + axis * acceleration.components.variable;
        double copies[OPERAND_COPIES];
        for (int i = 0; i < OPERAND_COPIES; i++) copies[i] = *g;
        const struct operand factors = {acceleration.uniform ? copies : g, acceleration.uniform ? 0 : -1};
        gravity->problem->arithmetic->widen(state, &factors, (ptrdiff_t)grid_block_cells(grid),
                                            rates->value[1 + axis]);
    }
}

static void lean_on_walls(void *self, int level, double time, double dt, const struct view *view,
                          struct box box) {
    const struct gravity *gravity = self;
    leaning_walls_amend(gravity->problem, gravity->field, level, time, dt, view, box);
}

static void destroy(void *self) {
    struct gravity *gravity = self;
    gravity_field_destroy(gravity->field);
    gravity_field_destroy(gravity->frozen);
    gravity_field_destroy(gravity->beside);
    free(gravity->memory);
    free(gravity->support);
    free(gravity);
}

static void allocate(struct gravity *gravity) {
    double **arrays[] = {&gravity->by_faces,       &gravity->trust,          &gravity->state[0],
                         &gravity->state[1],       &gravity->state[2],       &gravity->state[3],
                         &gravity->mass_fluxes[0], &gravity->mass_fluxes[1], &gravity->mass_fluxes[2],
                         &gravity->work,           &gravity->spare[0],       &gravity->spare[1],
                         &gravity->spare[2],       &gravity->scratch};
    const size_t count = sizeof arrays / sizeof *arrays,
                 room = lattice_room(gravity->cells, gravity->problem->settings->grid.dimensions);
    gravity->memory = memory_doubles((count + LATTICE_SCRATCH - 1) * room);
    for (size_t n = 0; n < count; n++) *arrays[n] = gravity->memory + n * room;
}

bool gravity_term(struct problem *problem, const struct scheme *scheme, struct term *term) {
    const struct settings *settings = problem->settings;
    const unsigned whole = FIELD_OF_FORMULAS | FIELD_OF_POTENTIAL;
    struct gravity_field *field = gravity_field_create(problem, whole);
    if (!field && !problem->self_gravity) return false;
    struct gravity *gravity = memory_zeroed(1, sizeof *gravity);
    *gravity =
        (struct gravity){problem, scheme, field, .cells = lattice_of_block(&settings->grid, scheme->order)};
    const bool steady = !field || gravity_field_is_steady(field);
    if (problem->equilibrium && !steady)
        gravity->frozen = gravity_field_create(problem, whole | FIELD_FROZEN);
    if (potential_conserves_energy(settings)) gravity->potential = problem->potential;
    if (gravity->potential) gravity->beside = gravity_field_create(problem, FIELD_OF_FORMULAS);
    gravity->conserves = gravity->potential || (problem->self_gravity && settings->traits.pressure);
    allocate(gravity);
    *term = (struct term){gravity,
                          .step_rate = step_rate,
                          .foresee = steady ? NULL : foresee,
                          .advance = advance,
                          .before_scheme = survey,
                          .after_scheme = scheme->stages > 1          ? gravity_add_stage_rates
                                          : settings->traits.pressure ? finish_step
                                                                      : finish_isothermal_step,
                          .ignores_tile = scheme->stages == 1 && gravity_is_all_by_faces(gravity),
                          .destroy = destroy};

    /* With an equilibrium, it is the deviation that is mirrored. The gas's own field is level at a wall. */
    if (field && !problem->equilibrium) term->amend_walls = lean_on_walls;
    return true;
}
