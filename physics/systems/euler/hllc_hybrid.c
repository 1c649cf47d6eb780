/* HLLC, with HLL on the faces that a strong shock runs across (after Quirk 1994).
 *
 * HLLC does not damp differences between the rows of cells that a grid-aligned shock travels along, so they
 * decouple. HLL does, and it is used nowhere else: contacts and shear layers stay as sharp as with HLLC. */
#include "physics/core/simd.h"
#include "physics/systems/euler/euler.h"

/* The ratio of the pressures either side of a cell above which converging flow counts as a strong shock. */
static const double STRONG_SHOCK = 1.5;

INLINE mask is_shocked(const struct equations *equations, const struct faces *faces, int axis,
                       ptrdiff_t cell) {
    const double *pressure = strip_variable(faces->cells, equations->pressure) + cell;
    const double *velocity = strip_variable(faces->cells, EULER_VELOCITY + axis) + cell;
    ptrdiff_t next = faces->neighbour[axis];
    vec below = vec_load(pressure - next), above = vec_load(pressure + next);
    return vec_less(STRONG_SHOCK * vec_min(below, above), vec_max(below, above)) &
           vec_less(vec_load(velocity + next), vec_load(velocity - next));
}

/* Whether a shock passes through the cell on either side, along an axis that lies in the face. */
INLINE mask is_in_shock(const struct equations *equations, const struct faces *faces, ptrdiff_t i) {
    mask shocked = {0};
    for (int axis = 0; axis < equations->dimensions; axis++)
        if (axis != faces->axis)
            shocked |= is_shocked(equations, faces, axis, i) |
                       is_shocked(equations, faces, axis, i - faces->neighbour[faces->axis]);
    return shocked;
}

static void solve(const struct equations *equations, const struct faces *faces) {
    hllc_solver.solve(equations, faces);
    mask any = {0};
    FOR_EACH_VECTOR (i, faces->span) any |= is_in_shock(equations, faces, i);
    if (!mask_any(any)) return;

    struct faces damped = *faces;
    damped.flux = strip_take(&damped.scratch, equations->count);
    gas_hll_solver.solve(equations, &damped);
    FOR_EACH_VECTOR (i, faces->span) {
        mask shocked = is_in_shock(equations, faces, i);
        for (int v = 0; v < equations->count; v++) {
            double *flux = strip_variable(faces->flux, v) + i;
            vec_store(flux,
                      vec_select(shocked, vec_load(strip_variable(damped.flux, v) + i), vec_load(flux)));
        }
    }
}

const struct solver hllc_hybrid_solver = {.name = "hllc_hybrid", .solve = solve};
