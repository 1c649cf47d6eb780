#include "src/poisson/storage.h"

#include "amr/mesh/exchange.h"

struct storage_size storage_size(const struct grid *grid) {
    const struct view shape = view_dense(NULL, box_grow(box_of_shape(grid), grid->dimensions, 1));
    return (struct storage_size){STORAGE_VARIABLES * (size_t)shape.variable, (size_t)shape.plane};
}

/* A cell beyond two faces, or three, from those that are each one step nearer the box. */
static void fill_beyond(const struct view *view, struct box cells, const ptrdiff_t inwards[3], int beyond) {
    const ptrdiff_t x = inwards[0], y = inwards[1], z = inwards[2], first = x ? x : y, second = z ? z : y;
    FOR_EACH_CELL(cells, i, j, k) {
        double *value = view_at(view, i, j, k);
        *value = beyond == 2 ? (value[first] + value[second]) - value[first + second]
                             : ((value[x] + value[y]) + value[z]) -
                                   ((value[x + z] + value[y + z]) + value[x + y]) + value[x + y + z];
    }
}

void storage_fill_edges(const struct view *view, struct box box, int dimensions) {
    for (int beyond = 2; beyond <= dimensions; beyond++)
        for (int number = 0, face; number < 27; number++) {
            struct box part = box_grow(box, dimensions, 1);
            if (box_cut_part(&part, box, number, &face) != beyond) continue;
            const ptrdiff_t inwards[3] = {1 - number % 3, (1 - number / 3 % 3) * view->row,
                                          (1 - number / 9) * view->plane};
            fill_beyond(view, part, inwards, beyond);
        }
}

void storage_extrapolate(const struct view *view, struct box box, int dimensions) {
    for (int face = 0; face < 2 * dimensions; face++) {
        const struct box ghosts = box_face_layer(box, face, 1);
        const ptrdiff_t in = (face % 2 ? -1 : 1) * view_next(view, face / 2);
        FOR_EACH_CELL(ghosts, i, j, k) {
            double *ghost = view_at(view, i, j, k);
            *ghost = 3 * (ghost[in] - ghost[2 * in]) + ghost[3 * in];
        }
    }
    storage_fill_edges(view, box, dimensions);
}

/* From cell averages to cell averages, exactly for a quadratic. */
static double child_of(const struct view *parents, int dimensions, const int cell[3]) {
    const double *parent = view_at(parents, cell[0] / 2, cell[1] / 2, cell[2] / 2);
    ptrdiff_t towards[3] = {0};
    double slopes[3], twists[3];
    for (int axis = 0; axis < dimensions && axis < 3; axis++)
        towards[axis] = (cell[axis] % 2 ? 1 : -1) * view_next(parents, axis);
    for (int axis = 0; axis < 3; axis++) {
        const ptrdiff_t a = towards[(axis + 1) % 3], b = towards[(axis + 2) % 3];
        slopes[axis] = parent[towards[axis]] - parent[-towards[axis]];
        twists[axis] = (parent[a + b] + parent[-a - b]) - (parent[a - b] + parent[b - a]);
    }
    return *parent + (((slopes[0] + slopes[1]) + slopes[2]) / 8 + ((twists[0] + twists[1]) + twists[2]) / 64);
}

static void prolong_block(struct view parents, struct view children, struct box block, int dimensions) {
    for (int variable = 0; variable < STORAGE_VARIABLES; variable++) {
        FOR_EACH_CELL(block, i, j, k) * view_at(&children, i, j, k) =
            child_of(&parents, dimensions, (int[3]){i, j, k});
        storage_extrapolate(&children, block, dimensions);
        parents.data += parents.variable;
        children.data += children.variable;
    }
}

static struct parcel parcel_of(const struct mesh *mesh, int level, int64_t child, int peer) {
    const struct grid *grid = &mesh->tree.grid;
    int position[3];
    tree_position(&mesh->tree, level, child, position);
    return (struct parcel){.peer = peer,
                           .block = child,
                           .box = box_grow(box_coarsen(box_of_block(grid, position)), grid->dimensions, 1)};
}

static bool is_new(const struct mesh *mesh, const struct tree *old_tree, int level, int64_t index) {
    return tree_find_key(old_tree, level, tree_key(&mesh->tree, level, index)) < 0;
}

/* Each new block gets a parcel, even from its own rank. */
static void plan(struct exchange *exchange, const struct mesh *mesh, const struct tree *old_tree, int level) {
    const struct level *coarse = &mesh->levels[level - 1], *fine = &mesh->levels[level];
    for (int64_t parent = coarse->first; parent < coarse->first + coarse->count; parent++) {
        const int64_t first = tree_first_child(&mesh->tree, level - 1, parent);
        if (first < 0 || !is_new(mesh, old_tree, level, first)) continue;
        for (int64_t child = first; child < first + grid_children(&mesh->tree.grid); child++)
            parcels_add(&exchange->sends, parcel_of(mesh, level, child, mesh_owner(mesh, level, child)));
    }
    for (int64_t child = fine->first; child < fine->first + fine->count; child++) {
        if (!is_new(mesh, old_tree, level, child)) continue;
        const int peer = mesh_owner(mesh, level - 1, tree_parent(&mesh->tree, level, child));
        parcels_add(&exchange->receives, parcel_of(mesh, level, child, peer));
    }
    exchange_plan(exchange, mesh->comm, STORAGE_VARIABLES);
}

void storage_inherit(const struct mesh *mesh, const struct tree *old_tree, int level) {
    struct exchange exchange = {0};
    plan(&exchange, mesh, old_tree, level);
    for (size_t n = 0; n < exchange.sends.count; n++) {
        const struct parcel *parcel = &exchange.sends.items[n];
        const int64_t parent = tree_parent(&mesh->tree, level, parcel->block) - mesh->levels[level - 1].first;
        const struct view from = storage_view(mesh, level - 1, parent), to = parcel_view(parcel);
        view_copy(&to, &from, parcel->box, STORAGE_VARIABLES);
    }
    exchange_start(&exchange);
    exchange_finish(&exchange);
    for (size_t n = 0; n < exchange.receives.count; n++) {
        const struct parcel *parcel = &exchange.receives.items[n];
        const int64_t local = parcel->block - mesh->levels[level].first;
        prolong_block(parcel_view(parcel), storage_view(mesh, level, local), mesh_cells(mesh, level, local),
                      mesh->tree.grid.dimensions);
    }
    exchange_free(&exchange);
}
