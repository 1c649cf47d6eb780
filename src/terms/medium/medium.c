/* Evaluates the formulas of the medium around each step of the radiation. The physics does the rest. */
#include "src/terms/medium/medium.h"

#include "amr/support/memory.h"
#include "physics/radiation.h"
#include "src/problem/boundaries.h"
#include "src/problem/formulas/field_set.h"
#include "src/terms/medium/substeps.h"

#include <stdlib.h>

struct medium {
    struct problem *problem;
    struct field_set *around, *within; /* with a layer of ghost cells, and without */
    unsigned uses;                     /* of the formulas together */
    size_t cells, size;                /* of a block, and of its state */
    struct view coefficients;          /* of the present block and one ghost cell */
    bool is_current;                   /* they are the same for every block, and are there already */
    double *dense;                     /* those of the block alone */
    double *transported, *other;       /* states of a block */
    uint8_t *broken;
    struct substeps *substeps;
};

static const double *evaluate_within(struct medium *medium, struct place place, const double *state) {
    const struct view states =
        view_dense((double *)state, box_of_block(&medium->problem->settings->grid, place.position));
    return field_set_evaluate(medium->within, place, medium->problem->schemes[0].order, &states);
}

/* Beyond an inflow or a diode there is vacuum, so that radiation falls on the surface as it was given. */
static void clear_outside(struct medium *medium, struct place place, struct box block) {
    const struct settings *settings = medium->problem->settings;
    for (int face = 0; face < 2 * settings->grid.dimensions; face++) {
        const struct box along = boundaries_cells_along(&settings->grid, place.level, block, face);
        if (!(settings->boundary[face].may_be_inflow || settings->boundary[face].may_be_diode) ||
            box_cells(along) == 0)
            continue;
        const ptrdiff_t outwards = (face % 2 ? 1 : -1) * view_next(&medium->coefficients, face / 2);
        medium->is_current = false;
        FOR_EACH_CELL(along, i, j, k) {
            const enum boundary_kind kind =
                boundaries_kind_beside(medium->problem, place.level, face, (int[3]){i, j, k}, place.time);
            if (kind != BOUNDARY_INFLOW && kind != BOUNDARY_DIODE) continue;
            double *ghost = view_at(&medium->coefficients, i, j, k) + outwards;
            for (int n = 0; n < PHYSICS_MEDIUM_COEFFICIENTS; n++)
                ghost[n * medium->coefficients.variable] = 0;
        }
    }
}

static struct place middle_of(const struct block_step *step) {
    return (struct place){step->place.level, step->place.position, step->place.time + 0.5 * step->dt};
}

static void before_transport(void *self, const struct block_step *step) {
    struct medium *medium = self;
    const struct grid *grid = &medium->problem->settings->grid;
    const struct box block = box_of_block(grid, step->place.position),
                     wide = box_grow(block, grid->dimensions, 1);
    const struct view tile = problem_tile(medium->problem->physics, block);
    const struct view *all = &medium->coefficients, dense = view_dense(medium->dense, block);
    medium->coefficients = view_dense(all->data, wide);
    if (!medium->is_current) {
        memcpy(all->data,
               field_set_evaluate(medium->around, middle_of(step), medium->problem->schemes[0].order, &tile),
               PHYSICS_MEDIUM_COEFFICIENTS * box_cells(wide) * sizeof(double));
        view_copy(&dense, all, block, PHYSICS_MEDIUM_COEFFICIENTS);
    }
    medium->is_current = medium->uses == 0;
    clear_outside(medium, step->place, block);
    physics_load_medium(medium->problem->physics,
                        (struct physics_tile){view_first(all, block), all->row, all->plane, all->variable},
                        step->dt);
}

/* A coefficient that changes by more than this share within a step calls for substeps. */
static const double STEADY = 0.1;

static bool is_steady(const struct medium *medium, const double *later, size_t cell) {
    bool steady = true;
    for (size_t i = cell; i < PHYSICS_MEDIUM_COEFFICIENTS * medium->cells; i += medium->cells)
        steady &= fabs(later[i] - medium->dense[i]) <= STEADY * medium->dense[i];
    return steady;
}

/* A result that is broken will be redone, and is no state for the formulas. The cell's start stands in. */
static const double *admissible_result(struct medium *medium, const struct block_step *step) {
    if (!physics_find_broken(medium->problem->physics, step->result, medium->cells, medium->cells,
                             medium->broken))
        return step->result;
    for (size_t i = 0; i < medium->size; i++)
        medium->other[i] = (medium->broken[i % medium->cells] ? step->start : step->result)[i];
    return medium->other;
}

/* Coefficients that the step itself changes are taken again at its result, and the mean of the two results is
 * of second order. */
