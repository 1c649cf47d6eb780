/* What a level's blocks read, and from whom. This is the part of halo.h that is made once and used at every
 * exchange; nothing here is collective. */
#ifndef FVAMR_AMR_GHOSTS_HALO_PLAN_H
#define FVAMR_AMR_GHOSTS_HALO_PLAN_H

#include "amr/callbacks.h"
#include "amr/ghosts/ghost_sources.h"
#include "amr/mesh/exchange.h"

/* How far away the farthest rank is that a block reads from. */
enum distance { DISTANCE_OWN, DISTANCE_NODE, DISTANCE_NETWORK, DISTANCE_COUNT };

/* Which of a level's blocks are to be filled, and how. */
struct halo_choice {
    /* Whether any of some siblings is, from `first` up to `end`; NULL for all. It is asked about other ranks'
     * blocks too, and must answer alike on every rank. */
    bool (*has)(const void *context, int64_t first, int64_t end);
    const void *context;
    int ghosts;
    bool faces;  /* those of a face field travel too: from the level itself or, if `is_new`, from the coarser
                    one */
    bool is_new; /* their own cells come from the coarser level, and `ghosts` is 0 */
};

/* An owned block's regions. Where families advance together, those of a whole one serve all its blocks. */
struct reading {
    size_t first_region, end_region;
    enum distance distance;
};

/* Owns its arrays. Pieces of other ranks' blocks point into the exchange's buffer. */
struct halo_plan {
    struct ghost_sources sources;
    struct reading *readings;
    struct exchange exchange; /* a parcel's group is the level of its block */
};

struct halo_plan halo_plan_make(const struct mesh *mesh, const struct amr_callbacks *callbacks, int level,
                                struct halo_choice choice);
void halo_plan_free(struct halo_plan *plan);

#endif
