/* The arithmetic of one kernel set. */
#ifndef FVAMR_PHYSICS_ARITHMETIC_OPERATIONS_H
#define FVAMR_PHYSICS_ARITHMETIC_OPERATIONS_H

#include "physics/arithmetic.h"
#include "physics/core/kernel_set.h"

extern const struct arithmetic arithmetic_kernels PER_KERNEL_SET(arithmetic_kernels);

#endif
