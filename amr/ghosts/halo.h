/* Ghost filling. It gathers a block and its surroundings into one tile: from neighbours on its level, from
 * other ranks, from the coarser level interpolated in time and space, and from the boundary conditions. */
#ifndef FVAMR_AMR_GHOSTS_HALO_H
#define FVAMR_AMR_GHOSTS_HALO_H

#include "amr/ghosts/halo_plan.h"
#include "amr/runge_kutta.h"

/* Which of the blocks' states to read. */
struct instant {
    double time;
    int slot;             /* on the level itself */
    struct moment coarse; /* in the coarser level's last step; a fraction of 1 is its present state */
    double source_dt;     /* how far the sources have taken `slot`; other ghosts are brought as far */
};

/* The plan for one level. It borrows the mesh and the callbacks, and holds until that level or the coarser
 * one changes. Making one does not communicate. */
struct halo;
struct halo *halo_create(const struct mesh *mesh, const struct amr_callbacks *callbacks, int level);

/* One for only some blocks. The choice is needed only during the call. */
struct halo *halo_create_for(const struct mesh *mesh, const struct amr_callbacks *callbacks, int level,
                             struct halo_choice choice);
void halo_destroy(struct halo *halo);

const struct exchange *halo_exchange(const struct halo *halo);

/* Collective. Between the two, a block can be gathered once its distance has been awaited. */
void halo_start(struct halo *halo, struct instant instant);
void halo_finish(struct halo *halo);

enum distance halo_distance(const struct halo *halo, int64_t local);
void halo_await(struct halo *halo, enum distance distance);

/* Fills the block and up to the plan's number of ghosts, at the instant of the last halo_start. `to` has
 * the block's first cell at its data. */
void halo_gather(struct halo *halo, int64_t local, struct view to, int ghosts);

/* Likewise for the whole family that the block leads, into the callbacks' tile for families. */
void halo_gather_family(struct halo *halo, int64_t local);

/* The rest are for a mesh with a face field, and a plan with `faces`. These fill the callbacks' face tiles.
 * Faces that the level does not have are NaN, and they return whether there may be any. */
bool halo_gather_faces(const struct halo *halo, int64_t local);
bool halo_gather_family_faces(const struct halo *halo, int64_t local);

/* Gives a block its neighbours' copies of the faces that they share, or only those of the covered ones. */
void halo_adopt_faces(const struct halo *halo, int64_t local, bool only_covered);

/* For a plan that `is_new`: prolongs a block's faces, but for those on its surface that are not NaN. */
void halo_prolong_faces(const struct halo *halo, int64_t local);

#endif
