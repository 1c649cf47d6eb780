#include "src/terms/source_integration.h"

#include "amr/support/memory.h"
#include "src/terms/source_averages.h"
#include "src/terms/source_rates.h"

#include <stdlib.h>
#include <string.h>

struct sources {
    struct problem *problem;
    const struct scheme *scheme;
    const struct terms *terms;
    int variables;
    const struct term *with_rates; /* the first that gives rates, in whose place all of those act; or NULL */
    struct source_averages *averages; /* of those rates, for a stage; or NULL */
    row_values states[PHYSICS_MAX_VARIABLES], rates[PHYSICS_MAX_VARIABLES];
};

static struct term_row load(struct sources *sources, int level, double time, const struct view *view,
                            struct row row) {
    row_load(view, row, sources->variables, sources->states);
    return (struct term_row){level, time, row, sources->states};
}

static bool is_past_an_inflow_boundary(const struct grid *grid, int level, struct box box) {
    bool past = false;
    for (int axis = 0; axis < grid->dimensions; axis++)
        past |=
            !grid->periodic[axis] && (box.high[axis] <= 0 || box.low[axis] >= grid_cells(grid, level, axis));
    return past;
}

/* Both of the midpoint rule's rates are taken at the middle time. */
static void apply_rates(struct sources *sources, int level, double time, double dt, const struct view *view,
                        struct box box) {
    FOR_EACH_ROW (row, box) {
        const struct term_row cells = load(sources, level, time + 0.5 * dt, view, row);
        source_rates_find_midpoint(sources->terms, sources->variables, &cells, dt, sources->rates);
        double *states = row_in(view, row);
        for (int v = 0; v < sources->variables; v++, states += view->variable)
            for (int i = 0; i < row.count; i++) states[i] += dt * sources->rates[v][i];
    }
}

void sources_apply(struct sources *sources, int level, double time, double dt, const struct view *view,
                   struct box box) {
    const struct problem *problem = sources->problem;
    if (problem->plugin.calls.inflow_mirrors &&
        is_past_an_inflow_boundary(&problem->settings->grid, level, box))
        return;
    FOR_EACH_TERM (term, sources->terms) {
        if (term == sources->with_rates) apply_rates(sources, level, time, dt, view, box);
        if (term->advance) term->advance(term->self, level, time, dt, view, box);
    }
}

static void find_rates(void *self, const struct source_box *cells) {
    struct sources *sources = self;
    const struct view states = view_dense((double *)cells->states, cells->box),
                      rates = view_dense(cells->rates, cells->box);
    uint8_t *irregular = cells->irregular;
    FOR_EACH_ROW (row, cells->box) {
        const struct term_row loaded = load(sources, cells->level, cells->time, &states, row);
        const struct view found = row_view(sources->rates[0], row);
        bool skipped[ROW_LENGTH];
        source_rates_find(sources->terms, sources->variables, &loaded, sources->rates, skipped);
        view_copy(&rates, &found, row_box(row), sources->variables);
        for (int i = 0; i < row.count; i++) *irregular++ = skipped[i];
    }
}

/* A stage would give cold gas more kinetic energy than the work that it adds to the total, so troubled cells
 * take the midpoint rule from the start of the step, as their fluxes come from there. */
static void replace_troubled(struct sources *sources, const struct block_step *step) {
    const struct box block = box_of_block(&sources->problem->settings->grid, step->place.position);
    const struct view start = view_dense((double *)step->start, block);
    size_t index = 0;
    FOR_EACH_ROW (row, block)
        for (int i = 0, found = false; i < row.count; i++, index++) {
            if (!source_averages_is_troubled(sources->averages, step, index)) continue;
            if (!found) {
                const struct term_row cells = load(sources, step->place.level, step->place.time, &start, row);
                source_rates_find_midpoint(sources->terms, sources->variables, &cells, step->dt,
                                           sources->rates);
            }
            found = true;
            for (int v = 0; v < sources->variables; v++)
                sources->averages->averages[(size_t)v * box_cells(block) + index] = sources->rates[v][i];
        }
}

/* The step as a term sees it: with its own notes. */
static struct block_step step_for(const struct sources *sources, const struct term *term,
                                  const struct block_step *step) {
    struct block_step own = *step;
    for (const struct term *before = sources->terms->items; own.notes && before < term; before++)
        own.notes += before->notes_size;
    return own;
}

void sources_before_scheme(struct sources *sources, const struct block_step *step) {
    if (sources->averages) source_averages_find(sources->averages, step, find_rates, sources);
    if (sources->averages && step->troubled) replace_troubled(sources, step);
    FOR_EACH_TERM (term, sources->terms) {
        const struct block_step own = step_for(sources, term, step);
        if (term->before_scheme && !term->is_fast) term->before_scheme(term->self, &own);
    }
}

bool sources_read_tile(const struct sources *sources) {
    bool reads = sources->averages;
    FOR_EACH_TERM (term, sources->terms) reads |= term->before_scheme && !term->ignores_tile;
    return reads;
}

static void finish_rates(struct sources *sources, const struct block_step *step) {
    const struct box block = box_of_block(&sources->problem->settings->grid, step->place.position);
    const struct view result = view_dense(step->result, block);
    if (!sources->averages) {
        apply_rates(sources, step->place.level, step->place.time + 0.5 * step->dt, 0.5 * step->dt, &result,
                    block);
        return;
    }
    double *restrict rates = step->result;
    const double *averages = sources->averages->averages;
    for (size_t i = 0, size = box_cells(block) * (size_t)sources->variables; i < size; i++)
        rates[i] += averages[i];
}

/* In reverse, which makes the splitting symmetric. */
void sources_after_scheme(struct sources *sources, const struct block_step *step) {
    for (int n = sources->terms->count - 1; n >= 0; n--) {
        const struct term *term = &sources->terms->items[n];
        const struct block_step own = step_for(sources, term, step);
        if (term->after_scheme && !term->is_fast) term->after_scheme(term->self, &own);
        if (term == sources->with_rates) finish_rates(sources, step);
    }
}

struct sources *sources_create(struct problem *problem, const struct scheme *scheme,
                               const struct terms *terms) {
    struct sources *sources = memory_zeroed(1, sizeof *sources);
    sources->problem = problem;
    sources->scheme = scheme;
    sources->terms = terms;
    sources->variables = problem->settings->traits.variable_count;
    FOR_EACH_TERM (term, terms)
        if (term->add_rates && !sources->with_rates) sources->with_rates = term;
    if (scheme->stages > 1 && sources->with_rates)
        sources->averages = source_averages_create(problem, scheme);
    return sources;
}

void sources_destroy(struct sources *sources) {
    if (!sources) return;
    source_averages_destroy(sources->averages);
    free(sources);
}
