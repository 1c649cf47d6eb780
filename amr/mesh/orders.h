/* Which blocks take the scheme of high order, on a mesh that has two. Every rank holds a byte of flags for
 * every block, so that it can plan exchanges and cut the levels without asking. Nothing here is collective,
 * but all ranks must make the same changes.
 *
 * The flags are those of a level's present or last step. */
#ifndef FVAMR_AMR_MESH_ORDERS_H
#define FVAMR_AMR_MESH_ORDERS_H

#include "amr/mesh/mesh.h"

/* Checkpoints hold these numbers. A block of low order may be beside one of high order, if only at a corner,
 * and it may be a candidate for high order. */
enum { ORDER_HIGH = 1, ORDER_BESIDE_HIGH = 2, ORDER_CANDIDATE = 4 };

static inline unsigned orders_flags(const struct mesh *mesh, int level, int64_t index) {
    return mesh->orders[level].flags ? mesh->orders[level].flags[index] : 0;
}

/* Of an owned block. */
static inline bool orders_is_high(const struct mesh *mesh, int level, int64_t local) {
    return orders_flags(mesh, level, mesh->levels[level].first + local) & ORDER_HIGH;
}

/* Takes over the flags of a whole level. */
void orders_set(struct mesh *mesh, int level, uint8_t *flags);

/* After a level above the root has changed: old blocks keep their flags, and new ones take their parent's
 * order. */
void orders_carry(struct mesh *mesh, const struct tree *old_tree, int level);

/* How many blocks of all levels have the high order. */
int64_t orders_total_high(const struct mesh *mesh);

#endif
