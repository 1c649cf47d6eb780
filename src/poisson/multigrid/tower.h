/* The ever coarser layers that correct the coarsest level of a solve, down to a single cell.
 *
 * Under a level that does not fill the domain, they cover only what lies under it and a margin, so their cost
 * follows the level's cells. They then give the field that its residual would have in the whole domain, and
 * that moves the level's rim too. */
#ifndef FVAMR_POISSON_MULTIGRID_TOWER_H
#define FVAMR_POISSON_MULTIGRID_TOWER_H

#include "src/poisson/multigrid/smoother.h"

/* A layer, and what corrects it. The link is NULL for the coarsest. */
struct storey {
    struct layer *layer;
    struct link *link;
    struct smoother smoother;
};

struct tower {
    struct storey *storeys; /* the first borrows the level's layer */
    size_t count;
};

/* Not collective. */
struct tower tower_create(struct layer *level);
void tower_free(struct tower *tower);

/* Collective. Corrects and smooths the level, whose residual has been offered to the first link. Where no
 * face is open that must sum to zero, so the mean density takes up the rest. Returns the offsets that follow.
 */
struct offsets tower_cycle(const struct tower *tower, double mean_density);

#endif
