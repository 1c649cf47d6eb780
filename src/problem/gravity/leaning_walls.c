#include "src/problem/gravity/leaning_walls.h"

#include "src/problem/boundaries.h"
#include "src/problem/gravity/self_gravity.h"
#include "src/problem/rows.h"

/* This fades out as a cell grows from so many scale heights to twice as many. */
static const double WIDEST_CELL = 0.5;

struct walls {
    struct problem *problem;
    int level;
    double time;
    struct box inside; /* the part of the box that is not past the domain, but for periodic boundaries */
    struct acceleration field; /* over that */
    double spacing[3], kick;   /* how long the gas has been falling */
    double own_gravity;        /* of a sphere, at its surface */
};

/* Close to exp(x), without the library. */
static double growth_of(double x) { return (12 + x * (x + 6)) / (12 + x * (x - 6)); }

/* For each unit of density. In relativity the momentum is more than that times the velocity. */
static double centrifugal(const struct walls *walls, int column, const double *state, ptrdiff_t stride) {
    const struct settings *settings = walls->problem->settings;
    if (!settings_rotate(settings)) return 0;
    double conserved[PHYSICS_MAX_VARIABLES] = {0};
    for (int v = 0; v < settings->traits.variable_count; v++) conserved[v] = state[v * stride];
    physics_to_conserved(walls->problem->physics, conserved, 1, 1, conserved);
    return conserved[3] * state[3 * stride] /
           (state[0] * metric_radius(&settings->grid, walls->level, column));
}

/* A wall that exerts no torque mirrors the angular velocity, and one that conducts mirrors the current within
 * each radius. Gas that would outrun light keeps its speed instead. */
static void keep_turning(const struct walls *walls, int column, int image, double *state, ptrdiff_t stride) {
    const struct grid *grid = &walls->problem->settings->grid;
    const double mirrored = state[3 * stride];
    state[3 * stride] *= fmax(metric_centroid(grid, walls->level, WEIGHT_TORQUE, column), 0) /
                         metric_centroid(grid, walls->level, WEIGHT_TORQUE, image);
    if (!physics_check_primitives(walls->problem->physics, state, (size_t)stride,
                                  &(struct physics_excess){0}))
        state[3 * stride] = mirrored;
    const int magnetic = walls->problem->settings->traits.magnetic;
    const double x = metric_radius(grid, walls->level, column),
                 inside = metric_radius(grid, walls->level, image);
    if (magnetic && walls->problem->walls[column > image] == PHYSICS_FIELD_PARALLEL)
        state[(magnetic + 2) * stride] *= inside / fmax(x, 0.25 * inside);
}

