/* Start here. Solves Poisson's equation on the leaves of the mesh by multigrid, from the potential that the
 * blocks hold (storage.h). The result depends on nothing but those and the density, so not on the ranks. */
#ifndef FVAMR_POISSON_POISSON_H
#define FVAMR_POISSON_POISSON_H

#include "src/poisson/domain.h"

/* Not collective. The mesh may change between solves. */
struct poisson;
struct poisson *poisson_create(struct poisson_domain domain, double tolerance, int most_cycles);
void poisson_destroy(struct poisson *poisson);

/* The same on every rank. */
struct poisson_result {
    bool converged;
    int cycles;
    int level; /* where the residual is largest */

    /* The largest in a leaf, over the largest source on its level or a coarser one. That scale is raised
     * where round-off would keep the quotient above the tolerance. It is infinite if the potential is not
     * finite. */
    double residual;
    double mean_density; /* that was subtracted; 0 if the mass is isolated */
    double mass;         /* in the domain, after a solve from the root */
};

/* Collective. Solves on the levels from `base` up, whose covered blocks must hold the mean density of their
 * children, given a guess of the mean over the domain.
 *
 * Above the root, no coarser level is read or changed. The field of the mass elsewhere is then that which the
 * blocks' potentials and ghost cells already hold. */
struct poisson_result poisson_solve(struct poisson *poisson, int base, double mean_density);

#endif
