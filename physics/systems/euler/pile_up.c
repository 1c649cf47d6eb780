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

/* Such a shock hardly moves through the cells, and sheds sound each time that it enters one. In an isothermal
 * gas the cells behind it are flattened too, as far as the scheme can see, which damps that. */
INLINE bool find_pile_ups(int reach, const struct equations *equations, const struct faces *faces,
                          double *first_order) {
    const ptrdiff_t next = faces->neighbour[faces->axis];
    const double *density = faces->right.at;
    bool any = false;
    FOR_EACH_VECTOR (i, faces->span) {
        vec thinnest = vec_min(vec_load(density + i - (2 + reach) * next),
                               vec_load(density + i + (1 + reach) * next)),
            densest = vec_of(0);
        UNROLLED
        for (int n = -1 - reach; n <= reach; n++) {
            thinnest = vec_min(vec_load(density + i + n * next), thinnest);
            densest = vec_max(vec_load(density + i + n * next), densest);
        }
        vec_store(first_order + i, vec_of(0));
        if (!mask_any(vec_less(PILED_UP * thinnest, densest))) continue;
        mask hit = {0};
        for (int n = -1 - reach; n <= reach; n++)
            hit |= is_hit(equations, faces, i + n * next, -1) | is_hit(equations, faces, i + n * next, 1);
        vec_store(first_order + i, vec_select(hit, vec_of(1), vec_of(0)));
        any |= mask_any(hit);
    }
    return any;
}

bool euler_find_pile_ups(const struct equations *equations, const struct faces *faces, double *first_order) {
    if (!equations->pressure && equations->sees_further)
        return find_pile_ups(2, equations, faces, first_order);
    return find_pile_ups(0, equations, faces, first_order);
}
