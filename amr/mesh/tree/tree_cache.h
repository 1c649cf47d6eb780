/* tree_find with a memory. Blocks that follow each other on the curve ask about the same neighbours, and a
 * search of the whole level for each would be most of the cost of a plan. Nothing here is collective. */
#ifndef FVAMR_AMR_MESH_TREE_TREE_CACHE_H
#define FVAMR_AMR_MESH_TREE_TREE_CACHE_H

#include "amr/mesh/tree/tree.h"

/* Root blocks or families share a slot if they lie a multiple of this, or two levels, apart. */
enum { TREE_CACHE_PERIOD = 8 };

struct tree_cache {
    const struct tree *tree;
    struct cached_block {
        int position[3], levels; /* one more than its level, so that zero is an empty slot */
        int64_t index;
    } slots[2][TREE_CACHE_PERIOD][TREE_CACHE_PERIOD][TREE_CACHE_PERIOD];
};

/* It holds while the tree does not change. Release it with free(). */
struct tree_cache *tree_cache_create(const struct tree *tree);

static inline int64_t tree_cache_recall(struct tree_cache *tree_cache, int level, int i, int j, int k) {
    struct cached_block *slot =
        &tree_cache->slots[level % 2][(unsigned)k % TREE_CACHE_PERIOD][(unsigned)j % TREE_CACHE_PERIOD]
                          [(unsigned)i % TREE_CACHE_PERIOD];
    int across = level > 0 ? 2 : 1;
    if (slot->position[0] != i || slot->position[1] != j || slot->position[2] != k ||
        slot->levels != level + 1)
        *slot = (struct cached_block){
            {i, j, k},
            level + 1,
            tree_find(tree_cache->tree, level, (int[3]){across * i, across * j, across * k})};
    return slot->index;
}

static inline int64_t tree_cache_find(struct tree_cache *tree_cache, int level, int i, int j, int k) {
    if (level == 0) return tree_cache_recall(tree_cache, 0, i, j, k);
    int x = i & 1, y = j & 1, z = k & 1, sibling = x + 2 * y + 4 * z;
    int64_t first = tree_cache_recall(tree_cache, level, (i - x) / 2, (j - y) / 2, (k - z) / 2);
    return first < 0 ? first : first + sibling;
}

#endif
