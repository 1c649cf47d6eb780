/* The part of the initial field that is the curl of a vector potential. Nothing here is collective. */
#ifndef FVAMR_SRC_PROBLEM_MAGNETIC_VECTOR_POTENTIAL_H
#define FVAMR_SRC_PROBLEM_MAGNETIC_VECTOR_POTENTIAL_H

#include "amr/mesh/faces.h"
#include "src/problem/problem.h"

bool vector_potential_is_given(const struct settings *settings);

/* Adds the curl at some points, by differences over a small part of a level's cell, to the components that
 * are `wanted`. The field has the stride of the positions. */
void vector_potential_add_curl(const struct settings *settings, int level,
                               const struct formula_points *points, const bool wanted[3], double *field);

/* Adds the circulation around each face of a block, over its area. That has no divergence. With a tree, the
 * edges that the block shares with a finer level take that level's values, so that the two agree on their
 * faces. */
void vector_potential_add_to_faces(struct problem *problem, const struct tree *tree, struct place place,
                                   const struct faces_view *faces);

#endif
