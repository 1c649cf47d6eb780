/* A block's face is quartered again and again. Each square takes the groups whose potential is smooth across
 * it, by interpolation, and hands the rest down. */
#include "src/poisson/isolated/boundary_potential.h"

#include "amr/support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The error that one group may bring, in the units of the tree, is at most the first, and at most the second
 * over the square of the cells across. So it falls at second order. */
static const double MOST_ERROR = 5e-5, ERROR = 0.2;

/* A square is interpolated from Chebyshev's points, unless it has no more cells than those. */
enum { NODES = 4 };
static const double NODE[NODES] = {-0.9238795325112867, -0.3826834323650898, 0.3826834323650898,
                                   0.9238795325112867};
_Static_assert(NODES *NODES == STENCIL_POINTS, "a square is what the kernel takes");

struct sheet {
    const struct mass_tree *tree;
    int level, face, along[2]; /* the axes that it spans */
    double error, spread[3];
    struct view values;

    struct group *waiting; /* a stack of those that squares have handed down */
    struct multipole *taken;
    size_t waiting_count, waiting_capacity, taken_count, taken_capacity;
};

struct square {
    struct box cells;
    double middle[3], half[3]; /* of the span from its first point to its last */
    double reach;              /* the square of the larger half */
    bool is_last;
};

/* Of the centre of a cell's face. */
static double position_of(const struct sheet *sheet, int axis, int cell) {
    const struct whole *whole = &sheet->tree->whole;
    const int64_t halves = 2 * ((whole->first[axis] << sheet->level) + cell);
    return whole_position(whole, axis, halves + (axis == sheet->face / 2 ? 2 * (sheet->face % 2) : 1),
                          whole->cells[axis] << sheet->level);
}

static struct square square_of(const struct sheet *sheet, struct box cells) {
    struct square square = {cells, .is_last = box_cells(cells) <= STENCIL_POINTS};
    for (int axis = 0; axis < 3; axis++) {
        const double low = position_of(sheet, axis, cells.low[axis]),
                     high = position_of(sheet, axis, cells.high[axis] - 1);
        square.middle[axis] = 0.5 * (low + high);
        square.half[axis] = 0.5 * (high - low);
        square.reach = fmax(square.reach, square.half[axis] * square.half[axis]);
    }
    return square;
}

/* The first term that an expansion lacks is about the mass times its size cubed over the distance to the
 * fourth. One size is taken to be that of its box, because a little mass far out counts for much. Close by,
 * the error is a tenth of the potential, and nothing is gained from parts that are smaller than a cell. */
static bool needs_splitting(const struct sheet *sheet, const struct group *group, double distance) {
    const double mass = group->pole.mass, extent = group->pole.extent, allowed = sheet->error * sheet->error;
    if (group->tier > 0) {
        const double term = mass * extent / (distance * distance);
        return distance <= group->size || term * term * group->size > allowed;
    }
    return distance < 4 * extent && 0.01 * mass * mass > allowed * distance &&
           extent > (sheet->spread[0] + sheet->spread[1]) + sheet->spread[2];
}

/* Distances and sizes are all squares. Errors of interpolation tend to add up, so they get a fifth of the
 * allowance. */
static void sort_group(struct sheet *sheet, const struct square *square, const struct group *group) {
    double gaps[3];
    for (int axis = 0; axis < 3; axis++) {
        const double gap = fabs(group->pole.centre[axis] - square->middle[axis]) - square->half[axis];
        gaps[axis] = gap > 0 ? gap * gap : 0;
    }
    const double gap = (gaps[0] + gaps[1]) + gaps[2],
                 distance = gap > group->pole.extent ? gap : group->pole.extent,
                 ratio = square->reach / distance, term = 0.5 * group->pole.mass * (ratio * ratio);
    const bool splits = needs_splitting(sheet, group, distance);
    if (splits && (square->is_last || group->size > 0.25 * square->reach)) {
        struct group parts[8];
        for (int n = mass_tree_split(sheet->tree, group, parts); n-- > 0;)
            sort_group(sheet, square, &parts[n]);
    } else if (!splits && (square->is_last || term * term < sheet->error * sheet->error * distance)) {
        sheet->taken =
            memory_grow(sheet->taken, sheet->taken_count, &sheet->taken_capacity, sizeof *sheet->taken);
        sheet->taken[sheet->taken_count++] = group->pole;
    } else {
        sheet->waiting =
            memory_grow(sheet->waiting, sheet->waiting_count, &sheet->waiting_capacity, sizeof *group);
        sheet->waiting[sheet->waiting_count++] = *group;
    }
}

static void sum_taken(const struct sheet *sheet, double points[3][STENCIL_POINTS],
                      double sums[STENCIL_POINTS]) {
    sheet->tree->domain->stencils->potential(sheet->taken, sheet->taken_count,
                                             (const double *[3]){points[0], points[1], points[2]},
                                             sheet->spread, sums);
}

