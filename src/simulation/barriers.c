#include "src/simulation/barriers.h"

#include "amr/support/memory.h"
#include "src/problem/boundaries.h"
#include "src/problem/magnetic/nozzles.h"
#include "src/problem/rows.h"

static bool may_have_barriers(const struct coupling *coupling, int face) {
    const struct settings_face *side = &coupling->problem->settings->boundary[face];
    return (side->may_be_diode && coupling->problem->settings->traits.has_mass) ||
           (side->may_reflect && coupling->callbacks.amend_walls);
}

static bool may_have_nozzles(const struct settings *settings, int face) {
    return settings->traits.face_field && settings->boundary[face].may_be_inflow;
}

/* There is room for the faces and the nodes of a family, which are under 17 for each face of a block. */
void barriers_allocate(struct coupling *coupling) {
    const struct grid *grid = &coupling->problem->settings->grid;
    size_t flags = 0;
    for (int face = 0; face < 6; face++)
        flags += may_have_barriers(coupling, face) || may_have_nozzles(coupling->problem->settings, face)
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
                  at = axis == face / 2 ? face % 2 * last
                                        : row_wrap_or_clamp(grid, place.level, axis, node[axis], last);
        point[axis] = grid_position(grid, place.level, axis, at, -0.5);
    }
    return boundaries_kind_at(problem, face, point, place.time) == BOUNDARY_REFLECT;
}

/* A wall conducts unless the field slides along it at right angles. Returns the end of the flags. */
static uint8_t *flag_conductor(struct problem *problem, struct place place, const struct view *tile,
                               struct box nodes, int face, uint8_t *flags) {
    const struct grid *grid = &problem->settings->grid;
    const struct settings_face *side = &problem->settings->boundary[face];
    const bool conducts = side->may_reflect && problem->walls[face] != PHYSICS_FIELD_NORMAL;
    for (int axis = 0; axis < grid->dimensions && axis < 3; axis++) {
        nodes.low[axis] -= axis != face / 2;
        nodes.high[axis] += 2 * (axis != face / 2);
    }
    uint8_t *flag = flags;
    FOR_EACH_CELL(nodes, i, j, k) {
        *flag++ = conducts && (!side->formula || is_in_wall(problem, place, face, (int[3]){i, j, k}));
    }
    if (tile && side->may_be_inflow) nozzles_flag(problem, place, tile, face, nodes, flags);
    return flag;
}

/* Clears the ghost cells of the box that lie beyond one cell at a face of the domain. */
static void darken_beyond(const struct physics_traits *traits, const struct view *tile, struct box box,
                          int face, const int cell[3]) {
    const int axis = face / 2,
              depth = face % 2 ? box.high[axis] - 1 - cell[axis] : cell[axis] - box.low[axis];
    const ptrdiff_t outwards = (face % 2 ? 1 : -1) * view_next(tile, axis);
    double *inside = view_at(tile, cell[0], cell[1], cell[2]);
    for (int v = traits->radiation; physics_is_radiation(traits, v); v++)
        for (int n = 1; n <= depth; n++) inside[v * tile->variable + n * outwards] = 0;
}

void barriers_darken(struct problem *problem, const struct physics *physics, struct place place,
                     struct box cells) {
    const struct settings *settings = problem->settings;
    const struct grid *grid = &settings->grid;
    const struct view tile = problem_tile(physics, cells);
    const struct box box = box_grow(cells, grid->dimensions, settings->traits.ghosts);
    for (int face = 0; face < 6; face++) {
        const struct box along = boundaries_cells_along(grid, place.level, box, face);
        if (!settings->boundary[face].may_be_diode || box_cells(along) == 0) continue;
        FOR_EACH_CELL(along, i, j, k) {
            int cell[3] = {i, j, k};
            row_bring_inside(grid, place.level, cell);
            if (boundaries_kind_beside(problem, place.level, face, cell, place.time) == BOUNDARY_DIODE)
                darken_beyond(&settings->traits, &tile, box, face, (int[3]){i, j, k});
        }
    }
}

/* Returns the end of the flags. */
static uint8_t *flag_barriers(const struct coupling *coupling, struct place place, struct box along, int face,
                              uint8_t *flag, struct physics_step *step) {
    struct problem *problem = coupling->problem;
    step->barriers[face] = flag;
    step->wall_flips[face] = coupling->callbacks.wall_flips[face];
    step->ties_field[face] = problem->settings->traits.magnetic && problem->walls[face] == PHYSICS_FIELD_TIED;
    FOR_EACH_CELL(along, i, j, k) {
        const enum boundary_kind kind =
            boundaries_kind_beside(problem, place.level, face, (int[3]){i, j, k}, place.time);
        *flag++ = kind == BOUNDARY_DIODE     ? PHYSICS_DIODE
                  : kind == BOUNDARY_REFLECT ? PHYSICS_WALL
                                             : PHYSICS_OPEN;
    }
    return flag;
}

void barriers_describe(const struct coupling *coupling, struct place place, struct box cells,
                       const struct view *tile, struct physics_step *step) {
    const struct settings *settings = coupling->problem->settings;
    uint8_t *flag = coupling->barriers;
    for (int face = 0; flag && face < 6; face++) {
        if (!boundaries_touch(&settings->grid, place.level, cells, face)) continue;
        const struct box along = box_face_layer(cells, face, 0);
        const bool has_barriers = may_have_barriers(coupling, face);
        if (has_barriers) flag = flag_barriers(coupling, place, along, face, flag, step);
        if (!(has_barriers && settings->traits.face_field) && !may_have_nozzles(settings, face)) continue;
        step->faces.conducts[face] = flag;
        flag = flag_conductor(coupling->problem, place, tile, along, face, flag);
    }
}
