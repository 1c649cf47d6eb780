#include "amr/interlevel/face_field/edge_links.h"

#include "amr/support/memory.h"

enum { DIRECTIONS = 27 };

/* The block on the coarser level that lies in a direction, if the two share an edge; or else a negative
 * number. */
static int64_t neighbour_of(const struct tree *tree, int level, const int position[3], int direction) {
    int there[3], steps = 0;
    for (int axis = 0; axis < 3; axis++) {
        if (direction_step(direction, axis) && axis >= tree->grid.dimensions) return TREE_OUTSIDE;
        there[axis] = position[axis] + direction_step(direction, axis);
        steps += direction_step(direction, axis) != 0;
    }
    return steps == 1 || steps == 2 ? tree_find(tree, level, there) : TREE_OUTSIDE;
}

/* Empty unless the child lies on that side of its parent. */
static struct box shared_nodes(const struct grid *grid, int64_t child, int direction) {
    struct box nodes = box_of_cell(0, 0, 0);
    for (int axis = 0; axis < grid->dimensions && axis < 3; axis++) {
        const int half = grid->block[axis] / 2, upper = (int)(child >> axis & 1),
                  step = direction_step(direction, axis);
        if (step && upper != (step > 0)) return (struct box){0};
        nodes.low[axis] = (step ? 2 : 1) * upper * half;
        nodes.high[axis] = nodes.low[axis] + 1 + (step ? 0 : half);
    }
    return nodes;
}

static void add_link(struct edge_side *side, struct parcel parcel) {
    if (box_cells(parcel.box) == 0) return;
    parcels_add(side->parcels, parcel);
    side->links = memory_grow(side->links, side->link_count, &side->link_capacity, sizeof parcel);
    side->links[side->link_count++] = parcel;
}

static void link_coarse_block(struct edge_side *side, const struct mesh *mesh, int level,
                              const struct block *block) {
    const struct tree *tree = &mesh->tree;
    for (int direction = 0; !block->covered && direction < DIRECTIONS; direction++) {
        const int64_t parent = neighbour_of(tree, level, block->position, DIRECTIONS - 1 - direction),
                      first = parent < 0 ? -1 : tree_first_child(tree, level, parent);
        for (int64_t child = first; first >= 0 && child < first + grid_children(&tree->grid); child++)
            add_link(side, (struct parcel){mesh_owner(mesh, level + 1, child), direction, child,
                                           .box = shared_nodes(&tree->grid, child, direction)});
    }
}

static void link_fine_block(struct edge_side *side, const struct mesh *mesh, int level,
                            const struct block *block, int64_t index) {
    const struct tree *tree = &mesh->tree;
    const int parent[3] = {block->position[0] / 2, block->position[1] / 2, block->position[2] / 2};
    for (int direction = 0; !block->covered && direction < DIRECTIONS; direction++) {
        const struct box nodes = shared_nodes(&tree->grid, index, direction);
        const int64_t leaf = box_cells(nodes) > 0 ? neighbour_of(tree, level, parent, direction) : -1;
        if (leaf >= 0 && tree_first_child(tree, level, leaf) < 0)
            add_link(side, (struct parcel){mesh_owner(mesh, level, leaf), direction, index, .box = nodes});
    }
}

void edge_links_find(struct edge_side *side, const struct mesh *mesh, int level, bool fine) {
    const struct level *share = &mesh->levels[level + fine];
    side->first_link = memory_zeroed((size_t)share->count + 1, sizeof *side->first_link);
    for (int64_t local = 0; local < share->count; local++) {
        if (fine)
            link_fine_block(side, mesh, level, &share->blocks[local], share->first + local);
        else
            link_coarse_block(side, mesh, level, &share->blocks[local]);
        side->first_link[local + 1] = side->link_count;
    }
}
