#include "src/poisson/isolated/mass_tree.h"

#include "amr/support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The smallest groups are about this many across, and at most so many along an axis. */
enum { GROUPS_ACROSS = 16, MOST_DEPTH = 8 };

/* The moments of a group about the centre of the whole: 1, x, y, z, xx, yy, zz, xy, xz and yz. Each term of
 * one is quantised, so their sums are exact, in any order and over any ranks. */
enum { MOMENTS = 10, FIRST = 1, SQUARE = 4, CROSS = 7 };
static const double MOMENT_BOUND = 3;

/* Where a lighter group lies is lost in that rounding. */
static const double LEAST_MASS = 1e-12;

/* The groups of one size. */
struct tier {
    struct box box;
    double (*moments)[MOMENTS];
    struct multipole *groups;
};

struct mass_tree {
    const struct poisson_domain *domain;
    struct whole whole;
    int depth;
    struct tier tiers[MOST_DEPTH + 1]; /* from the smallest groups to the single largest */
    const struct multipole **chosen;
    size_t chosen_count;
};

struct whole whole_of(const struct poisson_domain *domain) {
    const struct grid *grid = poisson_grid(domain);
    struct whole whole = {.copies = 1};
    for (int axis = 0; axis < 3; axis++) {
        const bool *open = &domain->open[2 * axis];
        const int copies = open[0] && open[1] ? 1 : 2;
        whole.copies *= copies;
        whole.cells[axis] = (int64_t)copies * grid->cells[axis];
        whole.first[axis] = open[0] ? 0 : grid->cells[axis];
        whole.side[axis] = copies * (grid->upper[axis] - grid->lower[axis]);
        whole.unit = fmax(whole.unit, whole.side[axis]);
    }
    for (int axis = 0; axis < 3; axis++) whole.side[axis] /= whole.unit;
    return whole;
}

double whole_cubes_along(const struct whole *whole, int axis, double across) {
    return across * whole->side[axis] / cbrt(whole->side[0] * whole->side[1] * whole->side[2]);
}

static size_t index_in(const struct tier *tier, int i, int j, int k) {
    return ((size_t)k * (size_t)tier->box.high[1] + (size_t)j) * (size_t)tier->box.high[0] + (size_t)i;
}

struct mass_tree *mass_tree_create(const struct poisson_domain *domain) {
    struct mass_tree *tree = memory_zeroed(1, sizeof *tree);
    *tree = (struct mass_tree){domain, .whole = whole_of(domain)};
    struct box box = {0};
    for (int axis = 0; axis < 3; axis++) {
        int depth = 1;
        while (depth < MOST_DEPTH &&
               1.4 * (1 << depth) < whole_cubes_along(&tree->whole, axis, GROUPS_ACROSS))
            depth++;
        box.high[axis] = 1 << depth;
        if (depth > tree->depth) tree->depth = depth;
    }
    tree->chosen = memory_zeroed(box_cells(box), sizeof(const struct multipole *));
    for (struct tier *tier = tree->tiers; tier <= tree->tiers + tree->depth; tier++, box = box_coarsen(box))
        *tier = (struct tier){box, memory_zeroed(box_cells(box), sizeof *tier->moments),
                              memory_zeroed(box_cells(box), sizeof *tier->groups)};
    return tree;
}

void mass_tree_destroy(struct mass_tree *tree) {
    for (int n = 0; n <= tree->depth; n++) {
        free(tree->tiers[n].moments);
        free(tree->tiers[n].groups);
    }
    free((void *)tree->chosen);
    free(tree);
}

/* Along an axis, the part of a block's cell that lies in one group. */
struct slice {
    int cell, group;
    double share, centre, square;
};

