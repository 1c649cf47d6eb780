/* A layer is one grid of the multigrid, with this rank's patches of it: a level of the mesh, which holds the
 * potential, or a coarser grid of its own, which holds a correction. Calls are not collective unless they say
 * so. */
#ifndef FVAMR_POISSON_MULTIGRID_LAYER_H
#define FVAMR_POISSON_MULTIGRID_LAYER_H

#include "src/poisson/multigrid/transfer.h"

enum patch_face {
    PATCH_FACE_INNER, /* other patches of the layer supply all its ghost cells */
    PATCH_FACE_MIRROR,
    PATCH_FACE_OPEN, /* the potential on it is given */
    PATCH_FACE_RIM   /* the layer ends there, within the domain */
};

struct patch {
    struct box box;
    struct stencil stencil;
    enum patch_face faces[6];
    double *given[6];   /* for an open face or a rim, a value for each cell beside it */
    double *own_source; /* NULL until it needs one */
    bool is_leaf;       /* so its source is the density */
};

struct layer {
    const struct poisson_domain *domain;
    struct layout layout;
    double weight[3]; /* of the second differences */
    int64_t count;
    struct patch *patches;

    /* For each patch. Every sweep moves the values between two places, and there is an even number. */
    struct view *values[2], *sources;

    /* At a rim, what is given is either the ghost cells themselves, or what the coarser level has there. */
    bool rim_is_frozen;
    struct transfer ghosts;
};

/* It takes over the layout. */
struct layer *layer_create(const struct poisson_domain *domain, struct layout layout);
void layer_destroy(struct layer *layer);

/* Room for two planes of any patch and its ghosts, for the caller to free. */
double *layer_scratch(const struct layer *layer);

/* For a level, before a solve: takes its leaves' present densities. */
void layer_find_sources(struct layer *layer);

/* Makes what is given on the faces of one kind agree with the ghost cells that a patch has now. */
void layer_keep_ghosts(const struct layer *layer, int64_t local, enum patch_face kind);

/* Fills the ghost cells that no other patch supplies, in one of the two places. */
void layer_fill_own_ghosts(const struct layer *layer, int64_t local, int place);

/* Collective. Fills all the ghost cells on faces. */
void layer_fill_ghosts(struct layer *layer);

#endif
