/* LeVeque's (1997) wave propagation, in flux form: the solver's upwind flux, a limited correction for each of
 * Roe's waves, and the transverse terms.
 *
 * What the faces of one axis do to a cell, corrections included, is split into waves at the cell's other
 * faces and carried across them. Since the Courant number is summed over the axes, that is stable in three
 * dimensions without carrying it across a third face. */
#include "physics/schemes/wave/wave.h"

#include "physics/core/strip_ops.h"
#include "physics/equilibrium/hydrostatic.h"
#include "physics/limiters/limiters.h"
#include "physics/schemes/common/conserved_copy.h"
#include "physics/schemes/schemes.h"

enum { FACE_PLANE_STRIPS = 6 };

/* In 1D the wave limiter is enough. */
static int margin_of(const struct physics *physics) {
    return physics->equations.dimensions > 1 && physics->equations.system->decomposition->has_contact &&
           !physics->limiter->unlimited;
}

static bool configure(const struct physics_options *options, const struct physics *physics,
                      struct physics_traits *traits, struct physics_refusal *refusal) {
    (void)options, (void)refusal;
    traits->ghosts = 2 + margin_of(physics) + physics->hydrostatic;
    traits->order = 2;
    traits->stages = 1;
    return true;
}

static int live_planes(const struct equations *equations) {
    return equations->dimensions == 3 ? LIVE_PLANES : 1;
}

static int scratch_variables(const struct physics *physics) {
    const struct equations *equations = &physics->equations;
    return live_planes(equations) *
               (equations->dimensions * FACE_PLANE_STRIPS * equations->count + SHARE_COUNT) +
           WAVE_SPARE_STRIPS * equations->count + solver_scratch_variables(equations) +
           conserved_copy_variables(physics);
}

static void find_outflow(const struct propagation *work, int k, int axis) {
    const struct physics *physics = work->physics;
    const struct face_plane *face_plane = face_plane_at(work, k, axis);
    struct strip upper = axis == 2 ? face_plane_at(work, k + 1, 2)->carried
                                   : strip_shift(face_plane->carried, physics->neighbour[axis]);
    strip_add(physics->equations.count, plane_cells(physics, work->margin + 1), upper, -1,
              face_plane->carried, work->step->dt / work->step->spacing[axis], face_plane->outflow);
}

/* Splits into waves what the other axes take from the cells on one side of the faces. */
static void split_outflow(const struct propagation *work, int k, const struct waves *waves, bool below,
                          struct strip amplitudes) {
    const struct equations *equations = &work->physics->equations;
    const int axis = waves->axis, plane = k - (below && axis == 2);
    const ptrdiff_t shift = below && axis < 2 ? -work->physics->neighbour[axis] : 0;
    struct strip outflow = strip_shift(face_plane_at(work, plane, axis == 0)->outflow, shift);
    if (equations->dimensions == 3) {
        strip_add(equations->count, waves->span, outflow, 1,
                  strip_shift(face_plane_at(work, plane, axis == 2 ? 1 : 2)->outflow, shift), 1, amplitudes);
        outflow = amplitudes;
    }
    equations->system->decomposition->split(equations, waves, outflow, amplitudes);
}

static void add_transverse(const struct propagation *work, int k, int axis) {
    const struct equations *equations = &work->physics->equations;
    const struct face_plane *face_plane = face_plane_at(work, k, axis);
    struct waves waves = face_plane->waves;
    waves.span = plane_wide_faces(work->physics, axis, work->margin, work->margin);
    struct strip above = work->scratch, below = strip_take(&above, equations->count);
    split_outflow(work, k, &waves, true, below);
    split_outflow(work, k, &waves, false, above);
    for (int p = 0; p < equations->count; p++)
        FOR_EACH_VECTOR (i, waves.span) {
            vec speed = vec_load(strip_variable(waves.speeds, p) + i);
            double *amplitude = strip_variable(below, p) + i;
            vec_store(amplitude, speed * vec_select(vec_positive(speed), vec_load(amplitude),
                                                    vec_load(strip_variable(above, p) + i)));
        }
    equations->system->decomposition->combine(equations, &waves, below, below);
    strip_add(equations->count, waves.span, face_plane->flux, -0.5, below, 1, face_plane->flux);
}

static int axes_in_plane(const struct propagation *work) {
    return work->physics->equations.dimensions > 1 ? 2 : 1;
}

static void solve_within_plane(const struct propagation *work, int k) {
    for (int axis = 0; axis < axes_in_plane(work); axis++) {
        wave_solve_faces(work, k, axis);
        if (axes_in_plane(work) > 1) find_outflow(work, k, axis);
    }
}

