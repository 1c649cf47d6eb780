/* Initial and inflow states: primitives at quadrature points from the formulas, the initial file and the
 * plugin in that order, and their cell averages. Nothing here is collective. */
#ifndef FVAMR_PROBLEM_INITIAL_STATE_H
#define FVAMR_PROBLEM_INITIAL_STATE_H

#include "src/problem/problem.h"

/* Gives the problem its `quadrature`, and its `samples`, which free() releases. */
void initial_state_prepare(struct problem *problem);

/* The callbacks `initial_state` and `inflow_states`. An initial file is prolonged as `callbacks` would do it.
 */
void initial_state_fill(struct problem *problem, const struct amr_callbacks *callbacks, struct place place,
                        double *state);
void initial_state_fill_inflow(struct problem *problem, struct inflow *inflow);

/* Sets the problem's failure if a required variable has no formula and the plugin gives no initial state.
 * `key` needs them, or is NULL for the initial state itself. */
void initial_state_require_formulas(struct problem *problem, const char *key);

/* Both are unchecked, and leave the initial file out: the cell averages of the conserved variables over a
 * block, and the primitives at a point at time 0. */
void initial_state_average_block(struct problem *problem, const struct quadrature *rule, struct place place,
                                 double *state);
void initial_state_at_point(struct problem *problem, const double point[3], double *primitives);

/* Likewise for one primitive at many points, before the curl of any vector potential is added. */
void initial_state_sample_variable(struct problem *problem, int level, const struct formula_points *points,
                                   int variable, double *values);

#endif
