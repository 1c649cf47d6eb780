/* How the magnetic field meets the walls and the inflow. */
#ifndef FVAMR_SRC_PROBLEM_MAGNETIC_FIELD_BOUNDARIES_H
#define FVAMR_SRC_PROBLEM_MAGNETIC_FIELD_BOUNDARIES_H

#include "amr/mesh/mesh.h"
#include "src/problem/problem.h"

/* Collective, on a complete mesh, whose `strongest` component of the field sets the scale. It sets the
 * problem's `walls`: for a new run from the initial field, while the initial file is open, and otherwise from
 * the `field_on_walls` of the checkpoint. An inflow that would make a divergence sets the problem's failure.
 */
void field_boundaries_survey(struct problem *problem, const struct mesh *mesh, double strongest, bool is_new);

#endif
