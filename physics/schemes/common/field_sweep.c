/* An edge needs the fluxes on all four faces around it, so this sweep also solves one layer of ghost faces.
 * Blocks that share an edge then find the same field on it, to the bit, without having to tell each other. */
#include "physics/schemes/common/field_sweep.h"

#include "physics/core/strip_ops.h"
#include "physics/schemes/common/curved.h"
#include "physics/schemes/common/edge_fields.h"
#include "physics/schemes/common/fallback.h"
#include "physics/schemes/common/plane.h"

struct sweep {
    struct field_sweep field;
    struct strip solver_scratch;
    double *normal_field;
};

int field_sweep_scratch_variables(const struct physics *physics) {
    return (physics->equations.dimensions - 1) * physics->equations.count + 2 * 3 * FIELD_PLANE_VECTORS + 1;
}

/* Of the field along `other`, at the lesser of the flow's speed and the Alfven speed along that axis. */
INLINE vec damping_flux(int other, int magnetic, struct strip left, struct strip right, ptrdiff_t i) {
    const vec before = vec_load(strip_variable(left, magnetic + other) + i),
              after = vec_load(strip_variable(right, magnetic + other) + i),
              flow = 0.5 * vec_abs(vec_load(strip_variable(left, 1 + other) + i) +
                                   vec_load(strip_variable(right, 1 + other) + i)),
              alfven =
                  vec_abs(before + after) / vec_sqrt(2 * (vec_load(left.at + i) + vec_load(right.at + i)));
    return 0.5 * vec_min(flow, alfven) * (before - after);
}

/* Ghost cells from a coarser level have no faces, and their field has a divergence. Gas that flows in along
 * the field at the Alfven speed holds a wave on the level jump, where that would feed it. So the faces that
 * are missing, which serve only the edges on the jump, damp it. Those past the domain must not: their cells
 * never change in return, so the field through the boundary would drift. */
static void damp_beyond_jumps(const struct sweep *sweep, int axis, struct strip left, struct strip right) {
    const struct physics *physics = sweep->field.physics;
    const int magnetic = physics->equations.magnetic, k = sweep->field.here.k;
    const bool *ends = sweep->field.step->faces.ends_domain;
    int low[3], high[3];
    for (int face = 0; face < 6; face += 2) {
        low[face / 2] = face / 2 == axis || ends[face] ? 0 : -1;
        high[face / 2] = physics->block[face / 2] + (face / 2 == axis || !ends[face + 1]);
    }
    if (k < low[2] || k >= high[2]) return;
    for (int other = 0; other < physics->equations.dimensions; other++) {
        double *flux = strip_variable(sweep->field.here.fluxes[axis], magnetic + other);
        for (ptrdiff_t j = low[1]; other != axis && j < high[1]; j++)
            for (ptrdiff_t i = low[0], at = j * physics->neighbour[1] + i; i < high[0];
                 i += LANES, at += LANES) {
                const vec given = vec_load(sweep->normal_field + at), plain = vec_load(flux + at);
                if (mask_all(vec_equal(given, given))) continue;
                vec_store_part(flux + at,
                               vec_select(vec_equal(given, given), plain,
                                          plain + damping_flux(other, magnetic, left, right, at)),
                               vec_count(high[0] - i));
            }
    }
}

static void solve(const struct sweep *sweep, int axis, struct strip left, struct strip right) {
    const struct physics *physics = sweep->field.physics;
    const struct physics_step *step = sweep->field.step;
    const int k = sweep->field.here.k;
    const struct strip flux = sweep->field.here.fluxes[axis];
    face_update_predict(&sweep->field, axis, sweep->normal_field);
    plane_solve(physics, step, k,
                (struct faces){axis, plane_wide_faces(physics, axis, 0, 1), left, right, flux,
                               sweep->solver_scratch, .normal_field = sweep->normal_field});
    if (step->faces.has_gaps) damp_beyond_jumps(sweep, axis, left, right);
    if (step->troubled) fallback_replace_fluxes(physics, step, axis, k, 1, flux);
    edge_fields_find_upwind(&sweep->field, axis);
}