/* Changes one ghost cell's primitives. */
static void lean(const struct walls *walls, const int cell[3], double *state, ptrdiff_t stride) {
    struct problem *problem = walls->problem;
    const struct grid *grid = &problem->settings->grid;
    const struct physics_traits *traits = &problem->settings->traits;
    double *pressure = &state[traits->pressure * stride], factors[3] = {1, 1, 1};
    const double coldness = traits->pressure ? state[0] / *pressure : 1 / traits->sound_squared;
    int nearest[3], wrapped[3];
    for (int axis = 0; axis < 3; axis++) {
        nearest[axis] = cell[axis] < walls->inside.low[axis]    ? walls->inside.low[axis]
                        : cell[axis] < walls->inside.high[axis] ? cell[axis]
                                                                : walls->inside.high[axis] - 1;
        wrapped[axis] = row_wrap(grid, walls->level, axis, nearest[axis]);
    }
    const struct view *field = &walls->field.components;
    const double *g = walls->field.uniform ? field->data : view_at(field, nearest[0], nearest[1], nearest[2]);
    for (int axis = 0; axis < 3; axis++) {
        const int beyond = cell[axis] - nearest[axis];
        if (beyond == 0 || problem->walls[2 * axis + (beyond > 0)] == PHYSICS_AXIS ||
            boundaries_kind_beside(problem, walls->level, 2 * axis + (beyond > 0), wrapped, walls->time) !=
                BOUNDARY_REFLECT)
            continue;
        const double pull = g[axis * field->variable] - (beyond > 0 ? walls->own_gravity : 0),
                     force = axis == 0 && grid_is_curved(grid)
                                 ? pull + centrifugal(walls, nearest[0], state, stride)
                                 : pull,
                     heights = force * walls->spacing[axis] * coldness, fading = fabs(heights) / WIDEST_CELL;
        const double share = fading < 1 ? 1 : fading < 2 ? 2 - fading : 0;
        const int from_image = beyond > 0 ? 2 * beyond - 1 : 2 * beyond + 1, image = cell[0] - from_image;
        if (axis == 0 && settings_rotate(problem->settings) && image >= 0)
            keep_turning(walls, cell[0], image, state, stride);
        if (share == 0) continue;
        factors[axis] = growth_of(share * heights * from_image);
        state[(1 + axis) * stride] += 2 * share * walls->kick * pull; /* the mirror has reversed its fall */
    }
    state[0] *= (factors[0] * factors[1]) * factors[2];
    if (traits->pressure) *pressure *= (factors[0] * factors[1]) * factors[2];
}

static void lean_box(const struct walls *walls, const struct view *tile, struct box box) {
    const struct physics *physics = walls->problem->physics;
    FOR_EACH_ROW (row, box) {
        double *states = row_in(tile, row);
        physics_to_primitive(physics, states, (size_t)row.count, (size_t)tile->variable, states);
        for (int i = 0; i < row.count; i++)
            lean(walls, (int[3]){row.first[0] + i, row.first[1], row.first[2]}, states + i, tile->variable);
        physics_to_conserved(physics, states, (size_t)row.count, (size_t)tile->variable, states);
    }
}

void leaning_walls_amend(struct problem *problem, struct gravity_field *field, int level, double time,
                         double dt, const struct view *view, struct box whole) {
    const struct settings *settings = problem->settings;
    const struct grid *grid = &settings->grid;
    struct walls walls = {
        problem,   level, time, whole, {.components = {(double[3]){0}, .variable = 1}, .uniform = true},
        .kick = dt};
    unsigned leaning = 0; /* a bit for each face */
    for (int face = 0; face < 2 * grid->dimensions; face++) {
        const int axis = face / 2, end = face % 2 ? grid_cells(grid, level, axis) : 0;
        if (grid->periodic[axis] || (face % 2 ? whole.high[axis] <= end : whole.low[axis] >= end)) continue;
        (face % 2 ? walls.inside.high : walls.inside.low)[axis] = end;
        if (settings->boundary[face].may_reflect && problem->walls[face] != PHYSICS_AXIS &&
            (field || axis == 0))
            leaning |= 1U << face;
    }
    if (!leaning) return;
    grid_spacing(grid, level, walls.spacing);
    if (problem->self_gravity && grid_is_curved(grid))
        walls.own_gravity = settings->self_gravity.constant * problem->self_gravity->record.mean_density *
                            metric_domain_volume(grid) / (grid->upper[0] * grid->upper[0]);
    if (field) walls.field = gravity_field_over(field, level, time + 0.5 * walls.kick, walls.inside);

    /* Slabs are peeled off the box, so that each ghost cell is met once. Those past other boundaries are left
     * alone, or the round-off of a conversion would tell whether their box reaches a wall. */
    struct box rest = whole;
    for (int face = 5; face >= 0; face--) {
        if (!(leaning >> face & 1)) continue;
        struct box slab = rest;
        if (face % 2)
            slab.low[face / 2] = rest.high[face / 2] = walls.inside.high[face / 2];
        else
            slab.high[face / 2] = rest.low[face / 2] = walls.inside.low[face / 2];
        lean_box(&walls, view, slab);
    }
}
