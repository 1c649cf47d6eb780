/* Which leaves of two levels share edges. Each rank works that out from the tree, so nothing here is
 * collective. */
#ifndef FVAMR_AMR_INTERLEVEL_FACE_FIELD_EDGE_LINKS_H
#define FVAMR_AMR_INTERLEVEL_FACE_FIELD_EDGE_LINKS_H

#include "amr/mesh/exchange.h"
#include "amr/mesh/mesh.h"

/* One level's end of the exchange. A parcel's block is the fine one, and its group the direction from that
 * block's parent to the coarse leaf. Its box has the nodes that the two share, as the parent numbers them. */
struct edge_side {
    struct parcels *parcels;
    struct parcel *links; /* block by block */
    size_t *first_link;   /* by local block, and one more */
    size_t link_count, link_capacity, size;
    double *step; /* the last step's values, laid out like the parcels' buffer */
};

/* The digits of a direction to base 3 are its steps of -1, 0 or 1. */
static inline int direction_step(int direction, int axis) {
    return (axis == 0 ? direction : axis == 1 ? direction / 3 : direction / 9) % 3 - 1;
}

/* Lists the links of this rank's blocks on `level`, or on the next finer one, and adds them to the side's
 * `parcels`. The caller frees `links` and `first_link`. */
void edge_links_find(struct edge_side *side, const struct mesh *mesh, int level, bool fine);

#endif
