/* The sources in a Runge-Kutta stage.
 *
 * A cell that has been stiff in some stage of the step leaves the method, and is split instead: from the
 * start of the step it feels the sources for half the way to the next stage, then what everything else has
 * done so far, and then the sources again. Its rate is whatever takes it there. The notes keep the sources'
 * part of each earlier rate, and last whether the cell has been stiff. */
#include "src/terms/formula_sources/state.h"

#include "amr/runge_kutta.h"

#include <string.h>

size_t formula_sources_notes_size(const struct formula_sources *sources) {
    const struct settings *settings = sources->problem->settings;
    return grid_block_cells(&settings->grid) * (size_t)(sources->scheme->stages * sources->count + 1);
}

static double *note_of(const struct formula_sources *sources, const struct block_step *step, int stage,
                       int n) {
    return step->notes +
           (size_t)(stage * sources->count + n) * grid_block_cells(&sources->problem->settings->grid);
}

void formula_sources_survey_stage(void *self, const struct block_step *step) {
    struct formula_sources *sources = self;
    source_averages_find(sources->averages, step, formula_sources_box_rates, sources);
}

/* Returns how many. */
static size_t list_stiff_cells(struct formula_sources *sources, const struct block_step *step) {
    const struct settings *settings = sources->problem->settings;
    double *was_stiff = note_of(sources, step, sources->scheme->stages, 0);
    size_t count = 0;
    for (size_t i = 0, cells = grid_block_cells(&settings->grid); i < cells; i++) {
        was_stiff[i] = (step->stage > 0 && was_stiff[i] != 0) || sources->averages->irregular[i] ||
                       (step->troubled && source_averages_is_troubled(sources->averages, step, i));
        if (was_stiff[i] != 0) sources->indices[count++] = i;
    }
    return count;
}

/* The sum that leads to the next stage, in one cell and variable. */
struct sum {
    const struct formula_sources *sources;
    const struct block_step *step;
    const double *weights;
    size_t cells;
};

/* Of the n-th rate, in the stages before this one. */
static double earlier_sources(const struct sum *sum, int n, size_t i) {
    double total = 0;
    for (int stage = 0; stage < sum->step->stage; stage++)
        total += sum->weights[stage] * note_of(sum->sources, sum->step, stage, n)[i];
    return total;
}

/* Of the rates so far. This stage's does not hold the sources yet. */
static double all_rates(const struct sum *sum, int variable, size_t i) {
    const ptrdiff_t size = (ptrdiff_t)sum->cells * sum->sources->problem->settings->traits.variable_count;
    const double *rate = sum->step->result + (size_t)variable * sum->cells + i;
    double total = 0;
    for (int stage = 0; stage <= sum->step->stage; stage++)
        total += sum->weights[stage] * rate[(stage - sum->step->stage) * size];
    return total;
}

static bool add_the_rest(const struct sum *sum, size_t i, double *states) {
    const struct formula_sources *sources = sum->sources;
    const int variables = sources->problem->settings->traits.variable_count;
    double primitives[PHYSICS_MAX_VARIABLES];
    for (int v = 0; v < variables; v++)
        states[(size_t)v * sum->cells + i] += sum->step->dt * all_rates(sum, v, i);
    for (int n = 0; n < sources->count; n++)
        states[(size_t)sources->variable[n] * sum->cells + i] -= sum->step->dt * earlier_sources(sum, n, i);
    for (int v = 0; v < variables; v++) primitives[v] = states[(size_t)v * sum->cells + i];
    physics_to_primitive(sources->problem->physics, primitives, 1, 1, primitives);
    bool good = formula_sources_admit(sources, primitives, 1);
    for (int s = 0, v = problem_first_scalar(sources->problem); v < variables; s++, v++)
        good = good && !(primitives[v] < sources->problem->fractions[s].least);
    return good;
}

static void copy_start(const struct sum *sum, size_t i, double *states) {
    for (int v = 0; v < sum->sources->problem->settings->traits.variable_count; v++)
        states[(size_t)v * sum->cells + i] = sum->step->start[(size_t)v * sum->cells + i];
}

/* The fluxes may take more than the first half has left. Such a cell feels them first, and then both
 * halves. */
static void split_stiff_cells(struct formula_sources *sources, const struct block_step *step, size_t count) {
    const struct settings *settings = sources->problem->settings;
    const struct runge_kutta *tableau = runge_kutta_of(sources->scheme->stages);
    const struct sum sum = {sources, step, tableau->weight[step->stage], grid_block_cells(&settings->grid)};
    const double reach = step->stage + 1 < tableau->stages ? tableau->node[step->stage + 1] : 1;
    struct source_span span = formula_sources_span(
        sources, step->place.level, box_of_block(&settings->grid, step->place.position),
        step->place.time - tableau->node[step->stage] * step->dt, 0.5 * reach * step->dt);
    size_t *indices = sources->indices, late = 0;
    double *states = sources->dense;
    for (size_t c = 0; c < count; c++) copy_start(&sum, indices[c], states);
    stiff_advance(sources->stiff, &span, indices, count, states);
    for (size_t c = 0; c < count; c++) {
        const size_t i = indices[c];
        if (add_the_rest(&sum, i, states)) continue;
        copy_start(&sum, i, states);
        add_the_rest(&sum, i, states);
        indices[c] = indices[late];
        indices[late++] = i;
    }
    stiff_advance(sources->stiff, &span, indices, late, states);
    span.time += span.dt;
    stiff_advance(sources->stiff, &span, indices, count, states);

    for (int n = 0; n < sources->count; n++)
        for (size_t c = 0; c < count; c++) {
            const size_t i = indices[c], at = (size_t)sources->variable[n] * sum.cells + i;
            note_of(sources, step, step->stage, n)[i] =
                ((states[at] - step->start[at]) / step->dt - all_rates(&sum, sources->variable[n], i)) /
                sum.weights[step->stage];
        }
}

void formula_sources_finish_stage(void *self, const struct block_step *step) {
    struct formula_sources *sources = self;
    const size_t cells = grid_block_cells(&sources->problem->settings->grid),
                 stiff = list_stiff_cells(sources, step);
    for (int n = 0; n < sources->count; n++)
        memcpy(note_of(sources, step, step->stage, n),
               sources->averages->averages + (size_t)sources->variable[n] * cells, cells * sizeof(double));
    if (stiff > 0) split_stiff_cells(sources, step, stiff);
    for (int n = 0; n < sources->count; n++) {
        double *restrict rate = step->result + (size_t)sources->variable[n] * cells;
        const double *own = note_of(sources, step, step->stage, n);
        for (size_t i = 0; i < cells; i++) rate[i] += own[i];
    }
}
