/* A link joins a layer to the next coarser one: it carries residuals down and corrections up. Calls are not
 * collective unless they say so. */
#ifndef FVAMR_POISSON_MULTIGRID_LINK_H
#define FVAMR_POISSON_MULTIGRID_LINK_H

#include "src/poisson/multigrid/layer.h"

struct link {
    struct layer *fine, *coarse; /* borrowed */
    bool nests;                  /* each fine patch is made of whole coarse cells, halved along every axis */
    struct transfer down, up;

    /* For each fine patch: what it sends down; the coarse values under it; and, between two levels of the
     * mesh, those from before the coarse one was corrected. For each coarse patch, unless they nest: what it
     * gets. */
    struct view *outgoing, *windows, *before, *incoming;
    double *memory;
};

/* Whether patches of this width along every axis, on a lattice, nest in a coarser one. */
bool link_can_nest(const int cells[3], const int coarse_cells[3], const int width[3], int dimensions);

struct link *link_create(struct layer *fine, struct layer *coarse, bool nests);
void link_destroy(struct link *link);

/* Takes some values of a fine patch, for link_send_down. */
void link_offer(const struct link *link, int64_t local, const struct view *values);

/* Collective. Sets the coarse cells under the fine patches to the means of what those have offered. */
void link_send_down(struct link *link, const struct view *coarse);

/* Collective, between two levels. Notes the coarse values, and gives the fine level's rim what it needs. */
void link_begin_cycle(struct link *link);

/* Collective, between two levels. Adds to the fine one, smoothly, what its means lack of the coarse values.
 */
void link_align(struct link *link);

/* Collective. Fetches the coarse values, after which link_correct adds their change to each fine patch, ghost
 * cells included. The scratch holds two planes of the patch and its ghosts. */
void link_fetch(struct link *link);
void link_correct(const struct link *link, int64_t local, double *scratch);

#endif