static void add_directly(const struct sheet *sheet, struct box cells) {
    double points[3][STENCIL_POINTS] = {0}, sums[STENCIL_POINTS];
    int count = 0;
    FOR_EACH_CELL(cells, i, j, k) {
        for (int axis = 0; axis < 3; axis++)
            points[axis][count] = position_of(sheet, axis, (int[3]){i, j, k}[axis]);
        count++;
    }
    sum_taken(sheet, points, sums);
    count = 0;
    FOR_EACH_CELL(cells, i, j, k) * view_at(&sheet->values, i, j, k) += sums[count++];
}

static void find_weights(int cell, int cells, double weights[NODES]) {
    const double x = cells > 1 ? (2 * cell + 1.0 - cells) / (cells - 1) : 0;
    for (int n = 0; n < NODES; n++) {
        const double other = NODE[n ^ 1] * NODE[n ^ 1];
        weights[n] = (x + NODE[n]) * (x * x - other) / (2 * NODE[n] * (NODE[n] * NODE[n] - other));
    }
}

static void add_interpolated(const struct sheet *sheet, const struct square *square) {
    const int a = sheet->along[0], b = sheet->along[1], width = square->cells.high[a] - square->cells.low[a],
              height = square->cells.high[b] - square->cells.low[b];
    double points[3][STENCIL_POINTS], sums[STENCIL_POINTS], along_a[NODES], along_b[NODES];
    for (int axis = 0; axis < 3; axis++)
        for (int n = 0; n < STENCIL_POINTS; n++)
            points[axis][n] =
                square->middle[axis] + square->half[axis] * NODE[axis == a ? n % NODES : n / NODES];
    sum_taken(sheet, points, sums);
    double *first = view_first(&sheet->values, square->cells);
    for (int j = 0; j < height; j++) {
        find_weights(j, height, along_b);
        for (int i = 0; i < width; i++) {
            double value = 0;
            find_weights(i, width, along_a);
            for (int n = 0; n < STENCIL_POINTS; n++)
                value += stencil_quantise(along_a[n % NODES] * along_b[n / NODES] * sums[n],
                                          STENCIL_POTENTIAL_BOUND);
            first[i * view_next(&sheet->values, a) + j * view_next(&sheet->values, b)] += value;
        }
    }
}

/* From the waiting groups after `first`. An odd width leaves its middle row by itself, so that a mirror image
 * is cut alike. */
static void add_square(struct sheet *sheet, struct box cells, size_t first) {
    const struct square square = square_of(sheet, cells);
    const size_t end = sheet->waiting_count;
    sheet->taken_count = 0;
    for (size_t n = first; n < end; n++) {
        const struct group group = sheet->waiting[n]; /* the stack may move */
        sort_group(sheet, &square, &group);
    }
    if (square.is_last)
        add_directly(sheet, cells);
    else if (sheet->taken_count > 0)
        add_interpolated(sheet, &square);
    struct box middle = cells;
    for (int axis = 0; axis < 3; axis++) {
        const int width = cells.high[axis] - cells.low[axis], half = width > NODES ? width / 2 : 0;
        middle.low[axis] += half;
        middle.high[axis] -= half;
    }
    for (int number = 0, face; number < 27 && sheet->waiting_count > end; number++) {
        struct box part = cells;
        box_cut_part(&part, middle, number, &face);
        if (box_cells(part) > 0) add_square(sheet, part, end);
    }
    sheet->waiting_count = end;
}

/* The value on a face stands for the mean of the two cells that it parts, so it is spread over those. */
void boundary_potential_fill(const struct mass_tree *tree, int level, struct box block, int face,
                             double *values) {
    const int64_t *cells = tree->whole.cells;
    const double across = ldexp(cbrt((double)cells[0] * (double)cells[1] * (double)cells[2]), level);
    const struct box beside = box_face_layer(block, face, 0);
    struct sheet sheet = {tree,
                          level,
                          face,
                          {face / 2 == 0, face / 2 == 2 ? 1 : 2},
                          fmin(MOST_ERROR, ERROR / (across * across)),
                          .values = view_dense(values, beside)};
    for (int axis = 0; axis < 3; axis++) {
        const double width = tree->whole.side[axis] / (double)(cells[axis] << level);
        sheet.spread[axis] = width * width / (axis == face / 2 ? 3 : 12);
    }
    memset(values, 0, box_cells(beside) * sizeof *values);
    sheet.waiting = memory_grow(NULL, 0, &sheet.waiting_capacity, sizeof *sheet.waiting);
    sheet.waiting[sheet.waiting_count++] = mass_tree_root(tree);
    add_square(&sheet, beside, 0);
    for (size_t n = 0; n < box_cells(beside); n++) values[n] *= tree->unit;
    free(sheet.waiting);
    free(sheet.taken);
}
