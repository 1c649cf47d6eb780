#include "src/problem/formulas/field_set.h"

#include "amr/support/memory.h"
#include "src/problem/formulas/cell_points.h"
#include "src/problem/gravity/self_gravity.h"

#include <stdlib.h>
#include <string.h>

struct field_set {
    const struct problem *problem;
    struct failure *failure;
    unsigned flags;
    bool needs_potential; /* which then follows the primitives */
    int count;
    struct settings_formula *members;
    const struct formula_group *group, *differentiated;
    struct cell_points *cells;

    /* Each has room for a block with one ghost cell. */
    double *primitives, *arguments, *derivatives, *values, *result;
};

struct field_set *field_set_create(const struct problem *problem, const struct settings_formula *members,
                                   int count, unsigned flags, struct failure *failure) {
    const struct settings *settings = problem->settings;
    struct field_set *set = memory_zeroed(1, sizeof *set);
    *set = (struct field_set){problem,
                              failure,
                              flags,
                              .count = count,
                              .members = memory_zeroed((size_t)count, sizeof *members),
                              .group = settings_group(settings, members, count)};
    memcpy(set->members, members, (size_t)count * sizeof *members);
    for (int n = 0; n < count; n++)
        set->needs_potential |= formula_uses(members[n].formula) & FORMULA_USES_POTENTIAL;
    set->differentiated = formula_group_differentiated(set->group);
    set->cells = cell_points_create(problem, set->group, false);
    const size_t room = box_cells(
        box_grow(box_of_shape(&settings->grid), settings->grid.dimensions, field_set_needs_ghosts(set)));
    const size_t derivatives = set->differentiated ? (size_t)formula_group_size(set->differentiated) : 0;
    set->primitives = memory_doubles(room * ((size_t)settings->traits.variable_count + set->needs_potential));
    set->arguments = memory_doubles(room * derivatives);
    set->derivatives = memory_doubles(room * derivatives);
    set->values = memory_doubles(room * (size_t)count);
    set->result = memory_doubles(room * (size_t)count);
    return set;
}

void field_set_destroy(struct field_set *set) {
    if (!set) return;
    cell_points_destroy(set->cells);
    void *owned[] = {
        set->members, set->primitives, set->arguments, set->derivatives, set->values, set->result, set};
    for (size_t i = 0; i < sizeof owned / sizeof *owned; i++) free(owned[i]);
}

bool field_set_needs_ghosts(const struct field_set *set) {
    return set->differentiated || set->flags & FIELD_SET_WIDE;
}

/* Of a line of `length` values, `next` apart, at its first: twice the width times the derivative. */
static double one_sided(const double *values, ptrdiff_t next, int length) {
    if (length < 3) return length < 2 ? 0 : 2 * (values[next] - values[0]);
    return 4 * (values[next] - values[0]) - (values[2 * next] - values[0]);
}

static void differentiate(const double *values, struct box box, int axis, double width,
                          double *restrict derivative) {
    const struct view layout = view_dense(NULL, box);
    const ptrdiff_t next = view_next(&layout, axis);
    const int length = box.high[axis] - box.low[axis];
    const double weight = 0.5 / width;
    for (ptrdiff_t i = next; i < layout.variable - next; i++)
        derivative[i] = weight * (values[i + next] - values[i - next]);
    for (ptrdiff_t first = 0; first < layout.variable; first += next * length)
        for (ptrdiff_t i = first, last = first + next * (length - 1); i < first + next; i++, last++) {
            derivative[i] = weight * one_sided(values + i, next, length);
            derivative[last] = -weight * one_sided(values + last, -next, length);
        }
}

static struct box within_domain(const struct grid *grid, int level, struct box box) {
    struct box domain = box;
    for (int axis = 0; axis < 3; axis++) {
        if (grid->periodic[axis]) continue;
        domain.low[axis] = 0;
        domain.high[axis] = grid_cells(grid, level, axis);
    }
    return box_intersect(box, domain);
}

