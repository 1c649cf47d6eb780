#include "amr/mesh/view.h"

#include "amr/support/wide.h"

#include <string.h>

/* The compiler would not make the moves of a memcpy as wide. */
static inline __attribute__((always_inline)) void copy_row(double *to, const double *from, ptrdiff_t count) {
    typedef double four __attribute__((vector_size(4 * sizeof(double)), aligned(sizeof(double))));
    ptrdiff_t i = 0;
    for (; i + 4 <= count; i += 4) *(four *)(to + i) = *(const four *)(from + i);
    if (count & 2) memcpy(to + i, from + i, 2 * sizeof *to);
    if (count & 1) to[count - 1] = from[count - 1];
}

static inline __attribute__((always_inline)) void copy_rows(const struct view *to, const struct view *from,
                                                            struct box box, int variables, ptrdiff_t width) {
    int rows = box.high[1] - box.low[1], planes = box.high[2] - box.low[2];
    ptrdiff_t to_row = to->row, from_row = from->row;
    double *first_target = view_first(to, box);
    const double *first_source = view_first(from, box);
    for (int v = 0; v < variables; v++)
        for (int k = 0; k < planes; k++) {
            double *target = first_target + v * to->variable + k * to->plane;
            const double *source = first_source + v * from->variable + k * from->plane;
            for (int j = 0; j < rows; j++) copy_row(target + j * to_row, source + j * from_row, width);
        }
}

/* Rows are short, so a call to memcpy would cost more than the copy. The usual widths of ghost layers and
 * blocks get loops of their own, in which it becomes a few moves. */
WIDE void view_copy(const struct view *to, const struct view *from, struct box box, int variables) {
    if (box_cells(box) == 0) return;
    ptrdiff_t width = box.high[0] - box.low[0];
    switch (width) {
    case 1:
        copy_rows(to, from, box, variables, 1);
        break;
    case 2:
        copy_rows(to, from, box, variables, 2);
        break;
    case 3:
        copy_rows(to, from, box, variables, 3);
        break;
    case 4:
        copy_rows(to, from, box, variables, 4);
        break;
    case 5:
        copy_rows(to, from, box, variables, 5);
        break;
    case 8:
        copy_rows(to, from, box, variables, 8);
        break;
    case 16:
        copy_rows(to, from, box, variables, 16);
        break;
    case 32:
        copy_rows(to, from, box, variables, 32);
        break;
    default:
        copy_rows(to, from, box, variables, width);
    }
}

/* The lengths of the parts of a row. */
struct row_parts {
    int ghosts, width, middles;
};

static inline __attribute__((always_inline)) void copy_rows_with_ends(const struct view *to,
                                                                      const struct view *from, struct box box,
                                                                      int variables, struct row_parts parts) {
    int rows = box.high[1] - box.low[1], planes = box.high[2] - box.low[2],
        length = parts.middles * parts.width;
    const struct view target = *to, before = from[0], middle = from[1], last = from[parts.middles],
                      after = from[parts.middles + 1];
    int x = box.low[0], y = box.low[1], z = box.low[2];
    double *first = view_at(&target, x, y, z);
    const double *first_before = view_at(&before, x - parts.ghosts, y, z),
                 *first_middle = view_at(&middle, x, y, z),
                 *first_last = view_at(&last, x + length - parts.width, y, z),
                 *first_after = view_at(&after, x + length, y, z);
    for (int v = 0; v < variables; v++)
        for (int k = 0; k < planes; k++) {
            double *row = first + v * target.variable + k * target.plane;
            const double *left = first_before + v * before.variable + k * before.plane,
                         *centre = first_middle + v * middle.variable + k * middle.plane,
                         *second = first_last + v * last.variable + k * last.plane,
                         *right = first_after + v * after.variable + k * after.plane;
            for (int j = 0; j < rows; j++, row += target.row) {
                copy_row(row - parts.ghosts, left + j * before.row, parts.ghosts);
                copy_row(row, centre + j * middle.row, parts.width);
                if (parts.middles == 2) copy_row(row + parts.width, second + j * last.row, parts.width);
                copy_row(row + length, right + j * after.row, parts.ghosts);
            }
        }
}

