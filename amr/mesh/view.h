/* Boxes of cells, and strided windows onto the states that they hold. Views borrow their data. */
#ifndef FVAMR_AMR_MESH_VIEW_H
#define FVAMR_AMR_MESH_VIEW_H

#include "amr/mesh/grid.h"

/* From `low` up to but not including `high`. */
struct box {
    int low[3], high[3];
};

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are the names of the variables declared
#define FOR_EACH_CELL(box, i, j, k)                                                                          \
    for (int k = (box).low[2]; (k) < (box).high[2]; (k)++)                                                   \
        for (int j = (box).low[1]; (j) < (box).high[1]; (j)++)                                               \
            for (int i = (box).low[0]; (i) < (box).high[0]; (i)++)
// NOLINTEND(bugprone-macro-parentheses)

static inline struct box box_of_cell(int i, int j, int k) {
    return (struct box){{i, j, k}, {i + 1, j + 1, k + 1}};
}

static inline size_t box_cells(struct box box) {
    size_t cells = 1;
    for (int axis = 0; axis < 3; axis++)
        cells *= box.high[axis] > box.low[axis] ? (size_t)(box.high[axis] - box.low[axis]) : 0;
    return cells;
}

static inline struct box box_intersect(struct box box, struct box other) {
    for (int axis = 0; axis < 3; axis++) {
        if (other.low[axis] > box.low[axis]) box.low[axis] = other.low[axis];
        if (other.high[axis] < box.high[axis]) box.high[axis] = other.high[axis];
    }
    return box;
}

/* The least box that holds both. */
static inline struct box box_around(struct box box, struct box other) {
    for (int axis = 0; axis < 3; axis++) {
        if (other.low[axis] < box.low[axis]) box.low[axis] = other.low[axis];
        if (other.high[axis] > box.high[axis]) box.high[axis] = other.high[axis];
    }
    return box;
}

/* The part of a box that is below, within or above an inner one along each axis, by the digits of a number to
 * base 3. `face` gets the last that it lies beyond. Returns beyond how many. */
static inline int box_cut_part(struct box *box, struct box inner, int number, int *face) {
    int beyond = 0;
    for (int axis = 0; axis < 3; axis++, number /= 3) {
        const int edges[] = {box->low[axis], inner.low[axis], inner.high[axis], box->high[axis]};
        box->low[axis] = edges[number % 3];
        box->high[axis] = edges[number % 3 + 1];
        if (number % 3 != 1) *face = 2 * axis + number % 3 / 2, beyond++;
    }
    return beyond;
}

static inline bool box_contains(struct box box, struct box inner) {
    return box_cells(box_intersect(box, inner)) == box_cells(inner);
}

static inline struct box box_grow(struct box box, int dimensions, int cells) {
    for (int axis = 0; axis < 3; axis++) {
        box.low[axis] -= axis < dimensions ? cells : 0;
        box.high[axis] += axis < dimensions ? cells : 0;
    }
    return box;
}

/* The layer of cells that lies `out` beyond a face of a box. With 0 it is the box's own outermost. */
static inline struct box box_face_layer(struct box box, int face, int out) {
    const int axis = face / 2;
    box.low[axis] = face % 2 ? box.high[axis] - 1 + out : box.low[axis] - out;
    box.high[axis] = box.low[axis] + 1;
    return box;
}

static inline int floor_divide(int number, int divisor) {
    return number >= 0 ? number / divisor : -((divisor - 1 - number) / divisor);
}

/* The box of larger cells, each `size` of these, that covers it. */
static inline struct box box_coarsen_by(struct box box, const int size[3]) {
    for (int axis = 0; axis < 3; axis++) {
        box.low[axis] = floor_divide(box.low[axis], size[axis]);
        box.high[axis] = floor_divide(box.high[axis] - 1, size[axis]) + 1;
    }
    return box;
}

/* The parents of its cells. An unused axis spans cell 0 alone, which stays as it is. */
static inline struct box box_coarsen(struct box box) { return box_coarsen_by(box, (int[3]){2, 2, 2}); }

/* The cells of the block at a position, numbered across its whole level. */
static inline struct box box_of_block(const struct grid *grid, const int position[3]) {
    struct box box;
    for (int axis = 0; axis < 3; axis++) {
        box.low[axis] = position[axis] * grid->block[axis];
        box.high[axis] = box.low[axis] + grid->block[axis];
    }
    return box;
}

/* Likewise of the 2^d siblings whose first is at a position. */
static inline struct box box_of_family(const struct grid *grid, const int position[3]) {
    struct box box = box_of_block(grid, position);
    for (int axis = 0; axis < grid->dimensions; axis++) box.high[axis] += grid->block[axis];
    return box;
}

/* A block's cells, numbered from its own corner. */
static inline struct box box_of_shape(const struct grid *grid) { return box_of_block(grid, (int[3]){0}); }

/* `data` points at the first variable of the cell `anchor`. */
struct view {
    double *data;
    int anchor[3];
    ptrdiff_t row, plane, variable;
};

static inline double *view_at(const struct view *view, int i, int j, int k) {
    return view->data +
           ((i - view->anchor[0]) + (j - view->anchor[1]) * view->row + (k - view->anchor[2]) * view->plane);
}

/* At the lowest corner of a box. */
static inline double *view_first(const struct view *view, struct box box) {
    return view_at(view, box.low[0], box.low[1], box.low[2]);
}

/* The view whose first variable is a later one of this. */
static inline struct view view_from_variable(struct view view, int variable) {
    view.data += variable * view.variable;
    return view;
}

/* The offset to the next cell along an axis. */
static inline ptrdiff_t view_next(const struct view *view, int axis) {
    return axis == 0 ? 1 : axis == 1 ? view->row : view->plane;
}

/* Onto states that fill a box with no gaps, as a block's do. */
static inline struct view view_dense(double *data, struct box box) {
    ptrdiff_t row = box.high[0] - box.low[0], plane = row * (box.high[1] - box.low[1]);
    return (struct view){
        data, {box.low[0], box.low[1], box.low[2]}, row, plane, plane * (box.high[2] - box.low[2])};
}

/* The box of such a view. */
static inline struct box view_box(const struct view *dense) {
    const int *low = dense->anchor;
    return (struct box){{low[0], low[1], low[2]},
                        {low[0] + (int)dense->row, low[1] + (int)(dense->plane / dense->row),
                         low[2] + (int)(dense->variable / dense->plane)}};
}

/* The two must not overlap. */
void view_copy(const struct view *to, const struct view *from, struct box box, int variables);

/* Copies `box` from from[1], with 2 `middles` the like box after it along x from from[2], and the `ghosts`
 * cells before and after each such row from the first view and the last. That is quicker than separate
 * copies, which would each pass over the same cache lines. */
void view_copy_with_ends(const struct view *to, const struct view *from, int middles, struct box box,
                         int ghosts, int variables);

/* In their first variable. */
bool view_has_same_bits(const struct view *view, const struct view *other, struct box box);

/* Sets each cell of `box` to the mean of its children in `fine`, rounding alike under any mirror and
 * under the swap of x and y. With no dimensions it copies. */
void view_restrict(const struct view *coarse, const struct view *fine, struct box box, int dimensions,
                   int variables);

#endif
