/* A field on the faces of cells: one value through each, so that the sum over a cell's faces is its
 * divergence. The face numbered like a cell is that cell's lower one. Views borrow their data, and nothing
 * here is collective. */
#ifndef FVAMR_AMR_MESH_FACES_H
#define FVAMR_AMR_MESH_FACES_H

#include "amr/mesh/view.h"

struct faces_view {
    int dimensions;
    struct view along[3]; /* by the axis that the faces are normal to */
};

/* The faces of a box's cells that are normal to an axis. */
static inline struct box box_faces(struct box cells, int axis) {
    cells.high[axis]++;
    return cells;
}

/* The corners of a box's cells. */
static inline struct box box_nodes(struct box cells, int dimensions) {
    for (int axis = 0; axis < dimensions && axis < 3; axis++) cells.high[axis]++;
    return cells;
}

/* The lower or the higher of the two axes that lie in a face normal to `axis`. */
static inline int faces_axis_across(int axis, int higher) { return higher + (higher >= axis); }

/* How many faces the cells have in all. */
size_t faces_count(struct box cells, int dimensions);

/* Onto faces that follow each other axis by axis, with no gaps. */
struct faces_view faces_dense(double *data, struct box cells, int dimensions);

/* Onto those that follow the variables of a dense view, as they do in blocks and parcels. */
struct faces_view faces_after(const struct view *dense, int variables, int dimensions);

/* Onto a tile with a variable for each axis, whose data are at the first cell of a box. */
struct faces_view faces_in_tile(struct view tile, struct box box, int dimensions);

/* Copies the faces of `cells`, as far as they are faces of `within` too. */
void faces_copy(const struct faces_view *to, const struct faces_view *from, struct box cells,
                struct box within);

/* The faces of `cells` along an axis, where they are a part of `whole`. A face between two parts is the upper
 * one's, so that the order in which they are written does not matter. */
static inline struct box box_own_faces(struct box cells, struct box whole, int axis) {
    return cells.high[axis] == whole.high[axis] ? box_faces(cells, axis) : cells;
}

/* Gives a box of coarse faces along an axis the means of their children. Both views are numbered across their
 * levels. */
void faces_restrict_along(const struct grid *grid, int coarse_level, int axis, const struct view *coarse,
                          const struct faces_view *fine, struct box faces);

/* Likewise for the `box_own_faces` along every axis. */
void faces_restrict(const struct grid *grid, int coarse_level, const struct faces_view *coarse,
                    const struct faces_view *fine, struct box cells, struct box whole);

/* Gives each cell the mean of its two faces, with a variable for each used axis. */
void faces_find_means(const struct faces_view *faces, struct box cells, const struct view *means);

/* The largest size of the divergence times the narrowest width of a cell. `cell` may be NULL, or gets where
 * it is. */
double faces_largest_divergence(const struct grid *grid, int level, const struct faces_view *faces,
                                struct box cells, int cell[3]);

#endif