static inline __attribute__((always_inline)) void copy_any_rows_with_ends(const struct view *to,
                                                                          const struct view *from,
                                                                          int middles, struct box box,
                                                                          int variables, int ghosts) {
    int width = box.high[0] - box.low[0];
    if (width == 8 && middles == 1)
        copy_rows_with_ends(to, from, box, variables, (struct row_parts){ghosts, 8, 1});
    else if (width == 8)
        copy_rows_with_ends(to, from, box, variables, (struct row_parts){ghosts, 8, 2});
    else if (width == 16 && middles == 1)
        copy_rows_with_ends(to, from, box, variables, (struct row_parts){ghosts, 16, 1});
    else if (width == 16)
        copy_rows_with_ends(to, from, box, variables, (struct row_parts){ghosts, 16, 2});
    else
        copy_rows_with_ends(to, from, box, variables, (struct row_parts){ghosts, width, middles});
}

WIDE void view_copy_with_ends(const struct view *to, const struct view *from, int middles, struct box box,
                              int ghosts, int variables) {
    if (ghosts == 1)
        copy_any_rows_with_ends(to, from, middles, box, variables, 1);
    else if (ghosts == 2)
        copy_any_rows_with_ends(to, from, middles, box, variables, 2);
    else if (ghosts == 4)
        copy_any_rows_with_ends(to, from, middles, box, variables, 4);
    else if (ghosts == 5)
        copy_any_rows_with_ends(to, from, middles, box, variables, 5);
    else
        copy_any_rows_with_ends(to, from, middles, box, variables, ghosts);
}

bool view_has_same_bits(const struct view *view, const struct view *other, struct box box) {
    uint64_t differences = 0;
    FOR_EACH_CELL(box, i, j, k) {
        uint64_t bits[2];
        memcpy(&bits[0], view_at(view, i, j, k), sizeof *bits);
        memcpy(&bits[1], view_at(other, i, j, k), sizeof *bits);
        differences |= bits[0] ^ bits[1];
    }
    return differences == 0;
}

/* Every symmetry of a square maps diagonals to diagonals. */
static inline double sum_of_square(const double *corner, ptrdiff_t row) {
    return (corner[0] + corner[row + 1]) + (corner[1] + corner[row]);
}

static void restrict_row(double *mean, const double *child, const struct view *fine, ptrdiff_t count,
                         int dimensions) {
    ptrdiff_t row = fine->row, plane = fine->plane;
    if (dimensions == 0) mean[0] = child[0];
    if (dimensions == 1)
        for (ptrdiff_t i = 0; i < count; i++) mean[i] = 0.5 * (child[2 * i] + child[2 * i + 1]);
    if (dimensions == 2)
        for (ptrdiff_t i = 0; i < count; i++) mean[i] = 0.25 * sum_of_square(child + 2 * i, row);
    if (dimensions == 3)
        for (ptrdiff_t i = 0; i < count; i++)
            mean[i] = 0.125 * (sum_of_square(child + 2 * i, row) + sum_of_square(child + 2 * i + plane, row));
}

WIDE void view_restrict(const struct view *coarse, const struct view *fine, struct box box, int dimensions,
                        int variables) {
    for (int v = 0; v < variables; v++)
        for (int k = box.low[2]; k < box.high[2]; k++)
            for (int j = box.low[1]; j < box.high[1]; j++)
                restrict_row(view_at(coarse, box.low[0], j, k) + v * coarse->variable,
                             view_at(fine, 2 * box.low[0], 2 * j, 2 * k) + v * fine->variable, fine,
                             box.high[0] - box.low[0], dimensions);
}
