/* What a level's blocks read, and from whom. This is the part of halo.h that is made once per regrid; nothing
 * here is collective. */
#ifndef FVAMR_AMR_HALO_PLAN_H
#define FVAMR_AMR_HALO_PLAN_H

#include "amr/exchange.h"
#include "amr/model.h"
#include "amr/route.h"

/* How far away the farthest rank is that a block reads from. */
enum distance { DISTANCE_OWN, DISTANCE_NODE, DISTANCE_NETWORK, DISTANCE_COUNT };

/* Owns its arrays. Pieces of other ranks' blocks point into the exchange's buffer. */
struct halo_plan {
    struct routes routes;
    size_t *first_patch;      /* of each owned block, and one past the last */
    enum distance *distances; /* of each owned block */
    struct exchange exchange; /* a parcel's group is the level of its block */
};

/* For the tiles of all blocks or, given an `old_tree`, for the cells of the blocks that it lacks. */
struct halo_plan halo_plan_make(const struct mesh *mesh, const struct amr_model *model, int level,
                                const struct tree *old_tree);
void halo_plan_free(struct halo_plan *plan);

#endif
