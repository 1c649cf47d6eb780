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

static struct whole whole_of(const struct poisson_domain *domain) {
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

/* So many cubes across have the volume of the whole, and this is how many of them span an axis. */
static double cubes_along(const struct whole *whole, int axis, double across) {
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
        while (depth < MOST_DEPTH && 1.4 * (1 << depth) < cubes_along(&tree->whole, axis, GROUPS_ACROSS))
            depth++;
        box.high[axis] = 1 << depth;
        if (depth > tree->depth) tree->depth = depth;
    }
    tree->tiers = memory_zeroed((size_t)tree->depth + 1, sizeof *tree->tiers);
    for (struct tier *tier = tree->tiers; tier <= tree->tiers + tree->depth; tier++, box = box_coarsen(box))
        *tier = (struct tier){box, memory_zeroed(box_cells(box), sizeof *tier->moments),
                              memory_zeroed(box_cells(box), sizeof *tier->groups)};
    return tree;
}

void mass_tree_destroy(struct mass_tree *tree) {
    if (!tree) return;
    for (int n = 0; n <= tree->depth; n++) {
        free(tree->tiers[n].moments);
        free(tree->tiers[n].groups);
    }
    free(tree->tiers);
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
    mass *= tree->whole.copies;
    tree->unit = -tree->domain->constant / (4 * M_PI) * (mass / tree->whole.unit);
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

static struct group group_at(const struct mass_tree *tree, int number, int i, int j, int k) {
    const struct tier *tier = &tree->tiers[number];
    double widths[3];
    for (int axis = 0; axis < 3; axis++) widths[axis] = tree->whole.side[axis] / tier->box.high[axis];
    return (struct group){tier->groups[index_in(tier, i, j, k)],
                          number,
                          {i, j, k},
                          ((widths[0] * widths[0] + widths[1] * widths[1]) + widths[2] * widths[2]) / 4};
}

struct group mass_tree_root(const struct mass_tree *tree) {
    return group_at(tree, tree->depth, 0, 0, 0);
}

/* Together they have the group's mass, centre and second moments. */
static void make_up_eighths(const struct group *group, struct group parts[8]) {
    const struct multipole *pole = &group->pole;
    struct group part = {
        {pole->mass / 8, .extent = pole->extent / 4}, group->tier - 1, .size = group->size / 4};
    double offset[3];
    for (int axis = 0; axis < 3; axis++) {
        offset[axis] = sqrt(fmax(0.5 * pole->square[axis] / pole->mass + 0.25 * pole->extent, 0));
        part.pole.square[axis] = pole->square[axis] / 32;
        part.pole.cross[axis] = pole->cross[axis] / 8;
    }
    for (int n = 0; n < 8; n++) {
        parts[n] = part;
        for (int axis = 0; axis < 3; axis++)
            parts[n].pole.centre[axis] = pole->centre[axis] + (n >> axis & 1 ? offset[axis] : -offset[axis]);
    }
}

int mass_tree_split(const struct mass_tree *tree, const struct group *group, struct group parts[8]) {
    if (group->tier <= 0) {
        make_up_eighths(group, parts);
        return 8;
    }
    const struct box children =
        box_intersect(tree->tiers[group->tier - 1].box,
                      box_shift((struct box){.high = {2, 2, 2}}, group->at, (int[3]){2, 2, 2}));
    int count = 0;
    FOR_EACH_CELL(children, i, j, k) {
        parts[count] = group_at(tree, group->tier - 1, i, j, k);
        count += parts[count].pole.mass > 0;
    }
    return count;
}
