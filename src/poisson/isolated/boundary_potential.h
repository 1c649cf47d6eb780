/* The potential of an isolated mass on the open faces of the domain, summed for each cell beside them. Unlike
 * one expansion about the centre, that holds for any shape of mass or box. */
#ifndef FVAMR_POISSON_ISOLATED_BOUNDARY_POTENTIAL_H
#define FVAMR_POISSON_ISOLATED_BOUNDARY_POTENTIAL_H

#include "src/poisson/isolated/mass_tree.h"

/* Not collective. On a face of a block that is an open one of the domain, in the order of the cells beside
 * it. */
void boundary_potential_fill(const struct mass_tree *tree, int level, struct box block, int face,
                             double *values);

#endif
