/* A mirror image would give the pressure an extremum at a wall, where it must have the gradient that bears
 * the gas. The limiter would then flatten the cell beside it, and an atmosphere would never come to rest. So
 * the ghost cells get the density and pressure of gas of their own temperature in hydrostatic balance. */
#include "src/problem/boundaries.h"
#include "src/terms/gravity/state.h"

/* This fades out as a cell grows from so many scale heights to twice as many. */
static const double WIDEST_CELL = 0.5;

struct walls {
    struct gravity *gravity;
    int level;
    double time;
    struct box inside; /* the part of the box that is not past the domain, but for periodic boundaries */
    struct acceleration field; /* over that */
    double spacing[3], kick;   /* how long the gas has been falling */
};

/* Close to exp(x), without the library. */
static double growth_of(double x) { return (12 + x * (x + 6)) / (12 + x * (x - 6)); }

/* Changes one ghost cell's primitives. */
static void lean(const struct walls *walls, const int cell[3], double *state, ptrdiff_t stride) {
    struct problem *problem = walls->gravity->problem;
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
        if (beyond == 0 || boundaries_kind_beside(problem, walls->level, 2 * axis + (beyond > 0), wrapped,
                                                  walls->time) != BOUNDARY_REFLECT)
            continue;
        const double pull = g[axis * field->variable], heights = pull * walls->spacing[axis] * coldness,
                     fading = fabs(heights) / WIDEST_CELL;
        const double share = fading < 1 ? 1 : fading < 2 ? 2 - fading : 0;
        if (share == 0) continue;
        factors[axis] = growth_of(share * heights * (beyond > 0 ? 2 * beyond - 1 : 2 * beyond + 1));
        state[(1 + axis) * stride] += 2 * share * walls->kick * pull; /* the mirror has reversed its fall */
    }
    state[0] *= (factors[0] * factors[1]) * factors[2];
    if (traits->pressure) *pressure *= (factors[0] * factors[1]) * factors[2];
}

static void lean_box(const struct walls *walls, const struct view *tile, struct box box) {
    const struct physics *physics = walls->gravity->problem->physics;
    FOR_EACH_ROW (row, box) {
        double *states = row_in(tile, row);
        physics_to_primitive(physics, states, (size_t)row.count, (size_t)tile->variable, states);
        for (int i = 0; i < row.count; i++)
            lean(walls, (int[3]){row.first[0] + i, row.first[1], row.first[2]}, states + i, tile->variable);
        physics_to_conserved(physics, states, (size_t)row.count, (size_t)tile->variable, states);
    }
}

void gravity_lean_on_walls(void *self, int level, double time, double dt, const struct view *view,
                           struct box whole) {
    struct gravity *gravity = self;
    const struct settings *settings = gravity->problem->settings;
    const struct grid *grid = &settings->grid;
    struct walls walls = {gravity, level, time, whole, .kick = dt};
    bool any = false;
    for (int face = 0; face < 2 * grid->dimensions; face++) {
        const int axis = face / 2, end = face % 2 ? grid_cells(grid, level, axis) : 0;
        if (grid->periodic[axis] || (face % 2 ? whole.high[axis] <= end : whole.low[axis] >= end)) continue;
        (face % 2 ? walls.inside.high : walls.inside.low)[axis] = end;
        any |= settings->boundary[face].may_reflect;
    }
    if (!any) return;
    grid_spacing(grid, level, walls.spacing);
    walls.field = gravity_field_over(gravity->field, level, time + 0.5 * walls.kick, walls.inside);

    /* Slabs are peeled off the box, so that each ghost cell is met once. */
    struct box rest = whole;
    for (int face = 5; face >= 0; face--) {
        struct box slab = rest;
        if (face % 2)
            slab.low[face / 2] = rest.high[face / 2] = walls.inside.high[face / 2];
        else
            slab.high[face / 2] = rest.low[face / 2] = walls.inside.low[face / 2];
        if (box_cells(slab) > 0) lean_box(&walls, view, slab);
    }
}
