#include "physics/core/tile.h"

#include "physics/core/simd.h"

static ptrdiff_t round_down(ptrdiff_t index) { return index & -(ptrdiff_t)LANES; }
static ptrdiff_t round_up(ptrdiff_t index) { return round_down(index + LANES - 1); }

/* Row by row, or as one aligned stretch that runs through the ghost cells between the rows. Rows must save
 * something, since each has a cost of its own, and their vectors may straddle cache lines. */
static struct span cover(const struct physics *physics, ptrdiff_t first, ptrdiff_t length, ptrdiff_t rows) {
    ptrdiff_t pitch = physics->neighbour[1];
    ptrdiff_t stretch = round_up(first + (rows - 1) * pitch + length) - round_down(first);
    if (round_up(length) <= pitch && 9 * rows * round_up(length) < 8 * stretch)
        return (struct span){first, length, rows, pitch};
    return (struct span){round_down(first), stretch, 1, stretch};
}

struct span plane_cells(const struct physics *physics, int margin) {
    int rows = physics->equations.dimensions > 1 ? margin : 0;
    return cover(physics, -rows * physics->neighbour[1] - margin, physics->block[0] + 2 * margin,
                 physics->block[1] + 2 * rows);
}

struct span plane_faces(const struct physics *physics, int axis) {
    return cover(physics, 0, physics->block[0] + (axis == 0), physics->block[1] + (axis == 1));
}

struct span plane_wide_faces(const struct physics *physics, int axis, int along, int across) {
    int columns = axis == 0 ? along : across, rows = axis == 1                           ? along
                                                     : physics->equations.dimensions > 1 ? across
                                                                                         : 0;
    return cover(physics, -rows * physics->neighbour[1] - columns,
                 physics->block[0] + (axis == 0) + 2 * columns, physics->block[1] + (axis == 1) + 2 * rows);
}

struct span plane_nodes(const struct physics *physics, int margin) {
    return cover(physics, -margin * physics->neighbour[1] - margin, physics->block[0] + 1 + 2 * margin,
                 physics->block[1] + 1 + 2 * margin);
}

void plane_to_primitive(const struct physics *physics, int k, int margin) {
    int rows = physics->equations.dimensions > 1 ? margin : 0;
    ptrdiff_t first = round_down(-rows * physics->neighbour[1] - physics->ghosts);
    ptrdiff_t end = round_up((physics->block[1] + rows) * physics->neighbour[1] - physics->ghosts);
    struct strip cells = strip_shift(plane_of_tile(physics, k), first);
    physics->equations.system->to_primitive(&physics->equations, cells, end - first, cells);
}
