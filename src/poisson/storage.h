/* The potential of a block, and then its rate of change, as the block's attached values. Each has one ghost
 * cell, edges and corners included, so a force needs no message. */
#ifndef FVAMR_POISSON_STORAGE_H
#define FVAMR_POISSON_STORAGE_H

#include "src/poisson/domain.h"

enum { STORAGE_POTENTIAL, STORAGE_RATE, STORAGE_VARIABLES };

/* As for mesh_attach. The spare plane is for the smoother. */
struct storage_size {
    size_t attached, spare;
};
struct storage_size storage_size(const struct grid *grid);

/* Dense, with the cells numbered across the level. */
static inline struct view storage_view(const struct mesh *mesh, int level, int64_t local) {
    return view_dense(mesh_attached(mesh, level, local),
                      box_grow(mesh_cells(mesh, level, local), mesh->tree.grid.dimensions, 1));
}

/* Extrapolates the ghost cells on the edges and corners of a box from those on its faces. */
void storage_fill_edges(const struct view *view, struct box box, int dimensions);

/* Extrapolates them all, exactly for a quadratic. The box is at least three cells wide. */
void storage_extrapolate(const struct view *view, struct box box, int dimensions);

/* Collective. Interpolates both variables into the blocks of a level that the old tree lacks. */
void storage_inherit(const struct mesh *mesh, const struct tree *old_tree, int level);

#endif