static void evaluate_box(struct field_set *set, struct place place, int order, const struct view *state,
                         struct box box) {
    const size_t cells = box_cells(box);
    const struct view primitives = view_dense(set->primitives, box);
    view_copy(&primitives, state, box, set->problem->settings->traits.variable_count);
    physics_to_primitive(set->problem->physics, set->primitives, cells, cells, set->primitives);
    if (set->needs_potential) {
        const struct view from = self_gravity_potential(set->problem->self_gravity, place),
                          to = view_dense(set->primitives +
                                              cells * (size_t)set->problem->settings->traits.variable_count,
                                          box);
        view_copy(&to, &from, box, 1);
    }
    struct formula_points points = cell_points_over(set->cells, place.level, place.time, box);
    points.order = order;
    points.state = (struct formula_rows){set->primitives, cells};
    points.derivatives = (struct formula_rows){set->derivatives, cells};
    if (set->differentiated) formula_group_evaluate_rows(set->differentiated, &points, set->arguments, cells);
    for (int n = 0; set->differentiated && n < formula_group_size(set->differentiated); n++) {
        const int axis = formula_group_derivative_axis(set->group, n);
        differentiate(set->arguments + (size_t)n * cells, box, axis, points.spacing[axis],
                      set->derivatives + (size_t)n * cells);
    }
    formula_group_evaluate_rows(set->group, &points, set->values, cells);
}

static bool is_acceptable(const struct field_set *set, double value) {
    if (set->flags & FIELD_SET_NOT_NEGATIVE && value < 0) return false;
    return set->flags & FIELD_SET_FINITE ? isfinite(value) : !isnan(value);
}

static void check_block(const struct field_set *set, struct place place, struct box box, struct box block) {
    const struct view values = view_dense(set->values, box);
    const size_t cells = box_cells(box);
    double ends[2] = {0};
    const bool all =
        set->problem->arithmetic->widen(set->values, NULL, (ptrdiff_t)cells * set->count, ends) &&
        is_acceptable(set, -ends[0]);
    for (int n = 0; !all && n < set->count; n++) FOR_EACH_CELL(block, i, j, k) {
            const size_t index = (size_t)(view_at(&values, i, j, k) - set->values);
            const double value = set->values[(size_t)n * cells + index];
            if (is_acceptable(set, value)) continue;
            struct bad_value bad = {set->members[n].key, value, .time = place.time, set->primitives + index,
                                    cells};
            cell_points_centre(&set->problem->settings->grid, place.level, box, index, bad.point);
            cell_points_refuse(set->problem, bad, set->failure);
            return;
        }
}

/* Repeats the outermost cells of the filled box over the rest of the whole. */
static void extend(const struct view *view, struct box filled, struct box whole, int variables) {
    for (int face = 0; face < 6; face++) {
        const int axis = face / 2, inwards = face % 2 ? -1 : 1;
        struct box layer = filled;
        if (face % 2)
            layer.low[axis] = filled.high[axis], filled.high[axis] = layer.high[axis] = whole.high[axis];
        else
            layer.high[axis] = filled.low[axis], filled.low[axis] = layer.low[axis] = whole.low[axis];
        struct view nearest = *view;
        nearest.anchor[axis] -= inwards;
        if (box_cells(layer) > 0) view_copy(view, &nearest, layer, variables);
    }
}

const double *field_set_evaluate(struct field_set *set, struct place place, int order,
                                 const struct view *state) {
    const struct grid *grid = &set->problem->settings->grid;
    const struct box block = box_of_block(grid, place.position),
                     wide = box_grow(block, grid->dimensions, field_set_needs_ghosts(set)),
                     known = within_domain(grid, place.level, wide),
                     wanted = set->flags & FIELD_SET_WIDE ? wide : block;
    evaluate_box(set, place, order, state, known);
    check_block(set, place, known, block);
    if (memcmp(&known, &wanted, sizeof known) == 0) return set->values;
    const struct view values = view_dense(set->values, known), result = view_dense(set->result, wanted);
    view_copy(&result, &values, box_intersect(known, wanted), set->count);
    extend(&result, box_intersect(known, wanted), wanted, set->count);
    return set->result;
}
