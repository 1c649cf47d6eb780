#include "src/poisson/multigrid/resample.h"

#include "amr/support/memory.h"
#include "src/poisson/multigrid/layout.h"

#include <stdlib.h>

/* Along an axis, a value comes from two neighbours, or from one if `next` is 0. The weights are quotients of
 * whole numbers, so a mirror image has the same two. */
struct pair {
    int first, next;
    double weight[2];
};

typedef struct pair pair_finder(int64_t cell, int64_t cells, int64_t source_cells);

static struct pair pair_of(int64_t first, int64_t second_share, int64_t whole) {
    return (struct pair){
        (int)first,
        second_share > 0,
        {(double)(whole - second_share) / (double)whole, (double)second_share / (double)whole}};
}

static struct pair interpolated(int64_t cell, int64_t cells, int64_t source_cells) {
    const int64_t place = (2 * cell + 1) * source_cells - cells, first = floor_divide_wide(place, 2 * cells);
    return pair_of(first, place - first * 2 * cells, 2 * cells);
}

/* For cells that are no wider than the source's. */
static struct pair overlapped(int64_t cell, int64_t cells, int64_t source_cells) {
    const int64_t first = cell * source_cells / cells,
                  excess = (cell + 1) * source_cells - (first + 1) * cells;
    return pair_of(first, excess > 0 ? excess : 0, source_cells);
}

struct box resample_reach(const int coarse_cells[3], struct box box, const int fine_cells[3]) {
    for (int axis = 0; axis < 3; axis++) {
        const struct pair last = interpolated(box.high[axis] - 1, fine_cells[axis], coarse_cells[axis]);
        box.low[axis] = interpolated(box.low[axis], fine_cells[axis], coarse_cells[axis]).first;
        box.high[axis] = last.first + last.next + 1;
    }
    return box;
}

/* Diagonal neighbours are added first, which rounds alike under a mirror and under the swap of x and y. */
static double in_plane(const double *values, ptrdiff_t row, const struct pair *x, const struct pair *y) {
    const ptrdiff_t right = x->next, up = y->next * row;
    return (x->weight[0] * y->weight[0] * values[0] + x->weight[1] * y->weight[1] * values[right + up]) +
           (x->weight[1] * y->weight[0] * values[right] + x->weight[0] * y->weight[1] * values[up]);
}

static void add_resampled(const struct view *to, const int cells[3], struct box box, const struct view *from,
                          const int source_cells[3], pair_finder *find) {
    const int width = box.high[0] - box.low[0];
    struct pair *along_x = memory_resize(NULL, (size_t)width, sizeof *along_x);
    for (int i = 0; i < width; i++) along_x[i] = find(box.low[0] + i, cells[0], source_cells[0]);
    for (int k = box.low[2]; k < box.high[2]; k++) {
        const struct pair z = find(k, cells[2], source_cells[2]);
        for (int j = box.low[1]; j < box.high[1]; j++) {
            const struct pair y = find(j, cells[1], source_cells[1]);
            const double *row = view_at(from, along_x->first, y.first, z.first);
            double *result = view_at(to, box.low[0], j, k);
            for (int i = 0; i < width; i++) {
                const double *lower = row + (along_x[i].first - along_x->first);
                const double value = in_plane(lower, from->row, &along_x[i], &y);
                result[i] += z.next ? z.weight[0] * value + z.weight[1] * in_plane(lower + from->plane,
                                                                                   from->row, &along_x[i], &y)
                                    : value;
            }
        }
    }
    free(along_x);
}

void resample_prolong(const struct view *fine, const int fine_cells[3], struct box box,
                      const struct view *coarse, const int coarse_cells[3]) {
    add_resampled(fine, fine_cells, box, coarse, coarse_cells, interpolated);
}

/* Half a coarse cell overlaps at most two fine ones. */
void resample_restrict(const struct view *coarse, const int coarse_cells[3], struct box box,
                       const struct view *fine, const int fine_cells[3], int dimensions) {
    struct box halves = box;
    int cells[3] = {1, 1, 1};
    for (int axis = 0; axis < dimensions && axis < 3; axis++) {
        halves.low[axis] *= 2;
        halves.high[axis] *= 2;
        cells[axis] = 2 * coarse_cells[axis];
    }
    const struct view children = view_dense(memory_zeroed(box_cells(halves), sizeof(double)), halves);
    add_resampled(&children, cells, halves, fine, fine_cells, overlapped);
    view_restrict(coarse, &children, box, dimensions, 1);
    free(children.data);
}
