/* Proper nesting: turns the ranks' tags into the next tree, in which neighbouring leaves differ by at most
 * one level across faces, edges and corners. */
#ifndef FVAMR_AMR_REGRID_NESTING_H
#define FVAMR_AMR_REGRID_NESTING_H

#include "amr/mesh/tree/tree.h"

struct nesting_levels {
    int base;      /* it and the coarser levels stay */
    int most;      /* the finest level that may have blocks */
    bool keep_all; /* no block goes */
};

/* Collective. `tagged` holds, by level, the keys that this rank wants refined, and is overwritten. `next` is
 * the smallest properly nested tree that refines every tagged block, less the blocks that would not nest in
 * the base level.
 *
 * `next` borrows the roots and refined[l < base] from `tree`, and owns the other sets. */
void nesting_next_tree(const struct tree *tree, struct nesting_levels levels,
                       struct key_set tagged[GRID_LEVELS], MPI_Comm comm, struct tree *next);

#endif
