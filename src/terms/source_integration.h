/* Applies the sources of all terms at the order of the scheme: by Strang (1968) splitting around a one-step
 * scheme, and as fourth-order cell averages in a Runge-Kutta stage. Nothing here is collective. */
#ifndef FVAMR_TERMS_SOURCE_INTEGRATION_H
#define FVAMR_TERMS_SOURCE_INTEGRATION_H

#include "src/terms/terms.h"

/* It borrows the problem, the scheme and its terms, of which there must be some. */
struct sources *sources_create(struct problem *problem, const struct scheme *scheme,
                               const struct terms *terms);
void sources_destroy(struct sources *sources);

/* For a one-step scheme: takes a box of a level's cells from `time` through the first half of a step, `dt`,
 * under the sources alone. */
void sources_apply(struct sources *sources, int level, double time, double dt, const struct view *view,
                   struct box box);

/* These come around the scheme's work on a block, whose tile it overwrites. They take the other half of a
 * one-step scheme's step, or add the sources' cell averages to the rates of a Runge-Kutta stage. */
void sources_before_scheme(struct sources *sources, const struct block_step *step);
void sources_after_scheme(struct sources *sources, const struct block_step *step);

/* Whether the first of those needs the tile, with one ghost cell. */
bool sources_read_tile(const struct sources *sources);

#endif
