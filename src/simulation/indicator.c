#include "src/simulation/indicator.h"

#include "amr/support/memory.h"
#include "src/problem/formulas/field_set.h"
#include "src/problem/plugin_hooks.h"

#include <stdlib.h>
#include <string.h>

struct indicator {
    struct problem *problem;
    struct field_set *derived, *formula; /* either may be NULL */
    double *asked;                       /* by the plugin, or NULL */
};

struct indicator *indicator_create(struct problem *problem) {
    const struct settings *settings = problem->settings;
    if (!problem_adapts(problem)) return NULL;
    struct indicator *indicator = memory_zeroed(1, sizeof *indicator);
    struct settings_formula members[SETTINGS_MAX_FIELDS];
    const struct settings_fields *derived = &settings->refine.derived;
    indicator->problem = problem;
    for (int i = 0; i < derived->count; i++) members[i] = settings->fields[derived->variable[i]];
    if (derived->count > 0)
        indicator->derived =
            field_set_create(problem, members, derived->count, FIELD_SET_WIDE, &problem->failure);
    if (settings->refine.indicator.formula)
        indicator->formula = field_set_create(problem, &settings->refine.indicator, 1, 0, &problem->failure);
    if (problem->plugin.calls.refine) indicator->asked = memory_doubles(grid_block_cells(&settings->grid));
    return indicator;
}

void indicator_destroy(struct indicator *indicator) {
    if (!indicator) return;
    field_set_destroy(indicator->derived);
    field_set_destroy(indicator->formula);
    free(indicator->asked);
    free(indicator);
}

bool indicator_needs_range(const struct settings *settings, int field) {
    return strcmp(settings->refine.criterion.name, "gradient") == 0 &&
           formula_signs(settings->fields[field].formula) != FORMULA_POSITIVE;
}

static void raise_to(const double *others, size_t cells, double *restrict values) {
    for (size_t i = 0; others && i < cells; i++) values[i] = others[i] > values[i] ? others[i] : values[i];
}

/* The criterion overwrites the tile, so it comes last. */
void indicator_fill(struct indicator *indicator, struct place place, double *values) {
    struct problem *problem = indicator->problem;
    const struct settings *settings = problem->settings;
    const struct box block = box_of_block(&settings->grid, place.position),
                     wide = box_grow(block, settings->grid.dimensions, 1);
    const struct view tile = problem_tile(problem->physics, block);
    const double *derived = indicator->derived ? field_set_evaluate(indicator->derived, place, &tile) : NULL;
    const double *by_formula =
        indicator->formula ? field_set_evaluate(indicator->formula, place, &tile) : NULL;
    if (indicator->asked) plugin_hooks_indicate(problem, place, indicator->asked);

    problem->criterion.anticipate = place.time == 0;
    physics_indicate(problem->physics, &problem->criterion, values);
    for (int i = 0; derived && i < settings->refine.derived.count; i++) {
        const int field = settings->refine.derived.variable[i];
        const struct view from = view_dense((double *)derived + (size_t)i * box_cells(wide), wide);
        view_copy(&tile, &from, wide, 1);
        physics_indicate_field(problem->physics, &problem->criterion, settings->refine.threshold[field],
                               indicator_needs_range(settings, field) ? &problem->derived_range[field] : NULL,
                               values);
    }
    raise_to(by_formula, box_cells(block), values);
    raise_to(indicator->asked, box_cells(block), values);
}
