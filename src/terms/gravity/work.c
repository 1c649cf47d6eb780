/* Gravity's work from the mass fluxes, and how far it is to be used. */
#include "amr/support/exact_sum.h"
#include "amr/support/wide.h"
#include "src/problem/gravity/potential.h"
#include "src/terms/gravity/state.h"

#include <stdlib.h>
#include <string.h>

/* The density is rough where a neighbour's is this many times as high. */
static const double ROUGH = 3;

/* A scale height of this many cells is resolved, and one of half as many is not. */
static const double RESOLVED_HEIGHT = 2;

static inline double larger(double a, double b) { return a > b ? a : b; }

/* `fall` is the acceleration times the width of a cell. The scale height counts the densest neighbour, whose
 * mass may be moved into the cell. */
static void survey_row(const struct settings *settings, const struct view *tile, const double *density,
                       double fall, double *restrict by_faces, double *restrict trust) {
    const int dimensions = settings->grid.dimensions, length = settings->grid.block[0];
    const ptrdiff_t y = dimensions > 1 ? tile->row : 0, z = dimensions > 2 ? tile->plane : 0;
    const double *energy = density + settings->traits.pressure * tile->variable;
    for (int axis = 0; axis < dimensions; axis++) {
        const double *momentum = density + (1 + axis) * tile->variable;
        for (int i = 0; i < length; i++)
            by_faces[i] = (axis > 0 ? by_faces[i] : 0) + momentum[i] * momentum[i];
    }
    for (int i = 0; gravity_has_other_energy(settings) && i < length; i++)
        by_faces[i] += 2 * density[i] * gravity_other_energy(settings, density + i, (size_t)tile->variable);
    /* Rotation holds gas up too, and its energy moves with the mass fluxes. */
    const double *turning = settings_rotate(settings) ? density + 3 * tile->variable : NULL;
    for (int i = 0; turning && i < length; i++) by_faces[i] -= turning[i] * turning[i];
    for (int i = 0; i < length; i++) {
        const double densest =
            larger(larger(larger(density[i - 1], density[i + 1]), larger(density[i - y], density[i + y])),
                   larger(larger(density[i - z], density[i + z]), density[i]));
        const double height = 0.5 * (energy[i] - 0.5 * by_faces[i] / density[i]) / (densest * fall),
                     share = 2 * height / RESOLVED_HEIGHT - 1;
        by_faces[i] = larger(share < 1 ? share : 1, 0);
        trust[i] = densest < ROUGH * density[i] ? 1 : 0;
    }
}

WIDE void gravity_survey(struct gravity *gravity, const struct block_step *step) {
    const struct settings *settings = gravity->problem->settings;
    const struct box block = box_of_block(&settings->grid, step->place.position);
    const struct view tile = problem_tile(gravity->scheme->physics, block);
    const bool staged = gravity->scheme->stages > 1;
    double spacing[3], width = 0;
    grid_spacing(&settings->grid, step->place.level, spacing);
    for (int axis = 0; axis < settings->grid.dimensions && axis < 3; axis++)
        width = fmax(width, spacing[axis]);

    const double time = step->place.time + (staged ? 0 : 0.75 * step->dt);
    const double fall =
        gravity->conserves ? 0 : width * gravity_on_block(gravity, step->place, time).strongest;
    const bool all_by_faces = gravity_is_all_by_faces(gravity);
    size_t first = 0;
    for (int k = block.low[2]; (!all_by_faces || gravity->cells.axes) && k < block.high[2]; k++)
        for (int j = block.low[1]; j < block.high[1]; j++, first += (size_t)settings->grid.block[0])
            survey_row(settings, &tile, view_at(&tile, block.low[0], j, k), fall, gravity->by_faces + first,
                       gravity->trust + first);
    for (size_t i = 0; all_by_faces && i < box_cells(block); i++) gravity->by_faces[i] = 1;
    for (int v = 0; staged && v <= settings->grid.dimensions; v++) {
        struct view from = tile;
        from.data += v * from.variable;
        const struct view to = view_dense(gravity->state[v], block);
        view_copy(&to, &from, block, 1);
    }
}

