/* A halo's state, shared by the files that implement halo.h. */
#ifndef FVAMR_AMR_GHOSTS_HALO_STATE_H
#define FVAMR_AMR_GHOSTS_HALO_STATE_H

#include "amr/ghosts/halo.h"

struct halo {
    const struct mesh *mesh;
    const struct amr_callbacks *callbacks;
    int level;
    bool is_new; /* it fills blocks, and not their ghosts */
    struct halo_plan plan;
    double *coarse_states; /* scratch for the largest region */
    struct instant instant;
};

/* The faces of a piece on a level: at the halo's instant on its own, and the present ones on the coarser. */
struct faces_view halo_faces_of(const struct halo *halo, int level, const struct piece *piece);

#endif
