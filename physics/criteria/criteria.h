/* The refinement criteria. */
#ifndef FVAMR_PHYSICS_CRITERIA_CRITERIA_H
#define FVAMR_PHYSICS_CRITERIA_CRITERIA_H

#include "physics/core/scheme.h"
#include "physics/core/simd.h"

#include <string.h>

extern const struct criterion gradient_criterion PER_KERNEL_SET(gradient_criterion);
extern const struct criterion lohner_criterion PER_KERNEL_SET(lohner_criterion);

/* As physics_measure_roughness. */
void roughness_measure(const struct physics *physics, const double *range, const int low[3],
                       const int high[3], struct physics_roughness *found) PER_KERNEL_SET(roughness_measure);

/* A vector of cells in a row of the block. */
struct block_vector {
    int i, j, k, lanes;
    ptrdiff_t cell, index; /* in the tile, and in the block */
};

INLINE struct block_vector criteria_next(const struct physics *physics, struct block_vector at) {
    at.index += at.lanes;
    at.i += at.lanes;
    if (at.i == physics->block[0]) at.i = 0, at.j++;
    if (at.j == physics->block[1]) at.j = 0, at.k++;
    at.lanes = vec_count(physics->block[0] - at.i);
    at.cell = at.k * physics->neighbour[2] + at.j * physics->neighbour[1] + at.i;
    return at;
}

#define FOR_EACH_BLOCK_VECTOR(at, physics)                                                                   \
    for (struct block_vector at = criteria_next(physics, (struct block_vector){0});                          \
         (at).k < (physics)->block[2]; (at) = criteria_next(physics, at))

INLINE void criteria_clear(const struct physics *physics, double *indicator) {
    memset(indicator, 0, sizeof *indicator * (size_t)physics_block_cells(physics));
}

/* NaN raises nothing. */
INLINE void criteria_raise(double *indicator, struct block_vector at, vec value) {
    vec_store_part(indicator + at.index, vec_max(value, vec_load_part(indicator + at.index, at.lanes)),
                   at.lanes);
}

#endif
