/* The upwind flux on the faces of one axis, and a limited correction for each of Roe's waves. */
#include "physics/core/strip_ops.h"
#include "physics/equilibrium/hydrostatic.h"
#include "physics/limiters/limiters.h"
#include "physics/schemes/common/conserved_copy.h"
#include "physics/schemes/wave/wave.h"

/* A wave without speed has no correction and no transverse term. */
static void stop_first_order_waves(const struct equations *equations, const struct faces *faces,
                                   struct strip speeds) {
    const struct faces plain = faces_between_cells(faces);
    if (!equations->first_order_faces ||
        !equations->system->find_first_order(equations, &plain, faces->scratch.at))
        return;
    for (int p = 0; p < equations->count; p++)
        FOR_EACH_VECTOR (i, faces->span) {
            double *speed = strip_variable(speeds, p) + i;
            vec_store(speed,
                      vec_select(vec_positive(vec_load(faces->scratch.at + i)), vec_of(0), vec_load(speed)));
        }
}

INLINE mask differ_twofold(const double *above, ptrdiff_t next) {
    const vec upper = vec_load(above), lower = vec_load(above - next);
    return vec_less(2 * vec_min(lower, upper), vec_max(lower, upper));
}

/* Roe's waves suit small jumps. Sound that crosses a strong contact would drain its light side, and the
 * lasting jumps of an equilibrium would amplify noise. So there the contact moves with the solver's flux of
 * mass, and sound stays first order where the gas thins out within a cell. */
static void adapt_to_large_jumps(const struct physics *physics, int k, const struct faces *faces,
                                 struct strip speeds) {
    const struct decomposition *decomposition = physics->equations.system->decomposition;
    if (!physics->equations.pressure) return; /* not a gas */
    const ptrdiff_t next = physics->neighbour[faces->axis];
    const double *density = plane_of_tile(physics, k).at,
                 *pressure = strip_variable(plane_of_tile(physics, k), physics->equations.pressure);
    const double *at_rest = physics->equilibrium.at ? equilibrium_of(physics, k, EQUILIBRIUM_PRESSURE) : NULL;
    FOR_EACH_VECTOR (i, faces->span) {
        const mask steep = at_rest ? differ_twofold(at_rest + i, next) | differ_twofold(density + i, next)
                                   : differ_twofold(density + i, next) & ~differ_twofold(pressure + i, next);
        if (!at_rest && !mask_any(steep)) continue;
        const vec mass = vec_load(faces->flux.at + i);
        const vec carried = mass / vec_select(vec_positive(mass), vec_load(faces->left.at + i),
                                              vec_load(faces->right.at + i));
        double *contact = strip_variable(speeds, decomposition->contact) + i;
        vec_store(contact, at_rest ? carried : vec_select(steep, carried, vec_load(contact)));
        for (int p = 0; p < decomposition->nonlinear; p++) {
            double *speed = strip_variable(speeds, p) + i;
            vec_store(speed, vec_select(steep, vec_of(0), vec_load(speed)));
        }
    }
}

/* Turns one wave's amplitudes into those of its correction. `jumps` holds its amplitudes in the jumps at the
 * face below, the face itself and the face above, `next` apart; the limiter is given them as three values. */
static void limit_wave(const struct physics *physics, struct span span, const double *speeds,
                       double dt_over_h, double *jumps, ptrdiff_t next, double *correction) {
    double *wave_speeds = correction + next;
    FOR_EACH_VECTOR (i, span) {
        vec speed = vec_load(speeds + i), here = vec_load(jumps + i);
        vec upwind = vec_select(vec_positive(speed), vec_load(jumps + i - next), vec_load(jumps + i + next));
        vec_store(jumps + i - next, -upwind);
        vec_store(jumps + i, vec_of(0));
        vec_store(jumps + i + next, here);
        vec_store(wave_speeds + i, vec_abs(speed));
    }
    physics->limiter->half_slopes(span, jumps, next, false, wave_speeds, correction);
    FOR_EACH_VECTOR (i, span) {
        vec magnitude = vec_load(wave_speeds + i);
        vec_store(correction + i, magnitude * (1 - dt_over_h * magnitude) * vec_load(correction + i));
    }
}

static bool is_balanced(const struct physics *physics) {
    return physics->equilibrium.at || physics->hydrostatic;
}

/* The amplitudes in the jump at the faces `offset` cells along from those of plane k. In gravity, the solver
 * was given only the jump in the primitives' deviations from a balance. With dual energy, a jump in the total
 * energy would bury that in the pressure, so there too they come from the primitives, and the entropy. */
