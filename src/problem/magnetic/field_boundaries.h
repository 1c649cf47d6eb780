/* How the magnetic field meets the walls and the inflow. Every rank samples the same formulas at time 0, and
 * comes to the same answer, so this is not collective. */
#ifndef FVAMR_SRC_PROBLEM_MAGNETIC_FIELD_BOUNDARIES_H
#define FVAMR_SRC_PROBLEM_MAGNETIC_FIELD_BOUNDARIES_H

#include "src/problem/problem.h"

/* Sets the problem's `walls`. An inflow whose field through the boundary is not the initial one sets its
 * failure. */
void field_boundaries_survey(struct problem *problem);

#endif
