/* The rates that the formulas give a batch of states. */
#include "src/terms/formula_sources/state.h"

#include "amr/support/memory.h"

#include <string.h>

struct source_span formula_sources_span(struct formula_sources *sources, int level, struct box box,
                                        double time, double dt) {
    if (sources->capacity < box_cells(box)) {
        sources->capacity = box_cells(box);
        sources->indices = memory_resize(sources->indices, sources->capacity, sizeof *sources->indices);
        sources->dense =
            memory_resize(sources->dense, sources->capacity,
                          (size_t)sources->problem->settings->traits.variable_count * sizeof(double));
    }
    struct source_span span = {level, box, time, dt,
                               cell_points_over(sources->cells, level, time + 0.5 * dt, box)};
    span.points.order = sources->scheme->order;
    return span;
}

void formula_sources_complete(struct formula_sources *sources, size_t count, batch_rows conserved,
                              batch_rows rates) {
    const struct physics_traits *traits = &sources->problem->settings->traits;
    if (!traits->dual_energy) return;
    double(*all)[BATCH_STRIDE] = sources->rows[SCRATCH_ROWS - 1];
    for (int n = 0; n < sources->count - 1; n++)
        memcpy(all[sources->variable[n]], rates[n], count * sizeof(double));
    physics_complete_rates(sources->problem->physics, conserved[0], count, BATCH_STRIDE, all[0]);
    memcpy(rates[sources->count - 1], all[traits->dual_energy], count * sizeof(double));
}

void formula_sources_rates(struct formula_sources *sources, struct formula_points points,
                           batch_rows conserved, batch_rows primitives, batch_rows rates) {
    physics_to_primitive(sources->problem->physics, conserved[0], points.count, BATCH_STRIDE, primitives[0]);
    points.state = (struct formula_rows){primitives[0], BATCH_STRIDE};
    formula_group_evaluate_rows(sources->problem->settings->sources.rates, &points, rates[0], BATCH_STRIDE);
    formula_sources_complete(sources, points.count, conserved, rates);
}

bool formula_sources_admit(const struct formula_sources *sources, const double *primitives, size_t stride) {
    for (int v = 0; v < sources->problem->settings->traits.variable_count; v++)
        if (!problem_admits(sources->problem, v, primitives[(size_t)v * stride])) return false;
    return true;
}

bool formula_sources_blame(const struct formula_sources *sources, const struct source_span *span,
                           size_t index, int n, struct bad_value *bad) {
    const struct settings *settings = sources->problem->settings;
    bool inside = true;
    bad->key = settings->sources.formula[n < settings->sources.count ? n : n - 1].key;
    cell_points_centre(&settings->grid, span->level, span->box, index, bad->point);
    for (int axis = 0; axis < settings->grid.dimensions && axis < 3; axis++)
        inside &=
            bad->point[axis] > settings->grid.lower[axis] && bad->point[axis] < settings->grid.upper[axis];
    return inside && !sources->is_quiet && !sources->problem->failure.kind;
}
