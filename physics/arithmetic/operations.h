/* The arithmetic of one kernel set. */
#ifndef FVAMR_PHYSICS_ARITHMETIC_OPERATIONS_H
#define FVAMR_PHYSICS_ARITHMETIC_OPERATIONS_H

#include "physics/arithmetic.h"
#include "physics/core/kernel_set.h"

extern const struct arithmetic arithmetic_kernels PER_KERNEL_SET(arithmetic_kernels);

void power_table_fill(double power, struct power_table *table) PER_KERNEL_SET(power_table_fill);
void power_table_raise(const struct power_table *table, const double *values, ptrdiff_t count, double *result)
    PER_KERNEL_SET(power_table_raise);

#endif
