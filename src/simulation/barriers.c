#include "src/simulation/barriers.h"

#include "amr/support/memory.h"
#include "src/problem/boundaries.h"
#include "src/problem/rows.h"

static bool may_have_barriers(const struct coupling *coupling, int face) {
    const struct settings_face *side = &coupling->problem->settings->boundary[face];
    return side->may_be_diode || (side->may_reflect && coupling->callbacks.amend_walls);
}

/* There is room for the faces of a family, or for those of a block and up to 16 nodes to each. */
void barriers_allocate(struct coupling *coupling) {
    const struct grid *grid = &coupling->problem->settings->grid;
    size_t flags = 0;
    for (int face = 0; face < 6; face++)
        flags += may_have_barriers(coupling, face)
                     ? 17 * grid_block_cells(grid) / (size_t)grid->block[face / 2]
                     : 0;
    if (flags) coupling->barriers = memory_zeroed(flags, 1);
}

/* A node past the end of the face goes with the last. */
static bool is_in_wall(struct problem *problem, struct place place, int face, const int node[3]) {
    const struct grid *grid = &problem->settings->grid;
    double point[3] = {0};
    for (int axis = 0; axis < grid->dimensions && axis < 3; axis++) {
        const int last = grid_cells(grid, place.level, axis),
                  at = axis == face / 2 ? face % 2 * last : row_wrap(grid, place.level, axis, node[axis]);
        point[axis] = grid_position(grid, place.level, axis, at < 0 ? 0 : at > last ? last : at, -0.5);
    }
    return boundaries_kind_at(problem, face, point, place.time) == BOUNDARY_REFLECT;
}

/* Returns the end of the flags. */
static uint8_t *flag_conductor(struct problem *problem, struct place place, struct box nodes, int face,
                               uint8_t *flag) {
    const struct grid *grid = &problem->settings->grid;
    for (int axis = 0; axis < grid->dimensions && axis < 3; axis++) {
        nodes.low[axis] -= axis != face / 2;
        nodes.high[axis] += 2 * (axis != face / 2);
    }
    FOR_EACH_CELL(nodes, i, j, k) {
        *flag++ =
            !problem->settings->boundary[face].formula || is_in_wall(problem, place, face, (int[3]){i, j, k});
    }
    return flag;
}

void barriers_describe(const struct coupling *coupling, struct place place, struct box cells,
                       struct physics_step *step) {
    struct problem *problem = coupling->problem;
    const struct settings *settings = problem->settings;
    uint8_t *flag = coupling->barriers;
    for (int face = 0; flag && face < 6; face++) {
        const struct box along = boundaries_cells_along(&settings->grid, place.level, cells, face);
        if (!may_have_barriers(coupling, face) || box_cells(along) == 0) continue;
        step->barriers[face] = flag;
        step->wall_flips[face] = coupling->callbacks.wall_flips[face];
        step->ties_field[face] = settings->traits.magnetic && problem->walls[face] == PHYSICS_FIELD_TIED;
        FOR_EACH_CELL(along, i, j, k) {
            const enum boundary_kind kind =
                boundaries_kind_beside(problem, place.level, face, (int[3]){i, j, k}, place.time);
            *flag++ = kind == BOUNDARY_DIODE     ? PHYSICS_DIODE
                      : kind == BOUNDARY_REFLECT ? PHYSICS_WALL
                                                 : PHYSICS_OPEN;
        }
        /* A wall conducts unless the field slides along it at right angles. */
        if (!settings->traits.face_field || !settings->boundary[face].may_reflect ||
            problem->walls[face] == PHYSICS_FIELD_NORMAL)
            continue;
        step->faces.conducts[face] = flag;
        flag = flag_conductor(problem, place, along, face, flag);
    }
}
