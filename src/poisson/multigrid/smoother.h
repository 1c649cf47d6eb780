/* Jacobi's method with the weights of a Chebyshev polynomial. Unlike red-black Gauss-Seidel, it keeps a
 * mirror symmetry to the bit.
 */
#ifndef FVAMR_POISSON_MULTIGRID_SMOOTHER_H
#define FVAMR_POISSON_MULTIGRID_SMOOTHER_H

#include "src/poisson/multigrid/link.h"

enum { SMOOTHER_MOST_SWEEPS = 64 };

struct smoother {
    int sweeps;
    double factor[SMOOTHER_MOST_SWEEPS];
};

/* One that damps all that a coarser lattice cannot hold. */
struct smoother smoother_for(const struct layer *layer, const int coarse_cells[3]);

/* Of the sources: the mean density for leaves, and for other patches what that has risen by since theirs were
 * found. */
struct offsets {
    double leaves, others;
};

/* Collective. Corrects a layer through its link, or clears it if that is NULL, and smooths it. Its ghost
 * cells are then up to date. */
void smoother_run(const struct smoother *smoother, struct layer *layer, struct link *link,
                  struct offsets offsets);

#endif
