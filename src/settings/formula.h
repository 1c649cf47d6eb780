/* Compiled formulas in place, time and the state of the flow. They belong to the scope that compiled them and
 * keep their own scratch, so one thread at a time may evaluate them. Evaluation cannot fail, but may give NaN
 * or an infinity. Every operation rounds as it is written, and a point gives the same bits alone and anywhere
 * in a row. Nothing here is collective. */
#ifndef FVAMR_SETTINGS_FORMULA_H
#define FVAMR_SETTINGS_FORMULA_H

#include <stdbool.h>
#include <stddef.h>

/* What a formula uses, through definitions too. The bits from FORMULA_FIRST_TAG up are for scope.h. */
enum {
    FORMULA_USES_SPACE = 1,
    FORMULA_USES_TIME = 2,
    FORMULA_USES_STATE = 4,
    FORMULA_USES_WIDTH = 8, /* of a cell, or the order of its block */
    FORMULA_USES_DERIVATIVE = 16,
    FORMULA_USES_POTENTIAL = 32, /* of self-gravity, which is the variable after the state's last */
    FORMULA_USES_FLOW = FORMULA_USES_STATE | FORMULA_USES_WIDTH | FORMULA_USES_DERIVATIVE,
    FORMULA_FIRST_TAG = 64
};

enum { FORMULA_NEGATIVE = 1, FORMULA_ZERO = 2, FORMULA_POSITIVE = 4, FORMULA_ANY_SIGN = 7 };

struct formula;

unsigned formula_uses(const struct formula *formula);
static inline bool formula_is_constant(const struct formula *formula) {
    return formula_uses(formula) % FORMULA_FIRST_TAG == 0;
}
static inline bool formula_depends_on_time(const struct formula *formula) {
    return formula_uses(formula) & FORMULA_USES_TIME;
}

/* The signs that it can have in admissible states, as far as its form tells. Underflow is ignored. */
unsigned formula_signs(const struct formula *formula);

/* Likewise where each variable of the state has those signs; 0 leaves it free. */
unsigned formula_signs_given(const struct formula *formula, const unsigned *of_state);

/* For a formula in place and time alone; and for one in the first variable of the state alone. */
double formula_evaluate(const struct formula *formula, const double position[3], double time);
double formula_evaluate_at_state(const struct formula *formula, double state);

/* Formulas that are evaluated together, so that whatever they have in common is computed once. */
struct formula_group;

const struct formula_group *formula_as_group(const struct formula *formula);
int formula_group_size(const struct formula_group *group);

unsigned formula_group_uses(const struct formula_group *group);
static inline bool formula_group_is_constant(const struct formula_group *group) {
    return formula_group_uses(group) % FORMULA_FIRST_TAG == 0;
}
static inline bool formula_group_depends_on_time(const struct formula_group *group) {
    return formula_group_uses(group) & FORMULA_USES_TIME;
}
static inline bool formula_group_depends_on_space(const struct formula_group *group) {
    return formula_group_uses(group) & FORMULA_USES_SPACE;
}

/* For a group in place and time alone. Stores the value of member i in values[i * stride]. */
void formula_group_evaluate(const struct formula_group *group, const double position[3], double time,
                            double *values, size_t stride);

/* Quantity n at point i is at[n * stride + i]. */
struct formula_rows {
    const double *at;
    size_t stride;
};

/* Many points. What the formulas do not use may be left out. */
struct formula_points {
    size_t count;
    double time, spacing[3];
    int order;                           /* of the scheme there */
    struct formula_rows position, state; /* x, y and z; the primitives */
    struct formula_rows derivatives;     /* see formula_group_differentiated */

    /* Optional, but not both. */
    struct formula_rows steady; /* see formula_group_steady_parts */
    struct formula_rows times;  /* each point's own, in place of `time` */
};

/* Stores member n at point i in values[n * stride + i], which must not overlap the points' rows. What depends
 * on time alone is computed once. */
void formula_group_evaluate_rows(const struct formula_group *group, const struct formula_points *points,
                                 double *values, size_t stride);

/* The costly parts of a changing group that depend on place alone, or NULL. Whoever returns to the same
 * points can keep their values, and hand them back as `steady`. */
const struct formula_group *formula_group_steady_parts(const struct formula_group *group);

/* What the group takes derivatives of, or NULL; and along which axis, for each member of that. The caller
 * works the derivatives out. */
const struct formula_group *formula_group_differentiated(const struct formula_group *group);
int formula_group_derivative_axis(const struct formula_group *group, int member);

#endif
