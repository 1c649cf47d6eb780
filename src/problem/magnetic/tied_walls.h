/* The ghost cells beyond a wall that holds the field lines. Nothing here is collective. */
#ifndef FVAMR_SRC_PROBLEM_MAGNETIC_TIED_WALLS_H
#define FVAMR_SRC_PROBLEM_MAGNETIC_TIED_WALLS_H

#include "src/problem/problem.h"

/* Such a wall is no plane of symmetry, so a mirror image would put a current sheet in it. This gives the
 * mirrored cells of a box the slopes that the field, and the velocity along the wall, have inside. Those come
 * from `reach` cells, which the box must hold: from two as they are, or from three with a limiter. */
void tied_walls_extend(struct problem *problem, int level, double time, const struct view *view,
                       struct box box, int reach);

#endif
