/* The fluxes through a block's faces that are walls or diodes. */
#ifndef FVAMR_PHYSICS_SCHEMES_COMMON_BARRIERS_H
#define FVAMR_PHYSICS_SCHEMES_COMMON_BARRIERS_H

#include "physics/core/simd.h"
#include "physics/core/tile.h"

/* For the part of a face that lies in plane k. `flux` starts on that face. */
void barriers_apply(const struct physics *physics, const struct physics_step *step, int face, int k,
                    struct strip flux) PER_KERNEL_SET(barriers_apply);

#endif
