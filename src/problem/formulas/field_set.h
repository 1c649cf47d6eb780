/* Formulas of the state, evaluated together over a block. Their derivatives are central differences, and
 * one-sided ones of second order where there is no cell on one side. Nothing here is collective. */
#ifndef FVAMR_PROBLEM_FORMULAS_FIELD_SET_H
#define FVAMR_PROBLEM_FORMULAS_FIELD_SET_H

#include "src/problem/problem.h"

enum {
    FIELD_SET_FINITE = 1,      /* an infinity is a failure, as a NaN always is */
    FIELD_SET_WIDE = 2,        /* the values are wanted in a layer of ghost cells too */
    FIELD_SET_NOT_NEGATIVE = 4 /* a negative value is a failure */
};

/* It borrows the problem and the failure, and copies the list, which must not be empty. */
struct field_set *field_set_create(const struct problem *problem, const struct settings_formula *members,
                                   int count, unsigned flags, struct failure *failure);
void field_set_destroy(struct field_set *set);

bool field_set_needs_ghosts(const struct field_set *set);

/* From the block's order and its conserved variables, with one ghost cell if it needs them. The result has a
 * variable for each member, is dense over the block or, if it is wide, over that and one ghost cell, and
 * holds until the next call. A ghost cell past the domain repeats the nearest value. */
const double *field_set_evaluate(struct field_set *set, struct place place, int order,
                                 const struct view *state);

#endif
