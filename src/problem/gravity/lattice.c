#include "src/problem/gravity/lattice.h"

#include "amr/support/wide.h"

#include <string.h>

struct lattice lattice_of_block(const struct grid *grid, int order) {
    return (struct lattice){{grid->block[0], grid->block[1], grid->block[2]},
                            order > 2 ? (1U << grid->dimensions) - 1 : 0};
}

struct lattice lattice_of_faces(struct lattice cells, int axis) {
    cells.size[axis]++;
    cells.axes &= ~(1U << axis);
    return cells;
}

size_t lattice_room(struct lattice cells, int dimensions) {
    size_t room = 0;
    for (int axis = 0; axis < dimensions; axis++) {
        const size_t count = lattice_count(lattice_of_faces(cells, axis));
        if (count > room) room = count;
    }
    return room;
}

static ptrdiff_t stride_of(struct lattice lattice, int axis) {
    return (ptrdiff_t)(axis > 0 ? lattice.size[0] : 1) * (axis > 1 ? lattice.size[1] : 1);
}

static bool has_differences(struct lattice lattice, int axis) {
    return lattice.axes >> axis & 1 && lattice.size[axis] >= 4;
}

/* At an end, from which the next values lie `inwards`. */
static double at_end(const double *value, ptrdiff_t inwards, bool second) {
    const double near = value[inwards] - value[0], far = value[2 * inwards] - value[inwards];
    if (second) return 2 * (far - near) - ((value[3 * inwards] - value[2 * inwards]) - far);
    return (inwards > 0 ? 0.5 : -0.5) * (3 * near - far);
}

/* The centred first difference, or the `second`. One pass runs straight through the ends, which are then set.
 */
static void find_differences(struct lattice lattice, int axis, bool second, const double *restrict values,
                             double *restrict result) {
    const ptrdiff_t next = stride_of(lattice, axis), line = next * lattice.size[axis],
                    count = (ptrdiff_t)lattice_count(lattice);
    if (second)
        for (ptrdiff_t i = next; i < count - next; i++)
            result[i] = (values[i + next] + values[i - next]) - 2 * values[i];
    else
        for (ptrdiff_t i = next; i < count - next; i++)
            result[i] = 0.5 * (values[i + next] - values[i - next]);
    for (ptrdiff_t first = 0; first < count; first += line)
        for (ptrdiff_t i = first, last = first + line - next; i < first + next; i++, last++) {
            result[i] = at_end(values + i, next, second);
            result[last] = at_end(values + last, -next, second);
        }
}

WIDE void lattice_average_product(struct lattice lattice, const double *averages, const double *centres,
                                  const double *trust, double *result, double *scratch) {
    const size_t count = lattice_count(lattice);
    double *restrict slope = scratch, *restrict other_slope = slope + count,
                     *restrict bend = other_slope + count, *restrict sum = result;
    memset(sum, 0, count * sizeof *sum);
    for (int axis = 0; axis < 3; axis++) {
        if (!has_differences(lattice, axis)) continue;
        find_differences(lattice, axis, false, averages, slope);
        find_differences(lattice, axis, false, centres, other_slope);
        find_differences(lattice, axis, true, centres, bend);
        for (size_t i = 0; trust && i < count; i++) slope[i] *= trust[i];
        for (size_t i = 0; i < count; i++)
            sum[i] += (averages[i] * bend[i] + 2 * slope[i] * other_slope[i]) * (1.0 / 24);
    }
    for (size_t i = 0; i < count; i++) sum[i] += averages[i] * centres[i];
}

WIDE void lattice_add_faces(struct lattice cells, int axis, const double *faces, double weight,
                            double lower_sign, double *sums) {
    const ptrdiff_t next = stride_of(cells, axis), line = next * cells.size[axis];
    for (const double *end = sums + lattice_count(cells); sums < end; sums += line, faces += line + next)
        for (ptrdiff_t i = 0; i < line; i++) sums[i] += weight * (faces[i + next] + lower_sign * faces[i]);
}

WIDE void lattice_average_faces(struct lattice cells, int axis, const double *faces, const double *trust,
                                double *result, double *scratch) {
    const size_t count = lattice_count(cells);
    memset(result, 0, count * sizeof *result);
    lattice_add_faces(cells, axis, faces, 0.5, 1, result);
    if (!has_differences(cells, axis)) return;
    find_differences(cells, axis, true, result, scratch);
    for (size_t i = 0; i < count; i++) result[i] -= trust[i] * scratch[i] * (1.0 / 12);
}
