/* The means over faces of the field's initial components. A face is divided until its mean is good to
 * round-off, so a field without divergence shows none, and all levels agree on it. Not collective. */
#ifndef FVAMR_SRC_PROBLEM_MAGNETIC_FACE_AVERAGES_H
#define FVAMR_SRC_PROBLEM_MAGNETIC_FACE_AVERAGES_H

#include "amr/mesh/faces.h"
#include "src/problem/problem.h"

/* Fills the faces of a block, in any dimension. Errors count against `strength`, which is that of the field
 * there. */
void face_averages_fill(struct problem *problem, struct place place, double strength,
                        const struct faces_view *faces);

#endif
