#include "physics/schemes/common/scalar_transport.h"

#include "physics/limiters/limiters.h"
#include "physics/passive_scalars/passive_scalars.h"
#include "physics/schemes/common/sweep.h"

/* The scalars as a system of their own, for the sweep of the one-step schemes. */
struct transport {
    struct physics physics; /* first, so that the sweep's pointer leads to the rest */
    struct strip carrier;   /* its primitives, in the tile */
    const uint8_t *troubled;
};

/* The mass fluxes follow the scalars in the tile. */
static void upwind_on_mass_flux(const struct equations *equations, const struct faces *faces) {
    passive_upwind(equations, faces, strip_variable(faces->cells, equations->count + faces->axis));
}

static enum physics_health measure_nothing(const struct equations *equations, struct strip conserved,
                                           ptrdiff_t count, const double spacing[3],
                                           struct physics_max_speeds *max_speeds) {
    (void)equations, (void)conserved, (void)count, (void)spacing, (void)max_speeds;
    return PHYSICS_HEALTHY;
}

static const struct solver upwind_solver = {.solve = upwind_on_mass_flux};
static const struct system scalars_alone = {.measure = measure_nothing};

/* A troubled cell gives away only its own fraction, so it ends between those that it had and took in. */
static void flatten_troubled(const struct transport *transport, int k, double *half_slope) {
    const struct physics *physics = &transport->physics;
    const int *block = physics->block, rows = physics->equations.dimensions > 1;
    const uint8_t *flag = plane_of_flags(physics, transport->troubled, k);
    for (int j = -rows; j < block[1] + rows; j++)
        for (int i = -1; i <= block[0]; i++)
            if (*flag++) half_slope[j * physics->neighbour[1] + i] = 0;
}

/* Hancock's half step of one scalar. Its half slopes are on its upper faces, or else those of `mc`. */
INLINE void predict(int dimensions, bool has_slopes, struct prediction job, struct strip velocities, int s) {
    const double *values = strip_variable(job.cells, s);
    const ptrdiff_t next[3] = {1, job.neighbour[1], job.neighbour[2]};
    FOR_EACH_VECTOR (i, job.span) {
        vec half_slope[3], drift[3];
        UNROLLED
        for (int axis = 0; axis < dimensions; axis++) {
            half_slope[axis] = has_slopes ? vec_load(strip_variable(job.out.upper[axis], s) + i)
                                          : limiter_half_slope(limiter_mc, values + i, next[axis], false);
            drift[axis] =
                job.dt_over_h[axis] * vec_load(strip_variable(velocities, axis) + i) * half_slope[axis];
        }
        vec centre = vec_load(values + i) - vec_sum_axes(drift, dimensions);
        UNROLLED
        for (int axis = 0; axis < dimensions; axis++) {
            vec_store(strip_variable(job.out.lower[axis], s) + i, centre - half_slope[axis]);
            vec_store(strip_variable(job.out.upper[axis], s) + i, centre + half_slope[axis]);
        }
    }
}

static struct face_states reconstruct(const struct physics *physics, const struct physics_step *step, int k,
                                      struct strip scratch) {
    const struct transport *transport = (const struct transport *)physics;
    const struct equations *equations = &physics->equations;
    const struct strip cells = plane_of_tile(physics, k);
    if (physics->method->first_order)
        return (struct face_states){{cells, cells, cells}, {cells, cells, cells}};

    const struct prediction job = sweep_prediction(physics, step, k, &scratch);
    const struct strip velocities =
        strip_shift(transport->carrier, transport->carrier.stride + k * physics->neighbour[2]);
    for (int s = 0; s < equations->count; s++) {
        if (physics->limiter == &mc_limiter && !transport->troubled) {
            WITH_DIMENSIONS(equations->dimensions, predict, false, job, velocities, s);
            continue;
        }
        for (int axis = 0; axis < equations->dimensions; axis++) {
            double *half_slope = strip_variable(job.out.upper[axis], s);
            physics->limiter->half_slopes(job.span, strip_variable(cells, s), physics->neighbour[axis], false,
                                          NULL, half_slope);
            if (transport->troubled) flatten_troubled(transport, k, half_slope);
        }
        WITH_DIMENSIONS(equations->dimensions, predict, true, job, velocities, s);
    }
    return job.out;
}

static void advance_scalars(const struct physics *physics, const struct physics_step *step) {
    const int first = passive_first(&physics->equations);
    struct transport transport = {*physics, physics->tile, step->troubled};
    transport.physics.equations.system = &scalars_alone;
    transport.physics.equations.count = physics->equations.scalars;
    transport.physics.equations.face_field = false;
    transport.physics.equations.cleaning = transport.physics.equations.magnetic =
        transport.physics.equations.components = 0;
    transport.physics.solver = &upwind_solver;
    transport.physics.mass_fluxes.at = transport.physics.equilibrium.at = NULL;
    transport.physics.tile.at = strip_variable(physics->tile, first);
    if (physics->limiter->unlimited) transport.physics.limiter = &mc_limiter;

    struct physics_step own = physics_step_from(physics, step, first);
    own.troubled = NULL;
    sweep_advance(&transport.physics, &own, reconstruct, NULL);
}

typedef void conversion(const struct equations *equations, struct strip from, ptrdiff_t count,
                        struct strip to);

/* In place, over the cells that the scalars' slopes read. */
static void for_each_plane(const struct physics *physics, conversion *convert) {
    const int reach = physics->method->first_order ? 1 : PHYSICS_SCALAR_GHOSTS,
              planes = physics->equations.dimensions == 3 ? reach : 0;
    const struct span span = plane_cells(physics, reach);
    for (int k = -planes; k < physics->block[2] + planes; k++) {
        const struct strip cells = strip_shift(plane_of_tile(physics, k), span.first);
        convert(&physics->equations, cells, (span.rows - 1) * span.pitch + span.length, cells);
    }
}

static void to_carrier(const struct equations *equations, struct strip from, ptrdiff_t count,
                       struct strip to) {
    (void)from;
    if (equations->system->to_carrier) equations->system->to_carrier(to, count);
}

static void to_carrier_and_fractions(const struct equations *equations, struct strip from, ptrdiff_t count,
                                     struct strip to) {
    to_carrier(equations, from, count, to);
    passive_to_primitive(equations, from, count, to);
}

enum physics_health scalar_transport_advance(const struct physics *physics, const struct physics_step *step,
                                             struct physics_max_speeds *max_speeds) {
    struct physics carrier = *physics;
    carrier.equations = passive_carrier(&physics->equations);
    carrier.mass_fluxes =
        (struct strip){strip_variable(physics->tile, physics->equations.count), physics->tile.stride};
    if (step->metric.at)
        for_each_plane(physics, passive_to_primitive); /* before the curvature changes the density */
    enum physics_health health = physics->method->advance(&carrier, step, max_speeds);
    for_each_plane(physics, step->metric.at ? to_carrier : to_carrier_and_fractions);
    advance_scalars(physics, step);
    return health;
}
