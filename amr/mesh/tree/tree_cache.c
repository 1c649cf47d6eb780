#include "amr/mesh/tree/tree_cache.h"

#include "amr/support/memory.h"

struct tree_cache *tree_cache_create(const struct tree *tree) {
    struct tree_cache *tree_cache = memory_zeroed(1, sizeof *tree_cache);
    tree_cache->tree = tree;
    return tree_cache;
}
