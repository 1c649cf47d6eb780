#include "src/poisson/isolated/boundary_potential.h"

#include "amr/support/memory.h"
#include "src/poisson/isolated/mass_tree.h"
#include "src/poisson/multigrid/layout.h"

#include <math.h>
#include <stdlib.h>

/* The points are summed in squares, and interpolated by polynomials through so many along each axis. */
enum { SQUARE = 4, NODES = 6 };
_Static_assert(SQUARE *SQUARE == STENCIL_POINTS, "a square is what the kernel takes");

/* There is a point for every two root cells, within these bounds for a cube and along any axis. */
static const double LEAST_ACROSS = 32, MOST_ACROSS = 64, MOST_ALONG = 512;

/* The error that one group may bring, times the square of the points across. So it falls at second order. */
static const double ERROR = 0.05;

struct boundary_potential {
    const struct poisson_domain *domain;
    struct whole whole;
    struct mass_tree *tree;
    double error, unit; /* of the values */

    /* The points are the centres of so many equal parts of each side of the whole. Only those over the domain
     * have a value. */
    int points[3];
    struct box known;
    struct view faces[6];
    double *values;
    size_t count;
};

struct boundary_potential *boundary_potential_create(const struct poisson_domain *domain) {
    struct boundary_potential *boundary = memory_zeroed(1, sizeof *boundary);
    *boundary = (struct boundary_potential){domain, whole_of(domain), .tree = mass_tree_create(domain)};
    const struct whole *whole = &boundary->whole;
    const double cells = (double)whole->cells[0] * (double)whole->cells[1] * (double)whole->cells[2],
                 across = fmin(fmax(floor(cbrt(cells) / 2 + 0.25), LEAST_ACROSS), MOST_ACROSS);
    boundary->error = ERROR / (across * across);
    for (int axis = 0; axis < 3; axis++) {
        const double along = fmin(whole_cubes_along(whole, axis, across), MOST_ALONG);
        const int half = SQUARE * (int)ceil(along / (2 * SQUARE) - 1e-3);
        boundary->points[axis] = 2 * half;
        boundary->known.low[axis] = domain->open[2 * axis] ? 0 : half;
        boundary->known.high[axis] = domain->open[2 * axis + 1] ? 2 * half : half;
    }
    for (int face = 0; face < 6; face++) {
        if (domain->open[face])
            boundary->faces[face] = view_dense(NULL, box_face_layer(boundary->known, face, 0));
        boundary->count += (size_t)boundary->faces[face].variable;
    }
    double *next = boundary->values = memory_doubles(boundary->count);
    for (int face = 0; face < 6; next += boundary->faces[face++].variable) boundary->faces[face].data = next;
    return boundary;
}

void boundary_potential_destroy(struct boundary_potential *boundary) {
    if (!boundary) return;
    mass_tree_destroy(boundary->tree);
    free(boundary->values);
    free(boundary);
}

static void sum_square(const struct boundary_potential *boundary, int face, struct box square) {
    double points[3][STENCIL_POINTS], values[STENCIL_POINTS];
    int n = 0;
    FOR_EACH_CELL(square, i, j, k) {
        const int at[3] = {i, j, k};
        for (int axis = 0; axis < 3; axis++)
            points[axis][n] =
                whole_position(&boundary->whole, axis, 2 * at[axis] + (axis == face / 2 ? 2 * (face % 2) : 1),
                               boundary->points[axis]);
        n++;
    }
    mass_tree_potential(boundary->tree, (const double *[3]){points[0], points[1], points[2]}, boundary->error,
                        values);
    const struct view found = view_dense(values, square);
    view_copy(&boundary->faces[face], &found, square, 1);
}

/* The ranks take turns at the squares. */
void boundary_potential_update(struct boundary_potential *boundary, double mass) {
    const struct mesh *mesh = boundary->domain->mesh;
    mass *= boundary->whole.copies;
    mass_tree_update(boundary->tree, mass);
    boundary->unit = -boundary->domain->constant / (4 * M_PI) * mass / boundary->whole.unit;
    for (size_t n = 0; n < boundary->count; n++) boundary->values[n] = 0;
    for (int face = 0, turn = 0; face < 6; face++) {
        if (!boundary->domain->open[face]) continue;
        int size[3] = {SQUARE, SQUARE, SQUARE};
        size[face / 2] = 1;
        const struct box squares = box_coarsen_by(view_box(&boundary->faces[face]), size);
        FOR_EACH_CELL(squares, i, j, k) {
            if (turn++ % mesh->ranks != mesh->rank) continue;
            sum_square(boundary, face,
                       box_shift((struct box){.high = {size[0], size[1], size[2]}}, (int[3]){i, j, k}, size));
        }
    }
    MPI_Allreduce(MPI_IN_PLACE, boundary->values, (int)boundary->count, MPI_DOUBLE, MPI_SUM, mesh->comm);
}

/* How a cell's value follows from the points along one axis. */
struct interpolation {
    ptrdiff_t offset[NODES];
    double weight[NODES];
};

/* A cell in the upper half is reckoned from the upper end, as its mirror image is from the lower. */
static struct interpolation interpolation_of(const struct boundary_potential *boundary, int level, int face,
                                             int axis, int cell) {
    const int64_t points = boundary->points[axis], cells = boundary->whole.cells[axis] << level,
                  in_whole = (boundary->whole.first[axis] << level) + cell;
    const bool is_upper = 2 * in_whole >= cells;
    const int64_t place = (2 * (is_upper ? cells - 1 - in_whole : in_whole) + 1) * points - cells,
                  centred = floor_divide_wide(place, 2 * cells) - (NODES / 2 - 1),
                  first = centred > 0 ? centred : 0;
    const double from_first = (double)(place - 2 * cells * first) / (double)(2 * cells);
    struct interpolation result;
    for (int n = 0; n < NODES; n++) {
        int64_t point = is_upper ? points - 1 - (first + n) : first + n;
        if (point < boundary->known.low[axis] || point >= boundary->known.high[axis])
            point = points - 1 - point;
        result.offset[n] = (point - boundary->known.low[axis]) * view_next(&boundary->faces[face], axis);
        double above = 1, below = 1;
        for (int other = 0; other < NODES; other++)
            if (other != n) above *= from_first - other, below *= n - other;
        result.weight[n] = above / below;
    }
    return result;
}

void boundary_potential_fill(const struct boundary_potential *boundary, int level, struct box block, int face,
                             double *values) {
    const int a = face / 2 == 0, b = face / 2 == 2 ? 1 : 2, width = block.high[a] - block.low[a];
    struct interpolation *along_a = memory_resize(NULL, (size_t)width, sizeof *along_a);
    for (int m = 0; m < width; m++) along_a[m] = interpolation_of(boundary, level, face, a, block.low[a] + m);
    for (int n = block.low[b]; n < block.high[b]; n++) {
        const struct interpolation along_b = interpolation_of(boundary, level, face, b, n);
        for (const struct interpolation *own = along_a; own < along_a + width; own++) {
            double sums[NODES] = {0}, sum = 0;
            for (int j = 0; j < NODES; j++)
                for (int i = 0; i < NODES; i++)
                    sums[i] +=
                        stencil_quantise(own->weight[i] * along_b.weight[j] *
                                             boundary->faces[face].data[own->offset[i] + along_b.offset[j]],
                                         STENCIL_POTENTIAL_BOUND);
            for (int i = 0; i < NODES; i++) sum += sums[i];
            *values++ = boundary->unit * sum;
        }
    }
    free(along_a);
}
