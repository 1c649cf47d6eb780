#include "src/simulation/criteria/indicator.h"

#include "amr/support/memory.h"
#include "src/problem/formulas/field_set.h"
#include "src/problem/plugin_hooks.h"

#include <stdlib.h>
#include <string.h>

/* Fourth differences over first ones, in a sine wave of 9 cells. Fourth order is kept in somewhat rougher
 * flow, but that gains much from refining. */
static const double RESOLVED = 0.32;

struct indicator {
    struct problem *problem;
    struct field_set *derived, *formula, *jeans; /* any may be NULL */
    double *by_derived;                          /* scratch for the criterion on one derived field, or NULL */
    double *asked;                               /* by the plugin, or NULL */
};

struct indicator *indicator_create(struct problem *problem) {
    const struct settings *settings = problem->settings;
    if (!problem_adapts(problem)) return NULL;
    struct indicator *indicator = memory_zeroed(1, sizeof *indicator);
    struct settings_formula members[SETTINGS_MAX_FIELDS];
    const struct settings_fields *derived = &settings->refine.derived;
    indicator->problem = problem;
    for (int i = 0; i < derived->count; i++) members[i] = settings->fields[derived->variable[i]];
    if (derived->count > 0) {
        indicator->derived =
            field_set_create(problem, members, derived->count, FIELD_SET_WIDE, &problem->failure);
        indicator->by_derived = memory_doubles(grid_block_cells(&settings->grid));
    }
    if (settings->refine.indicator.formula)
        indicator->formula = field_set_create(problem, &settings->refine.indicator, 1, 0, &problem->failure);
    if (settings->refine.jeans.formula)
        indicator->jeans = field_set_create(problem, &settings->refine.jeans, 1, 0, &problem->failure);
    if (problem->plugin.calls.refine) indicator->asked = memory_doubles(grid_block_cells(&settings->grid));
    return indicator;
}

void indicator_destroy(struct indicator *indicator) {
    if (!indicator) return;
    field_set_destroy(indicator->derived);
    field_set_destroy(indicator->formula);
    field_set_destroy(indicator->jeans);
    free(indicator->by_derived);
    free(indicator->asked);
    free(indicator);
}

static bool is_gradient(const struct settings *settings) {
    return strcmp(settings->refine.criterion.name, "gradient") == 0;
}

bool indicator_needs_range(const struct settings *settings, int field) {
    return is_gradient(settings) && formula_signs(settings->fields[field].formula) != FORMULA_POSITIVE;
}

static void raise_to(const double *others, size_t cells, double *restrict values) {
    for (size_t i = 0; others && i < cells; i++) values[i] = others[i] > values[i] ? others[i] : values[i];
}

/* The criterion's value where the flow is smooth and of high order, given what the fourth differences alone
 * would make of it. Refining divides those by 16 and the first ones by 2. So up to 1, where the value only
 * says whether the block may go, they count 8 times, or it would go as soon as it had come. */
static double relieve(double value, double by_fourth) {
    const double bound = by_fourth > 1 ? by_fourth : 8 * by_fourth < 1 ? 8 * by_fourth : 1;
    return value < bound ? value : bound;
}

/* Where the flow is `resolved`, the least threshold applies to the fourth differences. */
static void indicate_primitives(struct problem *problem, const struct roughness *resolved, double *values) {
    const double *threshold = problem->criterion.threshold;
    physics_indicate(problem->physics, &problem->criterion, values);
    if (!resolved) return;
    double by_fourth = 0;
    for (int v = 0; v < problem->settings->traits.variable_count; v++)
        if (threshold[v] > 0) by_fourth = fmax(by_fourth, resolved->fourth / threshold[v]);
    for (size_t i = 0, cells = grid_block_cells(&problem->settings->grid); i < cells; i++)
        values[i] = relieve(values[i], by_fourth);
}

/* A field with one ghost cell has no fourth differences. In a wave, their ratio to the first ones is the cube
 * of that of the second, and at a jump that is 1. */
static double roughness_of_field(const struct view *field, struct box block, int dimensions) {
    double first = 0, second = 0;
    for (int axis = 0; axis < dimensions; axis++) FOR_EACH_CELL(block, i, j, k) {
            const double *value = view_at(field, i, j, k), below = value[-view_next(field, axis)] - *value,
                         above = value[view_next(field, axis)] - *value;
            first = fmax(first, fmax(fabs(below), fabs(above)));
            second = fmax(second, fabs(below + above));
        }
    return second < first ? second / first * (second / first) * (second / first) : 1;
}

/* A derived field has other scales than the primitives, and may jump where they do not. So it takes only a
 * ratio of differences: theirs or its own, whichever is rougher. */
static void indicate_derived(const struct indicator *indicator, struct box block, const double *derived,
                             const struct roughness *resolved, double *values) {
    struct problem *problem = indicator->problem;
    const struct settings *settings = problem->settings;
    const struct box wide = box_grow(block, settings->grid.dimensions, 1);
    const struct view tile = problem_tile(problem->physics, block);
    for (int n = 0; n < settings->refine.derived.count; n++) {
        const int field = settings->refine.derived.variable[n];
        const struct view from = view_dense((double *)derived + (size_t)n * box_cells(wide), wide);
        double *own = resolved ? memset(indicator->by_derived, 0, box_cells(block) * sizeof *own) : values;
        view_copy(&tile, &from, wide, 1);
        physics_indicate_field(problem->physics, &problem->criterion, settings->refine.threshold[field],
                               indicator_needs_range(settings, field) ? &problem->derived_range[field] : NULL,
                               own);
        if (!resolved) continue;
        const double share = fmax(resolved->fourth / resolved->first,
                                  roughness_of_field(&from, block, settings->grid.dimensions));
        for (size_t i = 0; i < box_cells(block); i++)
            values[i] = fmax(values[i], relieve(own[i], share * own[i]));
    }
}

/* The criterion overwrites the tile, so it comes last. */
void indicator_fill(struct indicator *indicator, struct place place, const struct roughness *roughness,
                    double *values) {
    struct problem *problem = indicator->problem;
    const struct settings *settings = problem->settings;
    const struct box block = box_of_block(&settings->grid, place.position);
    const struct view tile = problem_tile(problem->physics, block);
    const int order = problem->schemes[roughness != NULL].order;
    const double *derived =
        indicator->derived ? field_set_evaluate(indicator->derived, place, order, &tile) : NULL;
    const double *by_formula =
        indicator->formula ? field_set_evaluate(indicator->formula, place, order, &tile) : NULL;
    const double *by_jeans =
        indicator->jeans ? field_set_evaluate(indicator->jeans, place, order, &tile) : NULL;
    if (indicator->asked) plugin_hooks_indicate(problem, place, indicator->asked);

    const struct roughness *resolved =
        roughness && roughness->fourth < RESOLVED * roughness->first && is_gradient(settings) ? roughness
                                                                                              : NULL;
    problem->criterion.anticipate = place.time == 0;
    indicate_primitives(problem, resolved, values);
    if (derived) indicate_derived(indicator, block, derived, resolved, values);
    raise_to(by_formula, box_cells(block), values);
    raise_to(by_jeans, box_cells(block), values);
    raise_to(indicator->asked, box_cells(block), values);
}
