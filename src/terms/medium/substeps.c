/* A substep is tried with the coefficients at its start, and again with those at the first result. If the two
 * results agree, their mean is taken. */
#include "src/terms/medium/substeps.h"

#include "amr/support/memory.h"
#include "physics/radiation.h"
#include "src/problem/formulas/cell_points.h"

#include <stdlib.h>

/* A cell that has used up its attempts, as one may that sits on a switch in a formula, takes the rest at
 * once. */
enum { BATCH = 32, MOST_ATTEMPTS = 500 };

/* How far the two results may differ, in the pressure and in the radiation's energy. */
static const double TOLERANCE = 0.02;

struct cell {
    size_t index;
    int attempts;
    double left, share; /* of the step: what remains, and the next substep */
    double centre[3], state[PHYSICS_MAX_VARIABLES], forcing[PHYSICS_MAX_VARIABLES];
};

/* The states of the cells, with their count as the stride. */
typedef double strip[PHYSICS_MAX_VARIABLES * BATCH];

struct substeps {
    const struct problem *problem;
    const struct formula_group *formulas;
    size_t count, variables;
    struct cell cells[BATCH];
    double positions[3 * BATCH], coefficients[PHYSICS_MEDIUM_COEFFICIENTS * BATCH];
    strip start, results[2], primitives[3]; /* the last are of the other three */
};

struct substeps *substeps_create(const struct problem *problem) {
    const struct settings *settings = problem->settings;
    struct substeps *substeps = memory_zeroed(1, sizeof *substeps);
    substeps->problem = problem;
    substeps->formulas = settings_group(settings, settings->coefficients, PHYSICS_MEDIUM_COEFFICIENTS);
    substeps->variables = (size_t)settings->traits.variable_count;
    return substeps;
}

void substeps_destroy(struct substeps *substeps) { free(substeps); }

/* A share of the step is the whole step with that share of the coefficients and of the transport. */
static void try_with(struct substeps *all, const struct block_step *step, int trial) {
    const size_t count = all->count;
    struct formula_points points = {
        count, step->place.time + 0.5 * step->dt, .order = all->problem->schemes[0].order,
        .position = {all->positions, count}, .state = {all->primitives[trial], count}};
    grid_spacing(&all->problem->settings->grid, step->place.level, points.spacing);
    formula_group_evaluate_rows(all->formulas, &points, all->coefficients, count);
    double *result = all->results[trial];
    for (size_t i = 0; i < count; i++) {
        const struct cell *cell = &all->cells[i];
        for (size_t n = 0; n < PHYSICS_MEDIUM_COEFFICIENTS; n++)
            all->coefficients[n * count + i] *= cell->share;
        for (size_t v = 0; v < all->variables; v++)
            result[v * count + i] = cell->state[v] + cell->share * cell->forcing[v];
    }
    physics_exchange(all->problem->physics, all->coefficients, step->dt, all->start, count, result);
    physics_to_primitive(all->problem->physics, result, count, count, all->primitives[trial + 1]);
}

static double disagreement(const struct substeps *all, size_t i, int variable) {
    const size_t at = (size_t)variable * all->count + i;
    const double first = all->primitives[1][at], second = all->primitives[2][at];
    return fabs(first - second) / fmax(fmax(first, second), all->primitives[0][at]);
}

/* A NaN, from no energy at all, counts as agreement. */
static void judge(struct substeps *all, size_t i) {
    const struct physics_traits *traits = &all->problem->settings->traits;
    struct cell *cell = &all->cells[i];
    const double error =
        fmax(fmax(disagreement(all, i, traits->radiation), disagreement(all, i, traits->pressure)), 0) /
        TOLERANCE;
    if (error <= 1 || cell->attempts >= MOST_ATTEMPTS) {
        for (size_t v = 0, at = i; v < all->variables; v++, at += all->count)
            cell->state[v] = 0.5 * (all->results[0][at] + all->results[1][at]);
        cell->left -= cell->share;
    }
    const double wanted = cell->share * (error > 10 ? 0.1 : fmin(0.8 / sqrt(error), 4));
    cell->share = ++cell->attempts >= MOST_ATTEMPTS ? cell->left : fmin(wanted, cell->left);
}

/* One attempt for every cell. Those that are done go into the result. */
static void attempt(struct substeps *all, const struct block_step *step) {
    const size_t count = all->count, stride = grid_block_cells(&all->problem->settings->grid);
    for (size_t i = 0; i < count; i++) {
        for (size_t axis = 0; axis < 3; axis++) all->positions[axis * count + i] = all->cells[i].centre[axis];
        for (size_t v = 0; v < all->variables; v++) all->start[v * count + i] = all->cells[i].state[v];
    }
    physics_to_primitive(all->problem->physics, all->start, count, count, all->primitives[0]);
    for (int trial = 0; trial < 2; trial++) try_with(all, step, trial);
    for (size_t i = 0; i < count; i++) judge(all, i);
    for (size_t i = count; i-- > 0;) {
        struct cell *cell = &all->cells[i];
        if (cell->left > 0) continue;
        for (size_t v = 0; v < all->variables; v++) step->result[v * stride + cell->index] = cell->state[v];
        *cell = all->cells[--all->count];
    }
}

/* What the transport brings comes by and by. What it takes goes first, before the medium can take it too. */
void substeps_add(struct substeps *substeps, const struct block_step *step, const double *transported,
                  size_t cell) {
    const struct settings *settings = substeps->problem->settings;
    const size_t stride = grid_block_cells(&settings->grid),
                 energy = (size_t)settings->traits.radiation * stride + cell;
    const double *first = transported[energy] < step->start[energy] ? transported : step->start;
    while (substeps->count == BATCH) attempt(substeps, step);
    struct cell *added = &substeps->cells[substeps->count++];
    *added = (struct cell){cell, .left = 1, .share = 1};
    cell_points_centre(&settings->grid, step->place.level,
                       box_of_block(&settings->grid, step->place.position), cell, added->centre);
    for (size_t v = 0, at = cell; v < substeps->variables; v++, at += stride) {
        added->state[v] = first[at];
        added->forcing[v] = transported[at] - first[at];
    }
}

void substeps_finish(struct substeps *substeps, const struct block_step *step) {
    while (substeps->count > 0) attempt(substeps, step);
}
