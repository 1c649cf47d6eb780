/* Takes stiff cells through a span a few dozen at a time, so that they share the calls of the formulas. Each
 * that arrives makes room for another. */
#include "src/terms/formula_sources/stiff_cell.h"

#include "amr/support/memory.h"

#include <stdlib.h>

struct stiff {
    struct formula_sources *sources;
    struct stiff_cell *cells[STIFF_CELLS]; /* those in use come first */
    struct stiff_cell storage[STIFF_CELLS];
    double *matrices;
};

struct stiff *stiff_create(struct formula_sources *sources) {
    struct stiff *stiff = memory_zeroed(1, sizeof *stiff);
    const size_t size = (size_t)sources->count * (size_t)sources->count;
    stiff->sources = sources;
    stiff->matrices = memory_doubles(STIFF_CELLS * size);
    for (size_t i = 0; i < STIFF_CELLS; i++) {
        stiff->cells[i] = &stiff->storage[i];
        stiff->cells[i]->matrix = stiff->matrices + i * size;
    }
    return stiff;
}

void stiff_destroy(struct stiff *stiff) {
    free(stiff->matrices);
    free(stiff);
}

static void enrol(const struct stiff_cells *all, struct stiff_cell *cell, size_t index,
                  const double *states) {
    cell->index = index;
    cell->now.time = all->span->time;
    cell->step = cell->left = all->span->dt;
    cell->held = 0;
    cell->attempts = cell->failures = cell->slides = 0;
    cell->has_stepped = cell->has_moved = false;
    cell->is_new = true;
    for (int v = 0; v < stiff_traits(all)->variable_count; v++)
        cell->now.conserved[v] = states[(size_t)v * all->span->points.count + index];
}

static void find_first_rates(const struct stiff_cells *all) {
    struct stiff_cell *cells[STIFF_CELLS];
    struct stiff_cells fresh = {all->sources, all->span, cells, 0};
    for (int i = 0; i < all->count; i++) {
        if (!all->cells[i]->is_new) continue;
        stiff_restart_trial(all, all->cells[i], all->cells[i]->now.time);
        all->cells[i]->verdict = STIFF_GOOD;
        cells[fresh.count++] = all->cells[i];
    }
    stiff_evaluate(&fresh);
    for (int i = 0; i < fresh.count; i++) step_control_begin(all, cells[i]);
}

static void attempt(const struct stiff_cells *all) {
    struct stiff_cell *cells[STIFF_CELLS];
    struct stiff_cells smooth = {all->sources, all->span, cells, 0};
    for (int i = 0; i < all->count; i++)
        if (all->cells[i]->slides > 0)
            slide_attempt(&(struct stiff_cells){all->sources, all->span, &all->cells[i], 1});
        else
            cells[smooth.count++] = all->cells[i];
    rosenbrock_attempt(&smooth);
    for (int i = 0; i < all->count; i++) step_control_judge(all, all->cells[i]);
}

/* With dual energy, the errors of the energy and the entropy add to the residual, which may later become
 * heat. After deep cooling that would outweigh what is left, so then the energy follows the entropy. */
static void keep_residual(const struct stiff_cells *all, struct stiff_cell *cell) {
    const int dual = stiff_traits(all)->dual_energy, energy = stiff_traits(all)->pressure;
    double *primitives = cell->now.primitives;
    if (!dual || !cell->has_moved ||
        !(fabs(primitives[dual] * primitives[0] - cell->residual) > STIFF_TOLERANCE * primitives[energy]))
        return;
    primitives[dual] = cell->residual / primitives[0];
    physics_to_conserved(all->sources->problem->physics, primitives, 1, 1, primitives);
    cell->now.conserved[energy] = primitives[energy];
}

static void retire(struct stiff *stiff, struct stiff_cells *all, double *states) {
    for (int i = all->count - 1; i >= 0; i--) {
        struct stiff_cell *cell = stiff->cells[i];
        if (cell->left > 0) continue;
        keep_residual(all, cell);
        for (int n = 0; n < all->sources->count; n++) {
            const int v = all->sources->variable[n];
            states[(size_t)v * all->span->points.count + cell->index] = cell->now.conserved[v];
        }
        stiff->cells[i] = stiff->cells[--all->count];
        stiff->cells[all->count] = cell;
    }
}

/* After a failure the run is lost, and the other cells need not be waited for. */
void stiff_advance(struct stiff *stiff, const struct source_span *span, const size_t *indices, size_t count,
                   double *states) {
    struct stiff_cells all = {stiff->sources, span, stiff->cells, 0};
    for (size_t next = 0; (next < count || all.count > 0) && !stiff->sources->problem->failure.kind;) {
        for (; next < count && all.count < STIFF_CELLS; next++)
            enrol(&all, stiff->cells[all.count++], indices[next], states);
        find_first_rates(&all);
        retire(stiff, &all, states);
        attempt(&all);
        retire(stiff, &all, states);
    }
}
