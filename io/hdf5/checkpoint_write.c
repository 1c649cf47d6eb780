#include "io/checkpoint.h"

#include "amr/support/memory.h"
#include "io/hdf5/block_arrays.h"
#include "io/hdf5/checkpoint_header.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void write_grid(const struct hdf5_file *file, const struct grid *grid) {
    const struct shape scalar = {0}, vector = {1, {3}};
    int periodic[3] = {grid->periodic[0], grid->periodic[1], grid->periodic[2]};
    hdf5_whole(file, file->file, "dimensions", H5T_NATIVE_INT, scalar, &grid->dimensions);
    hdf5_whole(file, file->file, "cells", H5T_NATIVE_INT, vector, grid->cells);
    hdf5_whole(file, file->file, "block", H5T_NATIVE_INT, vector, grid->block);
    hdf5_whole(file, file->file, "lower", H5T_NATIVE_DOUBLE, vector, grid->lower);
    hdf5_whole(file, file->file, "upper", H5T_NATIVE_DOUBLE, vector, grid->upper);
    hdf5_whole(file, file->file, "periodic", H5T_NATIVE_INT, vector, periodic);
}

static void write_refined(const struct hdf5_file *file, const struct tree *tree) {
    hid_t group = hdf5_group(file, file->file, "refined");
    for (int level = 0; level < tree_levels(tree) - 1; level++) {
        char name[16];
        snprintf(name, sizeof name, "%d", level);
        const struct key_set *keys = &tree->refined[level];
        hdf5_whole(file, group, name, H5T_NATIVE_UINT64, (struct shape){1, {keys->count}}, keys->items);
    }
    H5Gclose(group);
}

static void write_orders(const struct hdf5_file *file, const struct mesh *mesh) {
    const hsize_t rows = (hsize_t)tree_total(&mesh->tree);
    uint8_t *flags = memory_zeroed(rows, 1), *next = flags;
    for (int level = 0; level < GRID_LEVELS; next += tree_count(&mesh->tree, level++))
        if (mesh->orders[level].flags)
            memcpy(next, mesh->orders[level].flags, (size_t)tree_count(&mesh->tree, level));
    hdf5_whole(file, file->file, "orders", H5T_NATIVE_UINT8, (struct shape){1, {rows}}, flags);
    free(flags);
}

struct states {
    const struct mesh *mesh;
    struct checkpoint_header *header;
    double *record; /* scratch, or NULL if a state is all of one */
};

static void take_state(void *context, int level, int64_t local, const void **rows) {
    const struct states *states = context;
    const struct mesh *mesh = states->mesh;
    int64_t row = batch_first_own_row(mesh, level) + local;
    if (states->record) mesh_save_record(mesh, &mesh->levels[level], local, states->record);
    rows[0] = states->record ? states->record : mesh_state(mesh, level, local);
    states->header->state_checksum += checkpoint_header_row_checksum(states->header, row, rows[0]);
}

/* Also tells the header where they lie, and their checksum. */
static void write_states(struct hdf5_file *file, const struct mesh *mesh, struct checkpoint_header *header) {
    const int *block = mesh->tree.grid.block;
    struct shape shape = {
        5, {header->rows, (hsize_t)mesh->variables, (hsize_t)block[2], (hsize_t)block[1], (hsize_t)block[0]}};
    if (header->format > CHECKPOINT_FORMAT_CELLS)
        shape = (struct shape){2, {header->rows, mesh_record_size(mesh)}};
    hid_t dataset = hdf5_dataset(file, file->file, "state", H5T_NATIVE_DOUBLE, shape, H5P_DEFAULT);
    struct states states = {mesh, header, mesh->attached ? memory_doubles(mesh_record_size(mesh)) : NULL};
    struct row_source source = {1, (size_t[]){header->row_bytes}, take_state, &states};
    block_arrays_write(file, mesh, &source, &dataset);
    free(states.record);
    header->state_offset = hdf5_place_of(file, dataset);
    hdf5_check(file, H5Dclose(dataset));
    MPI_Allreduce(MPI_IN_PLACE, &header->state_checksum, 1, MPI_UINT64_T, MPI_SUM, mesh->comm);
}

static uint64_t size_bound(const struct checkpoint_header *header, const char *settings,
                           const struct values *values) {
    enum { METADATA = 32768 };
    return METADATA + strlen(settings) +
           (values->reals.count + values->integers.count) * sizeof(struct value) +
           header->rows * (header->row_bytes + sizeof(uint64_t) + sizeof(uint8_t));
}

bool checkpoint_write(const char *path, const struct mesh *mesh, const char *settings, struct stamp stamp,
                      const struct values *values, struct failure *failure) {
    const struct shape scalar = {0};
    struct checkpoint_header header = {.format = mesh->attached     ? CHECKPOINT_FORMAT_ATTACHED
                                                 : mesh->face_count ? CHECKPOINT_FORMAT_FACES
                                                                    : CHECKPOINT_FORMAT_CELLS,
                                       .rows = (uint64_t)tree_total(&mesh->tree),
                                       .row_bytes = mesh_record_size(mesh) * sizeof(double)};
    struct hdf5_file file;
    uint64_t bytes = size_bound(&header, settings, values);
    if (!hdf5_create(&file, path, bytes, bytes, CHECKPOINT_HEADER_BYTES, mesh->comm, failure)) return false;
    hdf5_whole(&file, file.file, "format_version", H5T_NATIVE_INT, scalar, &(int){(int)header.format});
    hdf5_text(&file, file.file, "settings", settings);
    hdf5_whole(&file, file.file, "step", H5T_NATIVE_INT64, scalar, &stamp.step);
    hdf5_whole(&file, file.file, "time", H5T_NATIVE_DOUBLE, scalar, &stamp.time);
    hdf5_table(&file, "reals", H5T_NATIVE_DOUBLE, values->reals.count, values->reals.items);
    hdf5_table(&file, "integers", H5T_NATIVE_INT64, values->integers.count, values->integers.items);
    hdf5_whole(&file, file.file, "variables", H5T_NATIVE_INT, scalar, &mesh->variables);
    if (header.format >= CHECKPOINT_FORMAT_ATTACHED) {
        hdf5_whole(&file, file.file, "has_faces", H5T_NATIVE_INT, scalar, &(int){mesh->face_count > 0});
        hdf5_whole(&file, file.file, "attached", H5T_NATIVE_INT, scalar, &(int){(int)mesh->attached});
    }
    write_grid(&file, &mesh->tree.grid);
    write_refined(&file, &mesh->tree);
    if (mesh->has_orders) write_orders(&file, mesh);
    write_states(&file, mesh, &header);
    hdf5_close(&file);
    checkpoint_header_write(&header, &file.skeleton.contents);
    return hdf5_publish(&file, failure);
}