static void split_jump(const struct propagation *work, int k, struct waves waves, int offset,
                       struct strip spare, struct strip jump) {
    const struct physics *physics = work->physics;
    const struct equations *equations = &physics->equations;
    const int entropy = equations->entropy ? equations->entropy : -1;
    waves.primitive = is_balanced(physics) || entropy >= 0;
    for (int v = 0; v < equations->count; v++) {
        const bool primitive = waves.primitive && v != entropy;
        const ptrdiff_t next =
            primitive ? physics->neighbour[waves.axis] : conserved_copy_neighbour(physics, waves.axis);
        const double *values = primitive ? equilibrium_varying(physics, k, v)
                                         : strip_variable(conserved_copy_plane(physics, k), v);
        const struct strip above = strip_of(values + offset * next, 0);
        strip_add(1, waves.span, above, -1, strip_shift(above, -next), 1, strip_shift(jump, v * jump.stride));
    }
    equations->system->decomposition->split(equations, &waves, jump, jump);
    if (physics->equilibrium.at && entropy >= 0)
        strip_fill(1, waves.span, 0, strip_shift(jump, entropy * jump.stride));
    if (!physics->hydrostatic) return;

    /* The slopes change the entropy with the pressure, so its own wave stays as it is. */
    struct equilibrium_side side = {k, 2 * waves.axis, waves.span, .states = spare};
    side.dt_over_h[waves.axis] = work->step->dt / work->step->spacing[waves.axis];
    strip_fill(equations->count, waves.span, 0, spare);
    hydrostatic_shift_jump(physics, &side, offset);
    equations->system->decomposition->split(equations, &waves, spare, spare);
    strip_add(equations->count - (entropy >= 0), waves.span, jump, 1, spare, 1, jump);
}

/* Takes the states on both sides of the faces from the scratch. The transverse terms carry the equilibrium
 * along the other axes. */
static void shift_to_equilibrium(const struct propagation *work, int k, struct faces *faces) {
    const struct physics *physics = work->physics;
    const int axis = faces->axis;
    for (int upper = 0; upper < 2; upper++) {
        struct strip *given = upper ? &faces->left : &faces->right,
                     states = strip_take(&faces->scratch, physics->equations.count);
        const ptrdiff_t back = upper && axis < 2 ? physics->neighbour[axis] : 0;
        struct equilibrium_side side = {k - (upper && axis == 2), 2 * axis + upper, faces->span,
                                        .states = strip_shift(states, back)};
        side.span.first -= back;
        side.dt_over_h[axis] = work->step->dt / work->step->spacing[axis];
        strip_copy(physics->equations.count, faces->span, *given, states);
        (physics->hydrostatic ? hydrostatic_shift : equilibrium_shift)(physics, &side);
        *given = states;
    }
}

static void correct(const struct propagation *work, int k, const struct face_plane *face_plane) {
    const struct physics *physics = work->physics;
    const struct equations *equations = &physics->equations;
    const struct waves *waves = &face_plane->waves;
    const ptrdiff_t next = equations->count * work->scratch.stride;
    const struct strip jumps = strip_shift(work->scratch, next),
                       correction = strip_shift(work->scratch, 3 * next);
    for (int face = -1; face <= 1; face++)
        split_jump(work, k, *waves, face, correction, strip_shift(jumps, face * next));
    for (int p = 0; p < equations->count; p++)
        limit_wave(physics, waves->span, strip_variable(waves->speeds, p),
                   work->step->dt / work->step->spacing[waves->axis], strip_variable(jumps, p), next,
                   strip_variable(correction, p));
    equations->system->decomposition->combine(equations, waves, correction, correction);
    strip_add(equations->count, waves->span, face_plane->first_order, 2, correction, 1, face_plane->carried);
    strip_add(equations->count, waves->span, face_plane->first_order, 1, correction, 1, face_plane->flux);
}

void wave_solve_faces(const struct propagation *work, int k, int axis) {
    const struct physics *physics = work->physics;
    const struct face_plane *face_plane = face_plane_at(work, k, axis);
    const struct strip cells = plane_of_tile(physics, k);
    struct faces faces = {axis,
                          face_plane->waves.span,
                          strip_shift(cells, -physics->neighbour[axis]),
                          cells,
                          .flux = face_plane->first_order,
                          .scratch = work->scratch,
                          .step = work->step,
                          .cells = cells,
                          .neighbour = physics->neighbour};
    if (is_balanced(physics)) shift_to_equilibrium(work, k, &faces);
    plane_solve(physics, work->step, k, faces);
    physics->equations.system->decomposition->linearise(&physics->equations, faces.left, faces.right,
                                                        AT_ROE_AVERAGE, &face_plane->waves);
    stop_first_order_waves(&physics->equations, &faces, face_plane->waves.speeds);
    adapt_to_large_jumps(physics, k, &faces, face_plane->waves.speeds);
    correct(work, k, face_plane);
}
