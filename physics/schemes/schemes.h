/* The schemes that advance a tile. Each is a sequence of the passes in common/. */
#ifndef FVAMR_PHYSICS_SCHEMES_SCHEMES_H
#define FVAMR_PHYSICS_SCHEMES_SCHEMES_H

#include "physics/core/kernel_set.h"
#include "physics/core/scheme.h"

extern const struct method godunov_method PER_KERNEL_SET(godunov_method);
extern const struct method muscl_method PER_KERNEL_SET(muscl_method);
extern const struct method wave_method PER_KERNEL_SET(wave_method);
extern const struct method fv4_method PER_KERNEL_SET(fv4_method);
extern const struct method hp_method PER_KERNEL_SET(hp_method);

#endif