/* In three dimensions the faces below and above the plane must have their transverse terms. */
static void complete_plane(const struct propagation *work, int k) {
    if (work->physics->equations.dimensions == 3) find_outflow(work, k, 2);
    for (int axis = 0; axis < 2 && axes_in_plane(work) > 1; axis++) add_transverse(work, k, axis);
    if (work->margin) wave_find_shares(work, k);
}

static void finish_faces(const struct propagation *work, int k, int axis) {
    if (work->margin) wave_limit_contact(work, k, axis);
    plane_finish_fluxes(work->physics, work->step, axis, k, face_plane_at(work, k, axis)->flux);
}

/* In three dimensions the faces below and above the plane must be finished. */
static enum physics_health finish_plane(const struct propagation *work, int k,
                                        struct physics_max_speeds *max_speeds) {
    const struct physics *physics = work->physics;
    struct cell_fluxes fluxes = {.lower[2] = face_plane_at(work, k, 2)->flux,
                                 .upper[2] = face_plane_at(work, k + 1, 2)->flux};
    for (int axis = 0; axis < axes_in_plane(work); axis++) {
        finish_faces(work, k, axis);
        fluxes.lower[axis] = face_plane_at(work, k, axis)->flux;
        fluxes.upper[axis] = strip_shift(fluxes.lower[axis], physics->neighbour[axis]);
    }
    return plane_update_and_measure(physics, work->step, k, &fluxes, max_speeds);
}

static void prepare_plane(const struct physics *physics, int k) {
    plane_to_primitive(physics, k, physics->ghosts);
    if (physics->equilibrium.at) equilibrium_find_deviations(physics, k, physics->ghosts);
}

static struct propagation prepare(const struct physics *physics, const struct physics_step *step) {
    const struct equations *equations = &physics->equations;
    struct propagation work = {physics, step, margin_of(physics), .scratch = physics->scratch};
    for (int plane = 0; plane < live_planes(equations); plane++) {
        work.shares[plane] = strip_take(&work.scratch, SHARE_COUNT);
        for (int axis = 0; axis < equations->dimensions; axis++) {
            struct face_plane *faces = &work.face_planes[plane][axis];
            faces->waves = (struct waves){
                .axis = axis, .span = plane_wide_faces(physics, axis, work.margin, work.margin + 1)};
            struct strip *strips[FACE_PLANE_STRIPS] = {&faces->waves.basis, &faces->waves.speeds,
                                                       &faces->first_order, &faces->flux,
                                                       &faces->carried,     &faces->outflow};
            for (int r = 0; r < FACE_PLANE_STRIPS; r++)
                *strips[r] = strip_take(&work.scratch, equations->count);
        }
    }
    conserved_copy_fill(physics);
    int margin = equations->dimensions == 3 ? physics->ghosts : 0;
    for (int k = -margin; k < physics->block[2] + margin; k++) prepare_plane(physics, k);
    for (int k = margin ? 1 - margin : 0;
         physics->hydrostatic && k < physics->block[2] + (margin ? margin - 1 : 0); k++)
        hydrostatic_find_slopes(physics, step, k, physics->ghosts - 1);
    return work;
}

static enum physics_health advance(struct physics *physics, const struct physics_step *step,
                                   struct physics_max_speeds *max_speeds) {
    const struct propagation work = prepare(physics, step);
    if (physics->equations.dimensions < 3) {
        solve_within_plane(&work, 0);
        complete_plane(&work, 0);
        return finish_plane(&work, 0, max_speeds);
    }
    enum physics_health worst = PHYSICS_HEALTHY;
    solve_within_plane(&work, -1 - work.margin);
    for (int k = -work.margin; k <= physics->block[2] + work.margin; k++) {
        solve_within_plane(&work, k);
        wave_solve_faces(&work, k, 2);
        add_transverse(&work, k, 2);
        if (k > -work.margin) complete_plane(&work, k - 1);

        const int ready = k - work.margin; /* the highest faces that have all they need on both sides */
        if (ready >= 0) finish_faces(&work, ready, 2);
        enum physics_health health = ready > 0 ? finish_plane(&work, ready - 1, max_speeds) : PHYSICS_HEALTHY;
        if (health > worst) worst = health;
    }
    return worst;
}

const struct method wave_method = {.name = "wave",
                                   .limiters = slope_limiters,
                                   .configure = configure,
                                   .scratch_variables = scratch_variables,
                                   .advance = advance,
                                   .takes_weights = true,
                                   .limits_extrema = true,
                                   .needs_waves = true,
                                   .needs_upwind_solver = true};
