/* The potential of an isolated mass on the open faces of the domain. It is summed at a lattice of points on
 * each, and interpolated from there. Unlike one expansion about the centre, that holds for any shape of mass
 * or box. */
#ifndef FVAMR_POISSON_ISOLATED_BOUNDARY_POTENTIAL_H
#define FVAMR_POISSON_ISOLATED_BOUNDARY_POTENTIAL_H

#include "src/poisson/domain.h"

/* Not collective. It borrows the domain. */
struct boundary_potential;
struct boundary_potential *boundary_potential_create(const struct poisson_domain *domain);
void boundary_potential_destroy(struct boundary_potential *boundary);

/* Collective. From the density of the leaves, given its integral. */
void boundary_potential_update(struct boundary_potential *boundary, double mass);

/* Not collective. On a face of a block that is an open one of the domain, in the order of the cells beside
 * it. */
void boundary_potential_fill(const struct boundary_potential *boundary, int level, struct box block, int face,
                             double *values);

#endif