static void after_transport(void *self, const struct block_step *step) {
    struct medium *medium = self;
    const struct physics *physics = medium->problem->physics;
    const size_t cells = medium->cells, size = medium->size;
    const bool may_change = medium->uses & FORMULA_USES_STATE;
    double *result = step->result;
    if (may_change) memcpy(medium->transported, result, size * sizeof *result);
    physics_exchange(physics, medium->dense, step->dt, step->start, cells, result);
    if (!may_change) return;

    const double *later = evaluate_within(medium, middle_of(step), admissible_result(medium, step));
    if (memcmp(later, medium->dense, PHYSICS_MEDIUM_COEFFICIENTS * cells * sizeof *later) == 0) return;
    double *other = memcpy(medium->other, medium->transported, size * sizeof *result);
    physics_exchange(physics, later, step->dt, step->start, cells, other);
    for (size_t i = 0; i < size; i++) result[i] = 0.5 * (result[i] + other[i]);
    for (size_t cell = 0; cell < cells; cell++)
        if (!is_steady(medium, later, cell)) substeps_add(medium->substeps, step, medium->transported, cell);
    substeps_finish(medium->substeps, step);
}

/* The medium has absorbed what the coarse flux brought, so it must take its share of a correction too. That
 * is the difference between a step that the correction forces and one that nothing does. */
static void amend_correction(void *self, struct place place, double dt, const double *state,
                             double *corrected) {
    struct medium *medium = self;
    const double *coefficients = evaluate_within(medium, place, state);
    double *unforced = memcpy(medium->other, state, medium->size * sizeof *state);
    physics_exchange(medium->problem->physics, coefficients, dt, state, medium->cells, unforced);
    physics_exchange(medium->problem->physics, coefficients, dt, state, medium->cells, corrected);
    for (size_t i = 0; i < medium->size; i++) corrected[i] = state[i] + (corrected[i] - unforced[i]);
}

/* Without a gas there is no bound, but the first call still tries the formulas before anything is written. */
static double step_rate(void *self, struct place place, const double *state) {
    struct medium *medium = self;
    const struct settings *settings = medium->problem->settings;
    if (!settings->traits.radiation && medium->problem->steps > 0) return 0;
    const double *coefficients = evaluate_within(medium, place, state);
    if (!settings->traits.radiation) return 0;
    double spacing[3];
    grid_spacing(&settings->grid, place.level, spacing);
    return physics_trapped_rate(medium->problem->physics, coefficients, state, medium->cells, spacing);
}

static void destroy(void *self) {
    struct medium *medium = self;
    field_set_destroy(medium->around);
    field_set_destroy(medium->within);
    free(medium->coefficients.data);
    free(medium->transported);
    free(medium->other);
    free(medium->dense);
    free(medium->broken);
    substeps_destroy(medium->substeps);
    free(medium);
}

static struct field_set *create_set(struct problem *problem, unsigned flags) {
    return field_set_create(problem, problem->settings->coefficients, PHYSICS_MEDIUM_COEFFICIENTS,
                            flags | FIELD_SET_FINITE | FIELD_SET_NOT_NEGATIVE, &problem->failure);
}

bool medium_term(struct problem *problem, const struct scheme *scheme, struct term *term) {
    (void)scheme;
    const struct settings *settings = problem->settings;
    if (!settings->traits.has_radiation || !settings->physics.has_coefficients) return false;
    const size_t cells = grid_block_cells(&settings->grid),
                 size = cells * (size_t)settings->traits.variable_count,
                 wide = box_cells(box_grow(box_of_shape(&settings->grid), settings->grid.dimensions, 1));
    struct medium *medium = memory_zeroed(1, sizeof *medium);
    *medium = (struct medium){problem,
                              create_set(problem, FIELD_SET_WIDE),
                              create_set(problem, 0),
                              .cells = cells,
                              .size = size,
                              .coefficients.data = memory_doubles(PHYSICS_MEDIUM_COEFFICIENTS * wide),
                              .transported = memory_doubles(size),
                              .other = memory_doubles(size),
                              .dense = memory_doubles(PHYSICS_MEDIUM_COEFFICIENTS * cells),
                              .broken = memory_zeroed(cells, 1),
                              .substeps = substeps_create(problem)};
    for (int n = 0; n < PHYSICS_MEDIUM_COEFFICIENTS; n++)
        medium->uses |= formula_uses(settings->coefficients[n].formula);
    *term = (struct term){medium,
                          .step_rate = step_rate,
                          .before_scheme = before_transport,
                          .after_scheme = after_transport,
                          .is_fast = settings->traits.radiation > 0,
                          .amend_correction = amend_correction,
                          .destroy = destroy};
    return true;
}
