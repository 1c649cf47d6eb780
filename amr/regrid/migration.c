#include "amr/regrid/migration.h"

#include "amr/mesh/exchange.h"
#include "amr/mesh/partition.h"

#include <stdlib.h>

/* A block's record travels as a row of cells with one variable, and goes by its new index. */
static struct parcel parcel_of(const struct mesh *mesh, int peer, int64_t index) {
    return (struct parcel){.peer = peer, .block = index, .box.high = {(int)mesh_record_size(mesh), 1, 1}};
}

/* Returns the old local block of each that leaves, in the order of the plan. */
static struct key_set keep_or_send(struct mesh *mesh, const struct tree *old_tree, int level,
                                   struct level *old, struct exchange *exchange) {
    struct level *share = &mesh->levels[level];
    struct key_set leaving = {0};
    for (int64_t local = 0; local < old->count; local++) {
        int64_t index = tree_find_key(&mesh->tree, level, tree_key(old_tree, level, old->first + local));
        if (mesh_owns(mesh, level, index)) {
            struct block *block = &share->blocks[index - share->first];
            old->blocks[local].covered = block->covered;
            *block = old->blocks[local];
            old->blocks[local].storage = NULL;
        } else if (index >= 0) {
            parcels_add(&exchange->sends, parcel_of(mesh, mesh_owner(mesh, level, index), index));
            key_set_add(&leaving, (uint64_t)local);
        }
    }
    return leaving;
}

static void list_arrivals(const struct mesh *mesh, const struct tree *old_tree, int level,
                          const struct level *old, struct exchange *exchange) {
    const struct level *share = &mesh->levels[level];
    for (int64_t index = share->first; index < share->first + share->count; index++) {
        if (share->blocks[index - share->first].storage) continue;
        int64_t old_index = tree_find_key(old_tree, level, tree_key(&mesh->tree, level, index));
        if (old_index < 0) continue;
        int peer = partition_owner(old->cuts, tree_count(old_tree, level), mesh->ranks, old_index);
        parcels_add(&exchange->receives, parcel_of(mesh, peer, index));
    }
}

void migration_apply(struct mesh *mesh, const struct tree *old_tree, int level, int64_t *cuts) {
    struct level old = mesh->levels[level], *share = &mesh->levels[level];
    *share = mesh_lay_out_level(mesh, level, cuts);
    share->current = old.current;

    struct exchange exchange = {0};
    struct key_set leaving = keep_or_send(mesh, old_tree, level, &old, &exchange);
    list_arrivals(mesh, old_tree, level, &old, &exchange);
    exchange_plan(&exchange, mesh->comm, 1);
    for (size_t i = 0; i < leaving.count; i++)
        mesh_save_record(mesh, &old, (int64_t)leaving.items[i], exchange.sends.items[i].data);
    exchange_start(&exchange);
    mesh_free_level(mesh, &old);
    mesh_allocate_level(mesh, share);

    exchange_finish(&exchange);
    for (size_t i = 0; i < exchange.receives.count; i++) {
        const struct parcel *parcel = &exchange.receives.items[i];
        mesh_load_record(mesh, level, parcel->block - share->first, parcel->data);
    }
    exchange_free(&exchange);
    key_set_free(&leaving);
}
