/* The cells of a level whose faces fall back to first order in the present step. They are few, so every
 * rank knows them all, and both sides of a face agree wherever it lies.
 *
 * A cell's key is its block's index times the cells in a block, plus its own index in the block. */
#ifndef FVAMR_AMR_STEP_TROUBLED_CELLS_H
#define FVAMR_AMR_STEP_TROUBLED_CELLS_H

#include "amr/callbacks.h"

/* Starts zeroed. Both sets are sorted. */
struct troubled_cells {
    struct key_set all, newest;
};

/* Appends the keys of the broken cells in one state of an owned block. Not collective. */
void troubled_cells_find_broken(const struct mesh *mesh, const struct amr_callbacks *callbacks, int level,
                                int64_t local, const double *state, struct key_set *found);

/* Collective. Takes over what each rank found, and makes the cells that were not yet troubled the newest. */
void troubled_cells_add(struct troubled_cells *troubled, struct key_set *found, MPI_Comm comm);

/* Whether any of the cells is in an owned block or across one of its faces, or with a face field its edges
 * and corners too. If so, it flags them in `tile`, which covers the block and one ghost cell. Not collective.
 */
bool troubled_cells_paint(const struct key_set *troubled, const struct mesh *mesh, int level, int64_t local,
                          uint8_t *tile);

void troubled_cells_free(struct troubled_cells *troubled);

#endif
