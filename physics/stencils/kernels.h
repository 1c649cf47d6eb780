/* The stencils of one kernel set. */
#ifndef FVAMR_PHYSICS_STENCILS_KERNELS_H
#define FVAMR_PHYSICS_STENCILS_KERNELS_H

#include "physics/core/kernel_set.h"
#include "physics/stencils.h"

extern const struct stencils stencil_kernels PER_KERNEL_SET(stencil_kernels);

#endif
