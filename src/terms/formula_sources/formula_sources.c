#include "src/terms/formula_sources/formula_sources.h"

#include "amr/support/memory.h"
#include "src/terms/formula_sources/state.h"

#include <stdlib.h>

static void advance(void *self, int level, double time, double dt, const struct view *view, struct box box) {
    struct formula_sources *sources = self;
    const int variables = sources->problem->settings->traits.variable_count;
    const struct source_span span = formula_sources_span(sources, level, box, time, dt);
    const struct view dense = view_dense(sources->dense, box);
    if (view->row == dense.row && view->plane == dense.plane && view->variable == dense.variable) {
        formula_sources_advance(sources, &span, view_first(view, box));
        return;
    }
    view_copy(&dense, view, box, variables);
    formula_sources_advance(sources, &span, dense.data);
    view_copy(view, &dense, box, variables);
}

static void finish_step(void *self, const struct block_step *step) {
    const struct formula_sources *sources = self;
    const struct box block = box_of_block(&sources->problem->settings->grid, step->place.position);
    const struct view result = view_dense(step->result, block);
    advance(self, step->place.level, step->place.time + 0.5 * step->dt, 0.5 * step->dt, &result, block);
}

/* Passive scalars cannot, and nor can a loss of energy. */
static bool may_speed_waves_up(const struct problem *problem) {
    const struct settings *settings = problem->settings;
    bool may = false;
    for (int n = 0; n < settings->sources.count; n++) {
        const int v = settings->sources.variable[n];
        const bool cools = v > 0 && v == settings->traits.pressure &&
                           !(formula_signs(settings->sources.formula[n].formula) & FORMULA_POSITIVE);
        may |= v < problem_first_scalar(problem) && !cools;
    }
    return may;
}

/* The state may never come about, so what the formulas make of it is no failure. */
static void foresee(void *self, struct place place, const double *state, struct extremes *extremes,
                    double wait, double *later) {
    struct formula_sources *sources = self;
    const struct problem *problem = sources->problem;
    const struct box block = box_of_block(&problem->settings->grid, place.position);
    const size_t cells = box_cells(block);
    if (formula_group_depends_on_time(problem->settings->sources.rates)) {
        double *rates = memory_doubles(cells * (size_t)problem->settings->traits.variable_count + cells);
        uint8_t *irregular = (uint8_t *)(rates + cells * (size_t)problem->settings->traits.variable_count);
        formula_sources_box_rates(
            self, &(struct source_box){place.level, place.time, 0, block, state, rates, irregular});
        for (int n = 0; n < sources->count; n++) {
            const int v = sources->variable[n];
            problem->arithmetic->widen(rates + (size_t)v * cells, NULL, (ptrdiff_t)cells, extremes->value[v]);
        }
        free(rates);
    }
    if (!later) return;
    const struct view view = view_dense(later, block);
    sources->is_quiet = true;
    advance(self, place.level, place.time - wait, wait, &view, block);
    sources->is_quiet = false;
}

static void destroy(void *self) {
    struct formula_sources *sources = self;
    cell_points_destroy(sources->cells);
    stiff_destroy(sources->stiff);
    source_averages_destroy(sources->averages);
    free(sources->rows);
    free(sources->dense);
    free(sources->indices);
    free(sources);
}

bool formula_sources_term(struct problem *problem, const struct scheme *scheme, struct term *term) {
    const struct settings *settings = problem->settings;
    if (!settings->sources.rates) return false;
    struct formula_sources *sources = memory_zeroed(1, sizeof *sources);
    sources->problem = problem;
    sources->scheme = scheme;
    sources->cells = cell_points_create(problem, settings->sources.rates, true);
    for (; sources->count < settings->sources.count; sources->count++)
        sources->variable[sources->count] = settings->sources.variable[sources->count];
    if (settings->traits.dual_energy) sources->variable[sources->count++] = settings->traits.dual_energy;
    sources->stiff = stiff_create(sources);
    sources->rows = memory_zeroed(SCRATCH_ROWS, sizeof *sources->rows);

    const bool is_steady = !formula_group_depends_on_time(settings->sources.rates);
    *term = (struct term){sources,
                          .foresee = !is_steady || may_speed_waves_up(problem) ? foresee : NULL,
                          .is_steady = is_steady,
                          .speeds_waves_up = may_speed_waves_up(problem),
                          .advance = advance,
                          .after_scheme = finish_step,
                          .destroy = destroy};
    if (scheme->stages == 1) return true;
    sources->averages = source_averages_create(problem, scheme);
    term->before_scheme = formula_sources_survey_stage;
    term->after_scheme = formula_sources_finish_stage;
    term->notes_size = formula_sources_notes_size(sources);
    return true;
}
