#include "src/problem/magnetic/tied_walls.h"

#include "src/problem/boundaries.h"
#include "src/problem/rows.h"

#include <math.h>
#include <stdlib.h>

enum { VELOCITY, FIELD = 3, VALUES = 6 };

struct extension {
    struct problem *problem;
    const struct view *view;
    int level, reach;
    double time;
};

static void read_values(const struct extension *job, const double *state, double values[VALUES]) {
    const ptrdiff_t stride = job->view->variable;
    const double volume = 1 / state[0];
    for (int c = 0; c < 3; c++) {
        values[VELOCITY + c] = state[(1 + c) * stride] * volume;
        values[FIELD + c] = state[(job->problem->settings->traits.magnetic + c) * stride];
    }
}

/* That of the parabola on the wall, from the differences nearest to it and next. A layer that the mesh does
 * not resolve has none. */
static double limited_slope(double near, double next) {
    const double slope = 2 * near - next;
    if (!(slope * near > 0 && near * next > 0)) return 0;
    return fabs(slope) < 2 * fabs(next) ? slope : 2 * next;
}

/* How far a cell lies beyond the domain along an axis: negative below it, and 0 within. */
static int depth_of(const struct extension *job, const int cell[3], int axis) {
    const struct grid *grid = &job->problem->settings->grid;
    const int last = grid_cells(grid, job->level, axis) - 1;
    return grid->periodic[axis] ? 0 : cell[axis] < 0 ? cell[axis] : cell[axis] > last ? cell[axis] - last : 0;
}

static bool is_past_tied_wall(const struct extension *job, const int cell[3], int face) {
    const struct settings *settings = job->problem->settings;
    if (job->problem->walls[face] != PHYSICS_FIELD_TIED || !settings->boundary[face].may_reflect ||
        grid_cells(&settings->grid, job->level, face / 2) < settings->traits.ghosts + 1)
        return false;
    int nearest[3];
    for (int axis = 0; axis < 3; axis++)
        nearest[axis] = row_wrap(&settings->grid, job->level, axis, cell[axis] - depth_of(job, cell, axis));
    return boundaries_kind_beside(job->problem, job->level, face, nearest, job->time) == BOUNDARY_REFLECT;
}

/* From a ghost cell's image to itself. */
static void find_changes(const struct extension *job, const double *ghost, int axis, int depth,
                         double changes[VALUES]) {
    const ptrdiff_t next = view_next(job->view, axis), inwards = depth < 0 ? next : -next;
    double inside[3][VALUES] = {{0}};
    for (int n = 0; n < job->reach && n < 3; n++)
        read_values(job, ghost - depth * next + n * inwards, inside[n]);
    for (int v = 0; v < VALUES; v++) {
        const double near = inside[0][v] - inside[1][v];
        changes[v] =
            (2 * abs(depth) - 1) * (job->reach < 3 ? near : limited_slope(near, inside[1][v] - inside[2][v]));
    }
    changes[VELOCITY + axis] = 0;
}

/* It keeps its pressure. */
static void extend_cell(const struct extension *job, const int cell[3]) {
    const struct physics_traits *traits = &job->problem->settings->traits;
    const ptrdiff_t stride = job->view->variable;
    double *ghost = view_at(job->view, cell[0], cell[1], cell[2]);
    double changes[3][VALUES] = {{0}}, values[VALUES], gains[3] = {0};
    bool is_tied = false;
    for (int axis = 0; axis < 3; axis++) {
        const int depth = depth_of(job, cell, axis);
        if (!depth || !is_past_tied_wall(job, cell, 2 * axis + (depth > 0))) continue;
        find_changes(job, ghost, axis, depth, changes[axis]);
        is_tied = true;
    }
    if (!is_tied) return;
    read_values(job, ghost, values);
    for (int v = 0; v < VALUES; v++) {
        const double change = (changes[0][v] + changes[1][v]) + changes[2][v],
                     weight = v < FIELD ? ghost[0] : 1;
        ghost[(v < FIELD ? 1 + v : traits->magnetic + v - FIELD) * stride] += weight * change;
        gains[v % 3] += weight * change * (values[v] + 0.5 * change);
    }
    if (traits->pressure) ghost[traits->pressure * stride] += (gains[0] + gains[1]) + gains[2];
}

/* The corners come first, since they read the other ghost cells as they were mirrored. */
void tied_walls_extend(struct problem *problem, int level, double time, const struct view *view,
                       struct box box, int reach) {
    const struct grid *grid = &problem->settings->grid;
    const struct extension job = {problem, view, level, reach, time};
    struct box inside = box;
    bool any = false;
    for (int face = 0; face < 2 * grid->dimensions && face < 6; face++) {
        int *end = &(face % 2 ? inside.high : inside.low)[face / 2], cell[3] = {0};
        cell[face / 2] = *end - face % 2;
        const int depth = depth_of(&job, cell, face / 2);
        *end -= depth;
        any |= depth && problem->walls[face] == PHYSICS_FIELD_TIED &&
               problem->settings->boundary[face].may_reflect;
    }
    for (int passed = grid->dimensions; any && passed > 0; passed--)
        for (int number = 0, face = 0; number < 27; number++) {
            struct box part = box;
            if (box_cut_part(&part, inside, number, &face) != passed) continue;
            FOR_EACH_CELL(part, i, j, k) extend_cell(&job, (int[3]){i, j, k});
        }
}