/* The fallback has acted already, since the edges come from its fluxes. */
static void finish_fluxes(const struct field_sweep *field, int axis) {
    const struct field_plane *plane = field_sweep_complete(field, axis);
    struct physics_step step = *field->step;
    step.troubled = NULL;
    if (field->physics->equations.pressure) edge_fields_match_energy(field, axis);
    plane_finish_fluxes(field->physics, &step, axis, plane->k, plane->fluxes[axis]);
}

/* All that needs no other plane's fluxes. The gauge also needs the edges along z in the ghost planes. */
static void solve_within_plane(const struct sweep *sweep, const struct face_states *states) {
    const struct field_sweep *field = &sweep->field;
    edge_fields_find_early(field);
    edge_fields_find_centres(field, states);
    for (int axis = 0; axis < 2; axis++)
        solve(sweep, axis, strip_shift(states->upper[axis], -field->physics->neighbour[axis]),
              states->lower[axis]);
    edge_fields_find_edges(field, 2);
}

static enum physics_health update(const struct field_sweep *field, const struct field_plane *plane,
                                  const double *hoop_stress, struct physics_max_speeds *max_speeds) {
    struct cell_fluxes fluxes = field_sweep_fluxes(field, plane);
    fluxes.hoop_stress = hoop_stress;
    for (int axis = 0; axis < 2; axis++) {
        finish_fluxes(field, axis);
        face_update_advance(field, axis);
    }
    return plane_update_and_measure(field->physics, field->step, plane->k, &fluxes, max_speeds);
}

static enum physics_health sweep_planes(struct sweep *sweep, sweep_reconstruction *reconstruct,
                                        struct strip scratch, struct physics_max_speeds *max_speeds) {
    struct field_sweep *field = &sweep->field;
    enum physics_health worst = PHYSICS_HEALTHY;
    struct face_states states = {0};
    field->here.k = -2;
    edge_fields_find_early(field);
    for (int k = -1; k <= field->physics->block[2]; k++) {
        const struct strip below = states.upper[2];
        field_sweep_move_up(field);
        states = reconstruct(field->physics, field->step, k, scratch);
        solve_within_plane(sweep, &states);
        if (k < 0) continue;
        solve(sweep, 2, below, states.lower[2]);
        for (int component = 0; component < 2; component++) edge_fields_find_edges(field, component);
        if (field->step->faces.edges) face_update_export(field);
        finish_fluxes(field, 2);
        face_update_advance(field, 2);
        const enum physics_health health =
            k > 0 ? update(field, &field->below, NULL, max_speeds) : PHYSICS_HEALTHY;
        if (health > worst) worst = health;
    }
    return worst;
}

enum physics_health field_sweep_advance(const struct physics *physics, const struct physics_step *step,
                                        sweep_reconstruction *reconstruct,
                                        struct physics_max_speeds *max_speeds) {
    const struct equations *equations = &physics->equations;
    struct strip scratch = physics->scratch;
    struct sweep sweep = {.field = {.physics = physics, .step = step}};
    sweep.solver_scratch = strip_take(&scratch, solver_scratch_variables(equations));
    sweep.normal_field = strip_take(&scratch, 1).at;
    sweep.field.below = sweep.field.here = field_plane_take(equations, &scratch);
    edge_fields_start(&sweep.field);
    if (equations->dimensions == 3) {
        sweep.field.below = field_plane_take(equations, &scratch);
        return sweep_planes(&sweep, reconstruct, scratch, max_speeds);
    }
    const struct strip hoop_scratch = strip_take(&scratch, physics->curved ? CURVED_SCRATCH_VARIABLES : 0);
    const struct face_states states = reconstruct(physics, step, 0, scratch);
    curved_finish_states(physics, step, &states);
    solve_within_plane(&sweep, &states);
    const double *hoop_stress =
        curved_hoop_stress(physics, step, &states, sweep.field.here.fluxes[0], hoop_scratch);
    const enum physics_health health = update(&sweep.field, &sweep.field.here, hoop_stress, max_speeds);
    if (step->faces.edges) face_update_export(&sweep.field);
    return health;
}
