#include "amr/mesh/tree/tree.h"

void tree_init(struct tree *tree, const struct grid *grid) {
    *tree = (struct tree){.grid = *grid};
    for (int k = 0; k < grid_blocks(grid, 0, 2); k++)
        for (int j = 0; j < grid_blocks(grid, 0, 1); j++)
            for (int i = 0; i < grid_blocks(grid, 0, 0); i++)
                key_set_add(&tree->roots, morton_encode(grid->dimensions, (int[3]){i, j, k}));
    key_set_sort(&tree->roots);
}

void tree_free(struct tree *tree) {
    key_set_free(&tree->roots);
    for (int level = 0; level < GRID_LEVELS; level++) key_set_free(&tree->refined[level]);
}

int tree_levels(const struct tree *tree) {
    int levels = 1;
    while (levels < GRID_LEVELS && tree->refined[levels - 1].count > 0) levels++;
    return levels;
}

int64_t tree_count(const struct tree *tree, int level) {
    if (level == 0) return (int64_t)tree->roots.count;
    return (int64_t)tree->refined[level - 1].count << tree->grid.dimensions;
}

int64_t tree_total(const struct tree *tree) {
    int64_t blocks = 0;
    for (int level = 0; level < GRID_LEVELS; level++) blocks += tree_count(tree, level);
    return blocks;
}

int64_t tree_leaf_cells(const struct tree *tree) {
    int64_t leaves = 0;
    for (int level = 0; level < GRID_LEVELS; level++)
        leaves += tree_count(tree, level) - (int64_t)tree->refined[level].count;
    return leaves * (int64_t)grid_block_cells(&tree->grid);
}

uint64_t tree_key(const struct tree *tree, int level, int64_t index) {
    if (level == 0) return tree->roots.items[index];
    int dimensions = tree->grid.dimensions;
    uint64_t sibling = (uint64_t)index % (uint64_t)grid_children(&tree->grid);
    return tree->refined[level - 1].items[index >> dimensions] << dimensions | sibling;
}

void tree_position(const struct tree *tree, int level, int64_t index, int position[3]) {
    morton_decode(tree->grid.dimensions, tree_key(tree, level, index), position);
}

bool tree_key_at(const struct tree *tree, int level, const int position[3], uint64_t *key) {
    int wrapped[3];
    for (int axis = 0; axis < 3; axis++) {
        int blocks = grid_blocks(&tree->grid, level, axis);
        wrapped[axis] = position[axis];
        if (position[axis] >= 0 && position[axis] < blocks) continue;
        if (!tree->grid.periodic[axis]) return false;
        wrapped[axis] = (position[axis] % blocks + blocks) % blocks;
    }
    *key = morton_encode(tree->grid.dimensions, wrapped);
    return true;
}

int64_t tree_find_key(const struct tree *tree, int level, uint64_t key) {
    if (level == 0) {
        int64_t root = key_set_find(&tree->roots, key);
        return root < 0 ? TREE_OUTSIDE : root;
    }
    int dimensions = tree->grid.dimensions;
    int64_t family = key_set_find(&tree->refined[level - 1], key >> dimensions);
    if (family < 0) return TREE_COARSER;
    return family << dimensions | (int64_t)(key & (uint64_t)(grid_children(&tree->grid) - 1));
}

int64_t tree_find(const struct tree *tree, int level, const int position[3]) {
    uint64_t key;
    return tree_key_at(tree, level, position, &key) ? tree_find_key(tree, level, key) : TREE_OUTSIDE;
}

int64_t tree_count_before(const struct tree *tree, int level, uint64_t key) {
    int64_t index = tree_find_key(tree, level, key);
    int dimensions = tree->grid.dimensions;
    return index >= 0 ? index
                      : (int64_t)key_set_below(&tree->refined[level - 1], key >> dimensions) << dimensions;
}

int64_t tree_face_neighbour(const struct tree *tree, int level, int64_t index, int face) {
    int position[3];
    tree_position(tree, level, index, position);
    position[face / 2] += face % 2 ? 1 : -1;
    return tree_find(tree, level, position);
}

/* The keys of the places around a key, itself included, inside the domain; returns how many. */
static int key_set_around(const struct tree *tree, int level, uint64_t key, uint64_t around[27]) {
    int centre[3], count = 0, dimensions = tree->grid.dimensions;
    morton_decode(dimensions, key, centre);
    int reach_y = dimensions > 1, reach_z = dimensions > 2;
    for (int k = -reach_z; k <= reach_z; k++)
        for (int j = -reach_y; j <= reach_y; j++)
            for (int i = -1; i <= 1; i++) {
                int position[3] = {centre[0] + i, centre[1] + j, centre[2] + k};
                count += tree_key_at(tree, level, position, &around[count]);
            }
    return count;
}

int64_t tree_first_child(const struct tree *tree, int level, int64_t index) {
    int64_t family = key_set_find(&tree->refined[level], tree_key(tree, level, index));
    return family < 0 ? -1 : family << tree->grid.dimensions;
}

int64_t tree_parent(const struct tree *tree, int level, int64_t index) {
    return tree_find_key(tree, level - 1, tree->refined[level - 1].items[index >> tree->grid.dimensions]);
}

bool tree_may_refine(const struct tree *tree, int level, uint64_t key) {
    if (tree_find_key(tree, level, key) < 0) return false;
    uint64_t around[27];
    int count = key_set_around(tree, level, key, around);
    for (int i = 0; i < count; i++)
        if (tree_find_key(tree, level, around[i]) < 0) return false;
    return true;
}

static bool level_is_addressable(const struct grid *grid, int level) {
    for (int axis = 0; axis < grid->dimensions; axis++) {
        int64_t cells = (int64_t)grid->cells[axis] << level;
        if (cells > GRID_MAX_CELLS_PER_AXIS) return false;
        if (grid->dimensions == 3 && cells / grid->block[axis] > GRID_MAX_BLOCKS_PER_AXIS_3D) return false;
    }
    return level <= GRID_MAX_LEVEL;
}

bool tree_is_valid(const struct tree *tree) {
    for (int level = 0; level < GRID_LEVELS; level++) {
        const struct key_set *refined = &tree->refined[level];
        if (refined->count > 0 && !level_is_addressable(&tree->grid, level + 1)) return false;
        for (size_t i = 0; i < refined->count; i++) {
            if (i > 0 && refined->items[i] <= refined->items[i - 1]) return false;
            if (!tree_may_refine(tree, level, refined->items[i])) return false;
        }
    }
    return true;
}
