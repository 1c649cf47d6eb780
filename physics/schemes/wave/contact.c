/* Flux-corrected transport (Zalesak 1979) of the contact wave.
 *
 * Each wave is limited along its own axis, so with the transverse terms the corrections can take a cell out
 * of the range of its neighbours. The first-order flux cannot, and as much of the contact's correction is
 * taken back as it takes to stay in range. */
#include "physics/core/strip_ops.h"
#include "physics/limiters/bounds.h"
#include "physics/schemes/wave/wave.h"

INLINE vec share_of(vec room, vec wanted) {
    return vec_select(vec_less(room, wanted), room / wanted, vec_of(1));
}

INLINE void find_shares(int dimensions, const struct propagation *work, int k) {
    const struct physics *physics = work->physics;
    const struct strip shares = work->shares[live_plane(k)];
    const double *cells = plane_of_tile(physics, k).at;
    FOR_EACH_VECTOR (i, plane_cells(physics, 1)) {
        vec outflow[3], gained[3], lost[3];
        UNROLLED
        for (int axis = 0; axis < dimensions; axis++) {
            const struct face_plane *lower = face_plane_at(work, k, axis),
                                    *upper = face_plane_at(work, k + (axis == 2), axis);
            const ptrdiff_t above = axis == 2 ? i : i + physics->neighbour[axis];
            const double dt_over_h = work->step->dt / work->step->spacing[axis];
            const vec in = vec_load(lower->first_order.at + i), out = vec_load(upper->first_order.at + above);
            const vec from_below = vec_load(lower->flux.at + i) - in,
                      from_above = out - vec_load(upper->flux.at + above);
            outflow[axis] = dt_over_h * (out - in);
            gained[axis] = dt_over_h * (vec_max(from_below, vec_of(0)) + vec_max(from_above, vec_of(0)));
            lost[axis] = dt_over_h * (vec_max(-from_below, vec_of(0)) + vec_max(-from_above, vec_of(0)));
        }
        const vec first_order = vec_load(cells + i) - vec_sum_axes(outflow, dimensions);
        const struct range allowed = range_widen(
            bounds_of_face_neighbours(dimensions, cells + i, physics->neighbour), first_order, first_order);
        vec_store(strip_variable(shares, SHARE_GAINED) + i,
                  share_of(allowed.most - first_order, vec_sum_axes(gained, dimensions)));
        vec_store(strip_variable(shares, SHARE_LOST) + i,
                  share_of(first_order - allowed.least, vec_sum_axes(lost, dimensions)));
        vec_store(strip_variable(shares, SHARE_CONTRAST) + i,
                  share_of(allowed.most - allowed.least, vec_abs(allowed.least)));
    }
}

void wave_find_shares(const struct propagation *work, int k) {
    WITH_DIMENSIONS(work->physics->equations.dimensions, find_shares, work, k);
}

void wave_limit_contact(const struct propagation *work, int k, int axis) {
    const struct equations *equations = &work->physics->equations;
    const struct decomposition *decomposition = equations->system->decomposition;
    const struct face_plane *faces = face_plane_at(work, k, axis);
    struct waves waves = faces->waves;
    waves.span = plane_faces(work->physics, axis);
    const int entropy = equations->entropy ? equations->entropy : -1; /* it goes with the mass */
    const struct strip excess = work->scratch, above = work->shares[live_plane(k)];
    const struct strip below =
        axis == 2 ? work->shares[live_plane(k - 1)] : strip_shift(above, -work->physics->neighbour[axis]);
    strip_add(equations->count, waves.span, faces->flux, -1, faces->first_order, 1, excess);
    decomposition->split(equations, &waves, excess, excess);
    FOR_EACH_VECTOR (i, waves.span) {
        const vec correction = vec_load(faces->flux.at + i) - vec_load(faces->first_order.at + i);
        const vec upwards = vec_min(vec_load(strip_variable(below, SHARE_LOST) + i),
                                    vec_load(strip_variable(above, SHARE_GAINED) + i));
        const vec downwards = vec_min(vec_load(strip_variable(above, SHARE_LOST) + i),
                                      vec_load(strip_variable(below, SHARE_GAINED) + i));
        const vec unwanted = (1 - vec_select(vec_positive(correction), upwards, downwards)) * correction;
        const vec contact = vec_load(strip_variable(excess, decomposition->contact) + i);
        const vec taken = vec_select(vec_equal(contact, vec_of(0)), vec_of(0),
                                     limiter_clamp(unwanted, unwanted, contact) / contact);
        /* Momentum that went on without its mass would stir the light gas, so at a strong contact all waves
         * yield. */
        const vec contrast = vec_max(vec_load(strip_variable(below, SHARE_CONTRAST) + i),
                                     vec_load(strip_variable(above, SHARE_CONTRAST) + i));
        for (int p = 0; p < equations->count; p++) {
            double *amplitude = strip_variable(excess, p) + i;
            vec_store(amplitude, (p == decomposition->contact || p == entropy ? taken : taken * contrast) *
                                     vec_load(amplitude));
        }
    }
    decomposition->combine(equations, &waves, excess, excess);
    strip_add(equations->count, waves.span, faces->flux, -1, excess, 1, faces->flux);
}
