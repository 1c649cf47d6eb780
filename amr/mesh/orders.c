#include "amr/mesh/orders.h"

#include "amr/support/memory.h"

#include <stdlib.h>
#include <string.h>

void orders_set(struct mesh *mesh, int level, uint8_t *flags) {
    int64_t high = 0;
    uint8_t any = 0;
    for (int64_t index = 0, count = tree_count(&mesh->tree, level); index < count; index++) {
        high += flags[index] & ORDER_HIGH;
        any |= flags[index];
    }
    free(mesh->orders[level].flags);
    mesh->orders[level] = (struct orders){any ? flags : NULL, high};
    if (!any) free(flags);
}

void orders_carry(struct mesh *mesh, const struct tree *old_tree, int level) {
    const uint8_t *old_flags = mesh->orders[level].flags;
    if (!old_flags && mesh->orders[level - 1].high == 0) return;
    const struct key_set *parents = &mesh->tree.refined[level - 1], *old = &old_tree->refined[level - 1];
    const size_t children = (size_t)grid_children(&mesh->tree.grid);
    uint8_t *flags = memory_zeroed(parents->count, children);
    for (size_t family = 0, before = 0; family < parents->count; family++) {
        const uint64_t key = parents->items[family];
        while (before < old->count && old->items[before] < key) before++;
        if (before == old->count || old->items[before] != key)
            memset(flags + family * children,
                   (int)orders_flags(mesh, level - 1, tree_find_key(&mesh->tree, level - 1, key)) &
                       ORDER_HIGH,
                   children);
        else if (old_flags)
            memcpy(flags + family * children, old_flags + before * children, children);
    }
    orders_set(mesh, level, flags);
}

int64_t orders_total_high(const struct mesh *mesh) {
    int64_t total = 0;
    for (int level = 0; level < GRID_LEVELS; level++) total += mesh->orders[level].high;
    return total;
}
