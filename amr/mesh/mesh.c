#include "amr/mesh/mesh.h"

#include "amr/mesh/partition.h"
#include "amr/support/memory.h"

#include <stdlib.h>
#include <string.h>

void mesh_init(struct mesh *mesh, MPI_Comm comm, const struct grid *grid, int variables, int slots) {
    *mesh = (struct mesh){.comm = comm, .variables = variables, .slots = slots};
    MPI_Comm_rank(comm, &mesh->rank);
    MPI_Comm_size(comm, &mesh->ranks);
    tree_init(&mesh->tree, grid);
    mesh->pool.item_doubles = (size_t)slots * mesh_state_size(mesh);
}

void mesh_add_faces(struct mesh *mesh, int means) {
    mesh->face_count = faces_count(box_of_shape(&mesh->tree.grid), mesh->tree.grid.dimensions);
    mesh->face_means = means;
    mesh->pool.item_doubles = (size_t)mesh->slots * mesh_slot_size(mesh);
}

void mesh_attach(struct mesh *mesh, size_t attached, size_t spare) {
    mesh->attached = attached;
    mesh->spare = spare;
    mesh->pool.item_doubles += spare + attached;
}

void mesh_save_record(const struct mesh *mesh, const struct level *share, int64_t local, double *record) {
    const double *storage = share->blocks[local].storage;
    const size_t size = mesh_slot_size(mesh);
    memcpy(record, storage + (size_t)share->current * size, size * sizeof *record);
    memcpy(record + size, storage + (size_t)mesh->slots * size + mesh->spare,
           mesh->attached * sizeof *record);
}

void mesh_load_record(const struct mesh *mesh, int level, int64_t local, const double *record) {
    const size_t size = mesh_slot_size(mesh);
    memcpy(mesh_state(mesh, level, local), record, size * sizeof *record);
    memcpy(mesh_attached(mesh, level, local), record + size, mesh->attached * sizeof *record);
}

void mesh_find_means(const struct mesh *mesh, double *state) {
    const struct box cells = box_of_shape(&mesh->tree.grid);
    const struct faces_view faces = mesh_faces(mesh, state, cells);
    const struct view means = view_dense(state + (size_t)mesh->face_means * box_cells(cells), cells);
    faces_find_means(&faces, cells, &means);
}

struct level mesh_lay_out_level(const struct mesh *mesh, int level, int64_t *cuts) {
    int64_t blocks = tree_count(&mesh->tree, level);
    struct level share = {.first = partition_cut(cuts, blocks, mesh->ranks, mesh->rank), .cuts = cuts};
    share.count = partition_cut(cuts, blocks, mesh->ranks, mesh->rank + 1) - share.first;
    share.blocks = memory_zeroed((size_t)share.count, sizeof *share.blocks);
    for (int64_t local = 0; local < share.count; local++) {
        tree_position(&mesh->tree, level, share.first + local, share.blocks[local].position);
        share.blocks[local].covered = tree_first_child(&mesh->tree, level, share.first + local) >= 0;
    }
    return share;
}

void mesh_allocate_level(struct mesh *mesh, struct level *level) {
    level->edition = ++mesh->editions;
    for (int64_t local = 0; local < level->count; local++)
        if (!level->blocks[local].storage) level->blocks[local].storage = pool_take(&mesh->pool);
}

/* Each level rounds a share up. One huge page more covers that for small blocks. For large ones it does not,
 * but a spare block on every rank could double the memory of a run. */
int64_t mesh_reserved_blocks(const struct mesh *mesh, int ranks) {
    return partition_roomy_share(tree_total(&mesh->tree), ranks) +
           (int64_t)(HUGE_PAGE / sizeof(double) / mesh->pool.item_doubles);
}

void mesh_reserve(struct mesh *mesh) {
    pool_reserve(&mesh->pool, (size_t)mesh_reserved_blocks(mesh, mesh->ranks));
}

void mesh_free_level(struct mesh *mesh, struct level *level) {
    for (int64_t local = 0; local < level->count; local++)
        if (level->blocks[local].storage) pool_give_back(&mesh->pool, level->blocks[local].storage);
    free(level->blocks);
    free(level->cuts);
    *level = (struct level){0};
}

void mesh_allocate(struct mesh *mesh) {
    for (int level = 0; level < GRID_LEVELS; level++) {
        mesh_free_level(mesh, &mesh->levels[level]);
        mesh->levels[level] = mesh_lay_out_level(mesh, level, NULL);
        mesh_allocate_level(mesh, &mesh->levels[level]);
    }
}

void mesh_free(struct mesh *mesh) {
    for (int level = 0; level < GRID_LEVELS; level++) {
        mesh_free_level(mesh, &mesh->levels[level]);
        free(mesh->orders[level].flags);
    }
    pool_free(&mesh->pool);
    tree_free(&mesh->tree);
}

int mesh_owner(const struct mesh *mesh, int level, int64_t index) {
    return partition_owner(mesh->levels[level].cuts, tree_count(&mesh->tree, level), mesh->ranks, index);
}

int64_t mesh_whole_family(const struct mesh *mesh, int level, int64_t index) {
    const struct tree *tree = &mesh->tree;
    uint64_t key = tree_key(tree, level, index), last = (uint64_t)grid_children(&tree->grid) - 1;
    int64_t first = index - (int64_t)(key & last), end = first + (int64_t)last + 1;
    if (first < 0 || end > tree_count(tree, level)) return -1;
    bool complete =
        tree_key(tree, level, first) == (key & ~last) && tree_key(tree, level, end - 1) == (key | last);
    return complete && mesh_owner(mesh, level, first) == mesh_owner(mesh, level, end - 1) ? first : -1;
}
