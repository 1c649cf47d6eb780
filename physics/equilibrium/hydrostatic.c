#include "physics/equilibrium/hydrostatic.h"

#include "physics/limiters/limiters.h"

static double *slopes_of(const struct physics *physics, int k, int axis) {
    return strip_variable(physics->weights, axis) + k * physics->neighbour[2];
}

void hydrostatic_find_slopes(const struct physics *physics, const struct physics_step *step, int k,
                             int margin) {
    const struct strip cells = plane_of_tile(physics, k);
    const double *pressure = strip_variable(cells, physics->equations.pressure);
    for (int axis = 0; axis < physics->equations.dimensions; axis++) {
        const ptrdiff_t next = physics->neighbour[axis];
        double *slopes = slopes_of(physics, k, axis);
        const double half_width = 0.5 * step->spacing[axis] / equations_pressure_scale(&physics->equations);
        FOR_EACH_VECTOR (i, plane_cells(physics, margin)) {
            const vec own = vec_load(pressure + i),
                      weight = half_width * vec_load(slopes + i) * vec_load(cells.at + i);
            const vec slope = limiter_clamp(weight, own - vec_load(pressure + i - next),
                                            vec_load(pressure + i + next) - own);
            vec_store(slopes + i,
                      vec_min(vec_max(slope, -0.4 * own), 0.4 * own)); /* so that the faces stay positive */
        }
    }
}

/* The changes of the velocity along the axis, and of the pressure. */
struct shift {
    vec velocity, pressure;
};

INLINE struct shift shift_of(const struct physics *physics, const struct equilibrium_side *side, bool upper,
                             ptrdiff_t i) {
    const int axis = side->face / 2;
    const struct strip cells = plane_of_tile(physics, side->k);
    const vec slope = vec_load(slopes_of(physics, side->k, axis) + i),
              half_step = side->dt_over_h[axis] * slope;
    return (struct shift){-equations_pressure_scale(&physics->equations) * half_step / vec_load(cells.at + i),
                          (upper ? slope : -slope) -
                              half_step * vec_load(strip_variable(cells, 1 + axis) + i)};
}

INLINE void add_shift(const struct physics *physics, const struct equilibrium_side *side, ptrdiff_t i,
                      struct shift shift) {
    double *velocity = strip_variable(side->states, 1 + side->face / 2) + i,
           *pressure = strip_variable(side->states, physics->equations.pressure) + i;
    vec_store(velocity, vec_load(velocity) + shift.velocity);
    vec_store(pressure, vec_load(pressure) + shift.pressure);
}

/* A solver that smears would diffuse the density upwards for ever, so that gets the slope of an isothermal
 * atmosphere. */
static void shift_density(const struct physics *physics, const struct equilibrium_side *side) {
    const struct strip cells = plane_of_tile(physics, side->k);
    const ptrdiff_t next = physics->neighbour[side->face / 2];
    FOR_EACH_VECTOR (i, side->span) {
        const vec own = vec_load(cells.at + i),
                  share = vec_load(slopes_of(physics, side->k, side->face / 2) + i) /
                          vec_load(strip_variable(cells, physics->equations.pressure) + i);
        const vec slope = limiter_clamp(share * own, own - vec_load(cells.at + i - next),
                                        vec_load(cells.at + i + next) - own);
        vec_store(side->states.at + i, side->face % 2 ? own + slope : own - slope);
    }
}

void hydrostatic_shift(const struct physics *physics, const struct equilibrium_side *side) {
    if (equilibrium_first(physics) == EQUILIBRIUM_DENSITY) shift_density(physics, side);
    FOR_EACH_VECTOR (i, side->span) add_shift(physics, side, i, shift_of(physics, side, side->face % 2, i));
}

void hydrostatic_shift_jump(const struct physics *physics, const struct equilibrium_side *side, int offset) {
    const ptrdiff_t next = physics->neighbour[side->face / 2];
    FOR_EACH_VECTOR (i, side->span) {
        const struct shift above = shift_of(physics, side, false, i + offset * next),
                           below = shift_of(physics, side, true, i + (offset - 1) * next);
        add_shift(physics, side, i,
                  (struct shift){above.velocity - below.velocity, above.pressure - below.pressure});
    }
}
