/* Restriction and prolongation between two lattices over the domain whose cells need not nest, as when an
 * axis has an odd number or is not coarsened. The coarser has at least half the cells along each axis. */
#ifndef FVAMR_POISSON_MULTIGRID_RESAMPLE_H
#define FVAMR_POISSON_MULTIGRID_RESAMPLE_H

#include "amr/mesh/view.h"

/* The coarse cells that a box of fine ones is interpolated from. */
struct box resample_reach(const int coarse_cells[3], struct box box, const int fine_cells[3]);

/* Adds the linear interpolation to a box of fine cells. */
void resample_prolong(const struct view *fine, const int fine_cells[3], struct box box,
                      const struct view *coarse, const int coarse_cells[3]);

/* Sets a box of coarse cells to the means of what they overlap. */
void resample_restrict(const struct view *coarse, const int coarse_cells[3], struct box box,
                       const struct view *fine, const int fine_cells[3], int dimensions);

#endif
