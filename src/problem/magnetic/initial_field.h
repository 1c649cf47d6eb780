/* The initial magnetic field on the faces, and the refusal of one that has a divergence. */
#ifndef FVAMR_SRC_PROBLEM_MAGNETIC_INITIAL_FIELD_H
#define FVAMR_SRC_PROBLEM_MAGNETIC_INITIAL_FIELD_H

#include "src/problem/problem.h"

/* Not collective. Fills the faces that follow a block's initial state, and gives the cells their means at the
 * same pressure. The tree may be NULL while it is still growing. */
void initial_field_fill(struct problem *problem, const struct tree *tree, struct place place, double *state);

/* Collective, once the initial mesh is complete. It makes the levels agree. A divergence sets the problem's
 * failure. */
void initial_field_complete(struct problem *problem, const struct amr_callbacks *callbacks,
                            struct mesh *mesh);

#endif