static int cut_into_slices(const struct mass_tree *tree, int level, struct box block, int axis,
                           struct slice *slices) {
    const struct whole *whole = &tree->whole;
    const int64_t groups = tree->tiers[0].box.high[axis], cells = whole->cells[axis] << level;
    int count = 0;
    for (int i = block.low[axis]; i < block.high[axis]; i++) {
        const int64_t cell = (whole->first[axis] << level) + i, end = (cell + 1) * groups;
        for (int64_t low = cell * groups, high; low < end; low = high) {
            high = (low / cells + 1) * cells < end ? (low / cells + 1) * cells : end;
            const double centre = whole_position(whole, axis, low + high, cells * groups),
                         share = (double)(high - low) / (double)groups,
                         width = share * whole->side[axis] / (double)cells;
            slices[count++] =
                (struct slice){i, (int)(low / cells), share, centre, centre * centre + width * width / 12};
        }
    }
    return count;
}

static void add_block(const struct mass_tree *tree, int level, int64_t local, double per_density) {
    const struct mesh *mesh = tree->domain->mesh;
    const struct tier *tier = tree->tiers;
    const struct box block = mesh_cells(mesh, level, local);
    const struct view density = view_dense(mesh_state(mesh, level, local), block);
    struct slice *slices[3];
    struct box pieces = {0};
    for (int axis = 0; axis < 3; axis++) {
        slices[axis] = memory_resize(NULL, (size_t)mesh->tree.grid.block[axis] + (size_t)tier->box.high[axis],
                                     sizeof **slices);
        pieces.high[axis] = cut_into_slices(tree, level, block, axis, slices[axis]);
    }
    FOR_EACH_CELL(pieces, i, j, k) {
        const struct slice *x = &slices[0][i], *y = &slices[1][j], *z = &slices[2][k];
        const double mass =
            *view_at(&density, x->cell, y->cell, z->cell) * per_density * (x->share * y->share * z->share);
        const double terms[MOMENTS] = {1,
                                       x->centre,
                                       y->centre,
                                       z->centre,
                                       x->square,
                                       y->square,
                                       z->square,
                                       x->centre * y->centre,
                                       x->centre * z->centre,
                                       y->centre * z->centre};
        double *moments = tier->moments[index_in(tier, x->group, y->group, z->group)];
        for (int n = 0; n < MOMENTS; n++) moments[n] += stencil_quantise(mass * terms[n], MOMENT_BOUND);
    }
    for (int axis = 0; axis < 3; axis++) free(slices[axis]);
}

/* One half of the groups along the axis is still empty. */
static void add_images(const struct tier *tier, int axis, bool below) {
    static const unsigned odd_along[MOMENTS] = {0, 1, 2, 4, 0, 0, 0, 3, 5, 6};
    struct box half = tier->box;
    (below ? half.high : half.low)[axis] = tier->box.high[axis] / 2;
    FOR_EACH_CELL(half, i, j, k) {
        int from[3] = {i, j, k};
        from[axis] = tier->box.high[axis] - 1 - from[axis];
        const double *moments = tier->moments[index_in(tier, from[0], from[1], from[2])];
        for (int n = 0; n < MOMENTS; n++)
            tier->moments[index_in(tier, i, j, k)][n] = odd_along[n] >> axis & 1 ? -moments[n] : moments[n];
    }
}

static struct multipole multipole_of(const double moments[MOMENTS]) {
    struct multipole group = {.mass = moments[0]};
    if (!(group.mass > LEAST_MASS)) return (struct multipole){0};
    double *centre = group.centre, spread[3];
    for (int axis = 0; axis < 3; axis++) {
        centre[axis] = moments[FIRST + axis] / group.mass;
        spread[axis] = moments[SQUARE + axis] - group.mass * (centre[axis] * centre[axis]);
    }
    const double trace = (spread[0] + spread[1]) + spread[2];
    for (int n = 0; n < 3; n++) {
        group.square[n] = 1.5 * spread[n] - 0.5 * trace;
        group.cross[n] = 3 * (moments[CROSS + n] - group.mass * (centre[n / 2] * centre[n ? 2 : 1]));
    }
    group.extent = fmax(trace, LEAST_MASS * 1e-3) / group.mass;
    return group;
}

