/* tree_find with a memory. Blocks that follow each other on the curve ask about the same neighbours, and a
 * search of the whole level for each would be most of the cost of a plan. Nothing here is collective. */
#ifndef FVAMR_AMR_FINDER_H
#define FVAMR_AMR_FINDER_H

#include "amr/tree.h"

/* A place shares its slot with those a multiple of this many blocks, or two levels, away. */
enum { FINDER_PERIOD = 8 };

struct finder {
    const struct tree *tree;
    struct finding {
        int position[3], levels; /* one more than its level, so that zero is an empty slot */
        int64_t index;
    } slots[2][FINDER_PERIOD][FINDER_PERIOD][FINDER_PERIOD];
};

/* It holds while the tree does not change. Release it with free(). */
struct finder *finder_create(const struct tree *tree);

static inline int64_t finder_find(struct finder *finder, int level, int i, int j, int k) {
    struct finding *slot = &finder->slots[level % 2][(unsigned)k % FINDER_PERIOD][(unsigned)j % FINDER_PERIOD]
                                         [(unsigned)i % FINDER_PERIOD];
    if (slot->position[0] != i || slot->position[1] != j || slot->position[2] != k ||
        slot->levels != level + 1)
        *slot = (struct finding){{i, j, k}, level + 1, tree_find(finder->tree, level, (int[3]){i, j, k})};
    return slot->index;
}

#endif
