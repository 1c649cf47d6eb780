/* The step of a one-step scheme with constrained transport. */
#ifndef FVAMR_PHYSICS_SCHEMES_COMMON_FIELD_SWEEP_H
#define FVAMR_PHYSICS_SCHEMES_COMMON_FIELD_SWEEP_H

#include "physics/schemes/common/sweep.h"

/* As sweep_advance. The reconstruction must give one ghost cell in every plane. */
enum physics_health field_sweep_advance(const struct physics *physics, const struct physics_step *step,
                                        sweep_reconstruction *reconstruct,
                                        struct physics_max_speeds *max_speeds)
    PER_KERNEL_SET(field_sweep_advance);

/* What it takes of the scratch beyond sweep_advance. */
int field_sweep_scratch_variables(const struct physics *physics)
    PER_KERNEL_SET(field_sweep_scratch_variables);

#endif