void mass_tree_update(struct mass_tree *tree, double mass) {
    const struct mesh *mesh = tree->domain->mesh;
    const struct grid *grid = &mesh->tree.grid;
    for (int n = 0; n <= tree->depth; n++)
        memset(tree->tiers[n].moments, 0, box_cells(tree->tiers[n].box) * sizeof *tree->tiers[n].moments);
    FOR_EACH_LEAF (mesh, level, local) add_block(tree, level, local, grid_cell_volume(grid, level) / mass);
    MPI_Allreduce(MPI_IN_PLACE, tree->tiers->moments, MOMENTS * (int)box_cells(tree->tiers->box), MPI_DOUBLE,
                  MPI_SUM, mesh->comm);
    for (int axis = 0; axis < 3; axis++)
        if (tree->whole.cells[axis] > grid->cells[axis])
            add_images(tree->tiers, axis, tree->whole.first[axis] > 0);
    for (const struct tier *tier = tree->tiers; tier <= tree->tiers + tree->depth; tier++)
        FOR_EACH_CELL(tier->box, i, j, k) {
            const double *moments = tier->moments[index_in(tier, i, j, k)];
            tier->groups[index_in(tier, i, j, k)] = multipole_of(moments);
            for (int n = 0; tier < tree->tiers + tree->depth && n < MOMENTS; n++)
                tier[1].moments[index_in(tier + 1, i / 2, j / 2, k / 2)][n] += moments[n];
        }
}

/* The points for which groups are being chosen lie between `low` and `high`. */
struct choice {
    double low[3], high[3], error;
};

/* The first term that a group's expansion lacks is about its mass times its size cubed over the distance to
 * the fourth. One size is taken to be that of its box, because a little mass far out counts for much. */
static bool is_far_enough(const struct mass_tree *tree, const struct tier *tier,
                          const struct multipole *group, const struct choice *choice) {
    double gaps[3], widths[3];
    for (int axis = 0; axis < 3; axis++) {
        const double below = choice->low[axis] - group->centre[axis],
                     above = group->centre[axis] - choice->high[axis],
                     width = tree->whole.side[axis] / tier->box.high[axis];
        gaps[axis] = below > 0 ? below * below : above > 0 ? above * above : 0;
        widths[axis] = width * width;
    }
    const double distance = (gaps[0] + gaps[1]) + gaps[2], size = ((widths[0] + widths[1]) + widths[2]) / 4,
                 term = group->mass * group->extent / (distance * distance);
    return distance > size && term * term * size < choice->error * choice->error;
}

static void choose(struct mass_tree *tree, const struct tier *tier, const int at[3],
                   const struct choice *choice) {
    const struct multipole *group = &tier->groups[index_in(tier, at[0], at[1], at[2])];
    if (group->mass == 0) return;
    if (tier == tree->tiers || is_far_enough(tree, tier, group, choice)) {
        tree->chosen[tree->chosen_count++] = group;
        return;
    }
    const struct box children =
        box_intersect(tier[-1].box, (struct box){{2 * at[0], 2 * at[1], 2 * at[2]},
                                                 {2 * at[0] + 2, 2 * at[1] + 2, 2 * at[2] + 2}});
    FOR_EACH_CELL(children, i, j, k) choose(tree, tier - 1, (int[3]){i, j, k}, choice);
}

void mass_tree_potential(struct mass_tree *tree, const double *const points[3], double error,
                         double result[STENCIL_POINTS]) {
    struct choice choice = {.error = error};
    for (int axis = 0; axis < 3; axis++) {
        double ends[2] = {-INFINITY, -INFINITY};
        tree->domain->arithmetic->widen(points[axis], NULL, STENCIL_POINTS, ends);
        choice.low[axis] = -ends[0];
        choice.high[axis] = ends[1];
    }
    tree->chosen_count = 0;
    choose(tree, &tree->tiers[tree->depth], (int[3]){0}, &choice);
    tree->domain->stencils->potential(tree->chosen, tree->chosen_count, points, result);
}
