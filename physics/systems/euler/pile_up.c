/* Gas that cools, or is nearly isothermal, piles up behind a shock by any factor. A limited slope of the
 * velocity in the first dense cell then comes from the thin gas that hits it, and is steep enough for the
 * cell's far face to draw away from its neighbour. The cell loses the pressure that holds it up, and swallows
 * the whole layer. So such a cell keeps its own state on both faces. */
#include "physics/systems/euler/gas.h"

/* More than a shock gives when gamma is 9/7 or above. */
static const double PILED_UP = 8;

bool euler_may_pile_up(const struct equations *equations) {
    return !equations->pressure || equations->may_cool ||
           euler_gamma(equations) + 1 > PILED_UP * (euler_gamma(equations) - 1);
}

/* Whether thin gas comes at a cell from one side faster than its sound. */
static mask is_hit(const struct equations *equations, const struct faces *faces, ptrdiff_t cell, int side) {
    const ptrdiff_t other = cell + side * faces->neighbour[faces->axis];
    const double *velocity = strip_variable(faces->right, EULER_VELOCITY + faces->axis);
    const vec density = vec_load(faces->right.at + cell),
              approach = (double)side * (vec_load(velocity + cell) - vec_load(velocity + other));
    return vec_less(PILED_UP * vec_load(faces->right.at + other), density) & vec_positive(approach) &
           vec_less(equations_pressure_scale(equations) *
                        vec_load(strip_variable(faces->right, equations->pressure) + cell),
                    density * (approach * approach));
}

bool euler_find_pile_ups(const struct equations *equations, const struct faces *faces, double *first_order) {
    const ptrdiff_t next = faces->neighbour[faces->axis];
    const double *density = faces->right.at;
    bool any = false;
    FOR_EACH_VECTOR (i, faces->span) {
        const vec left = vec_load(density + i - next), right = vec_load(density + i);
        const vec thinnest = vec_min(vec_min(left, right),
                                     vec_min(vec_load(density + i - 2 * next), vec_load(density + i + next)));
        vec_store(first_order + i, vec_of(0));
        if (!mask_any(vec_less(PILED_UP * thinnest, vec_max(left, right)))) continue;
        const mask hit = is_hit(equations, faces, i - next, -1) | is_hit(equations, faces, i - next, 1) |
                         is_hit(equations, faces, i, -1) | is_hit(equations, faces, i, 1);
        vec_store(first_order + i, vec_select(hit, vec_of(1), vec_of(0)));
        any |= mask_any(hit);
    }
    return any;
}
