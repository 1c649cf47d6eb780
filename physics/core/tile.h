/* The z-planes of the tile, on which schemes and criteria work one at a time. In one and two dimensions a
 * plane is the whole tile. */
#ifndef FVAMR_PHYSICS_CORE_TILE_H
#define FVAMR_PHYSICS_CORE_TILE_H

#include "physics/core/kernel_set.h"
#include "physics/core/scheme.h"

static inline struct strip plane_of_tile(const struct physics *physics, int k) {
    return strip_shift(physics->tile, k * physics->neighbour[2]);
}

/* Whether some of the faces of plane k lie on a face (2 * axis + upper) of the block, and the first of those.
 */
static inline bool plane_meets_face(const struct physics *physics, int face, int k) {
    return face < 4 || k == face % 2 * physics->block[2];
}
static inline struct strip plane_on_face(const struct physics *physics, int face, struct strip flux) {
    return face < 4 ? strip_shift(flux, face % 2 * physics->block[face / 2] * physics->neighbour[face / 2])
                    : flux;
}

/* The cheapest span that covers the block's cells in a plane and `margin` ghost cells. */
struct span plane_cells(const struct physics *physics, int margin) PER_KERNEL_SET(plane_cells);

/* Likewise for the faces normal to an axis: along x and y, one more than the cells. */
struct span plane_faces(const struct physics *physics, int axis) PER_KERNEL_SET(plane_faces);

/* Likewise for the faces of `along` more cells at either end of the axis, and `across` more along the others.
 */
struct span plane_wide_faces(const struct physics *physics, int axis, int along, int across)
    PER_KERNEL_SET(plane_wide_faces);

/* Likewise for the corners of the cells of the block and of `margin` ghost cells. */
struct span plane_nodes(const struct physics *physics, int margin) PER_KERNEL_SET(plane_nodes);

/* The first of a step's `troubled` flags in plane k, which is that of a ghost cell. */
static inline const uint8_t *plane_of_flags(const struct physics *physics, const uint8_t *troubled, int k) {
    const ptrdiff_t area = (ptrdiff_t)(physics->block[0] + 2) * (physics->block[1] + 2);
    return physics->equations.dimensions == 3 ? troubled + (k + 1) * area : troubled;
}

/* Converts plane k of the tile in place: the block's rows and `margin` more, with all their ghost cells. */
void plane_to_primitive(const struct physics *physics, int k, int margin) PER_KERNEL_SET(plane_to_primitive);

#endif
