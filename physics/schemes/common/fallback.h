/* The first-order fallback on the faces of troubled cells. */
#ifndef FVAMR_PHYSICS_SCHEMES_COMMON_FALLBACK_H
#define FVAMR_PHYSICS_SCHEMES_COMMON_FALLBACK_H

#include "physics/core/kernel_set.h"
#include "physics/core/scheme.h"

/* Replaces the fluxes on those faces; the arguments are those of plane_finish_fluxes. `margin` adds ghost
 * cells across the axis. */
void fallback_replace_fluxes(const struct physics *physics, const struct physics_step *step, int axis, int k,
                             int margin, struct strip flux) PER_KERNEL_SET(fallback_replace_fluxes);

#endif
