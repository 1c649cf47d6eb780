/* The boundary conditions cell by cell, which serves every case. Nothing here is collective. */
#ifndef FVAMR_AMR_GHOSTS_BOUNDARY_CELLS_H
#define FVAMR_AMR_GHOSTS_BOUNDARY_CELLS_H

#include "amr/callbacks.h"

struct boundaries {
    const struct grid *grid;
    const struct amr_callbacks *callbacks;
    int variables, level;
    double time, source_dt;
    int finer;      /* by how many levels the cells are than the states beside them */
    int face_means; /* as in the mesh */
};

/* The face of the domain that a cell lies beyond along an axis, or -1. */
static inline int boundary_face_passed(const struct boundaries *boundaries, int axis, int cell) {
    if (axis >= boundaries->grid->dimensions || boundaries->grid->periodic[axis]) return -1;
    if (cell < 0) return 2 * axis;
    return cell >= grid_cells(boundaries->grid, boundaries->level, axis) ? 2 * axis + 1 : -1;
}

/* The cell that a ghost cell copies. */
static inline int boundary_map_inwards(const struct boundaries *boundaries, int face, enum boundary_kind kind,
                                       int cell) {
    int last = grid_cells(boundaries->grid, boundaries->level, face / 2) - 1;
    if (kind == BOUNDARY_REFLECT) return face % 2 ? last - (cell - last - 1) : -1 - cell;
    return face % 2 ? last : 0;
}

/* The kind of boundary at the face nearest to a ghost cell. */
enum boundary_kind boundary_kind_beside(const struct boundaries *boundaries, int face, const int cell[3]);

/* Adds a ghost cell to a batch that has room, and returns its place there. */
int boundary_enqueue(const struct boundaries *boundaries, const struct view *view, const int cell[3],
                     struct inflow *inflow);
void boundary_ask_for_inflow(const struct boundaries *boundaries, struct inflow *inflow);

/* Fills the ghost cells of a box from the view's cells in the domain. */
void boundary_fill_cells(const struct boundaries *boundaries, const struct view *view, struct box box);

#endif
