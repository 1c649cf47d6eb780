#include "amr/regrid/migration.h"

#include "amr/mesh/exchange.h"
#include "amr/mesh/partition.h"

#include <stdlib.h>
#include <string.h>

/* Parcels go by the new index. Returns the old local block of each that leaves, in the order of the plan. */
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
            parcels_add(&exchange->sends, (struct parcel){.peer = mesh_owner(mesh, level, index),
                                                          .block = index,
                                                          .box = box_of_shape(&mesh->tree.grid),
                                                          .face_axes = mesh_face_axes(mesh)});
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
        parcels_add(&exchange->receives, (struct parcel){.peer = peer,
                                                         .block = index,
                                                         .box = box_of_shape(&mesh->tree.grid),
                                                         .face_axes = mesh_face_axes(mesh)});
    }
}

void migration_apply(struct mesh *mesh, const struct tree *old_tree, int level, int64_t *cuts) {
    struct level old = mesh->levels[level], *share = &mesh->levels[level];
    *share = mesh_lay_out_level(mesh, level, cuts);
    share->current = old.current;

    struct exchange exchange = {0};
    struct key_set leaving = keep_or_send(mesh, old_tree, level, &old, &exchange);
    list_arrivals(mesh, old_tree, level, &old, &exchange);
    exchange_plan(&exchange, mesh->comm, mesh->variables);
    size_t size = mesh_slot_size(mesh);
    for (size_t i = 0; i < leaving.count; i++)
        memcpy(exchange.sends.items[i].data,
               old.blocks[leaving.items[i]].storage + (size_t)old.current * size, size * sizeof(double));
    exchange_start(&exchange);
    mesh_free_level(mesh, &old);
    mesh_allocate_level(mesh, share);

    exchange_finish(&exchange);
    for (size_t i = 0; i < exchange.receives.count; i++) {
        const struct parcel *parcel = &exchange.receives.items[i];
        memcpy(mesh_state(mesh, level, parcel->block - share->first), parcel->data, size * sizeof(double));
    }
    exchange_free(&exchange);
    key_set_free(&leaving);
}