WIDE void gravity_multiply(const struct gravity *gravity, const double *averages,
                           const struct acceleration *acceleration, int axis, double *result) {
    const double *g = acceleration->components.data + axis * acceleration->components.variable;
    if (!acceleration->uniform) {
        lattice_average_product(gravity->cells, averages, g, gravity->trust, result, gravity->scratch);
        return;
    }
    const double value = *g;
    for (size_t i = 0, count = lattice_count(gravity->cells); i < count; i++) result[i] = averages[i] * value;
}

static void copy_mass_fluxes(const struct gravity *gravity, int axis) {
    const struct physics_tile tile = physics_mass_fluxes(gravity->scheme->physics);
    struct box faces = box_of_shape(&gravity->problem->settings->grid);
    faces.high[axis]++;
    const struct view from = {tile.origin + axis * tile.variable, {0}, tile.row, tile.plane, 0},
                      to = view_dense(gravity->mass_fluxes[axis], faces);
    view_copy(&to, &from, faces, 1);
}

WIDE void gravity_find_face_work(struct gravity *gravity, const struct block_step *step, double time) {
    const struct grid *grid = &gravity->problem->settings->grid;
    const size_t count = lattice_count(gravity->cells);
    struct gravity_field *field = gravity->potential ? gravity->beside : gravity->field;
    memset(gravity->work, 0, count * sizeof *gravity->work);
    for (int axis = 0; axis < grid->dimensions && axis < 3; axis++) {
        copy_mass_fluxes(gravity, axis);
        if (!field) continue;
        const struct acceleration acceleration =
            gravity_field_over(field, step->place.level, time, box_of_block(grid, step->place.position));
        if (acceleration.uniform && acceleration.components.data[axis] == 0) continue;
        lattice_average_faces(gravity->cells, axis, gravity->mass_fluxes[axis], gravity->trust,
                              gravity->spare[0], gravity->scratch);
        gravity_multiply(gravity, gravity->spare[0], &acceleration, axis, gravity->spare[1]);
        for (size_t i = 0; i < count; i++) gravity->work[i] += gravity->spare[1][i];
    }
    const struct self_gravity *own = gravity->problem->self_gravity;
    if (own) self_gravity_add_work(own, step->place, gravity->mass_fluxes, gravity->work);
    if (!gravity->potential) return;
    potential_find_work(gravity->potential, step, gravity->mass_fluxes, gravity->spare[0]);
    for (size_t i = 0; i < count; i++) gravity->work[i] += gravity->spare[0][i];
}

/* The sums are exact, so that mirror images stay equal. */
WIDE void gravity_settle_debts(struct gravity *gravity, struct place place, const double *debts,
                               const double *heats, double weight, double *energies) {
    const size_t count = lattice_count(gravity->cells);
    bool any = false;
    for (size_t i = 0; i < count; i++) any |= debts[i] != 0;
    if (!any) return;
    struct exact_sum sums[2] = {0};
    const struct grid *grid = &gravity->problem->settings->grid;
    double *volumes = metric_weights(grid, place.level, box_of_block(grid, place.position));
    for (size_t i = 0; i < count; i++) {
        const double volume = volumes ? volumes[i] : 1;
        exact_sum_add(&sums[0], volume * debts[i]);
        exact_sum_add(&sums[1], volume * larger(heats[i], 0));
    }
    free(volumes);
    const double share = weight * exact_sum_value(&sums[0]) / exact_sum_value(&sums[1]), most = 0.25;
    if (!isfinite(share)) return; /* a cell is broken, and the step will be redone */
    gravity->problem->work_is_unpaid |= share > most;
    for (size_t i = 0; i < count; i++) energies[i] -= fmin(share, most) / weight * larger(heats[i], 0);
}
