#include "io/checkpoint.h"

#include "amr/mesh/orders.h"
#include "amr/support/memory.h"
#include "io/hdf5/checkpoint_header.h"
#include "io/hdf5/checkpoint_states.h"
#include "io/hdf5/hdf5_file.h"
#include "io/support/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Every rank reads the same small datasets, so all come to the same verdict. */
struct reader {
    struct hdf5_file file;
    const struct checkpoint_header *header;
    bool consistent;
};

/* The whole of a dataset with a NUL after it; the caller frees it. H5I_INVALID_HID for `type` takes the
 * bytes as they are. A dataset that is missing or absurd reads as empty. */
static void *read_whole(struct reader *reader, const char *name, hid_t type, size_t *bytes) {
    const struct hdf5_file *file = &reader->file;
    *bytes = 0;
    hid_t dataset = H5Dopen2(file->file, name, H5P_DEFAULT);
    if (dataset < 0) {
        reader->consistent = false;
        return memory_zeroed(1, 1);
    }
    hid_t stored = hdf5_check(file, H5Dget_type(dataset)), space = hdf5_check(file, H5Dget_space(dataset));
    if (type == H5I_INVALID_HID) type = stored;
    uint64_t count = (uint64_t)H5Sget_simple_extent_npoints(space), size = H5Tget_size(type);
    if (size > 0 && count <= reader->header->file_bytes / size)
        *bytes = count * size;
    else
        reader->consistent = false;
    void *data = memory_zeroed(*bytes + 1, 1);
    if (*bytes > 0) hdf5_check(file, H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data));
    H5Sclose(space);
    H5Tclose(stored);
    H5Dclose(dataset);
    return data;
}

static void read_fixed(struct reader *reader, const char *name, hid_t type, void *target, size_t size) {
    size_t bytes;
    void *data = read_whole(reader, name, type, &bytes);
    if (bytes == size)
        memcpy(target, data, size);
    else
        reader->consistent = false;
    free(data);
}

static struct value_list read_values(struct reader *reader, const char *name, hid_t value_type) {
    size_t bytes;
    hid_t type = hdf5_table_type(&reader->file, value_type);
    struct value_list list = {.items = read_whole(reader, name, type, &bytes)};
    H5Tclose(type);
    list.count = list.capacity = bytes / sizeof *list.items;
    for (size_t i = 0; i < list.count; i++) list.items[i].name[VALUE_NAME_SIZE - 1] = '\0';
    return list;
}

static struct grid read_grid(struct reader *reader) {
    struct grid grid = {0};
    int periodic[3] = {0};
    read_fixed(reader, "dimensions", H5T_NATIVE_INT, &grid.dimensions, sizeof grid.dimensions);
    read_fixed(reader, "cells", H5T_NATIVE_INT, grid.cells, sizeof grid.cells);
    read_fixed(reader, "block", H5T_NATIVE_INT, grid.block, sizeof grid.block);
    read_fixed(reader, "lower", H5T_NATIVE_DOUBLE, grid.lower, sizeof grid.lower);
    read_fixed(reader, "upper", H5T_NATIVE_DOUBLE, grid.upper, sizeof grid.upper);
    read_fixed(reader, "periodic", H5T_NATIVE_INT, periodic, sizeof periodic);
    for (int axis = 0; axis < 3; axis++) grid.periodic[axis] = periodic[axis] != 0;
    return grid;
}

/* The header's sizes are bounded by the file's, so a grid that passes cannot ask for much memory. */
static bool grid_matches_header(const struct grid *grid, const struct checkpoint *checkpoint,
                                const struct checkpoint_header *header) {
    const int variables = checkpoint->variables;
    if (grid->dimensions < 1 || grid->dimensions > 3 || variables < 1 || variables > GRID_MAX_VARIABLES)
        return false;
    double roots = 1, row_bytes = (double)sizeof(double) * variables;
    for (int axis = 0; axis < 3; axis++) {
        int cells = grid->cells[axis], block = grid->block[axis];
        int most = axis < grid->dimensions ? GRID_MAX_CELLS_PER_AXIS : 1;
        if (block < 1 || cells < block || cells > most || cells % block != 0) return false;
        roots *= grid_blocks(grid, 0, axis);
        row_bytes *= block;
    }
    row_bytes += (double)sizeof(double) * (double)checkpoint->attached;
    if (checkpoint->has_faces)
        row_bytes += (double)sizeof(double) * (double)faces_count(box_of_shape(grid), grid->dimensions);
    return roots <= (double)header->rows && row_bytes == (double)header->row_bytes;
}

static bool read_tree(struct reader *reader, const struct grid *grid, struct tree *tree) {
    tree_init(tree, grid);
    for (int level = 0; level < GRID_MAX_LEVEL; level++) {
        char name[32];
        snprintf(name, sizeof name, "refined/%d", level);
        if (H5Lexists(reader->file.file, name, H5P_DEFAULT) <= 0) break;
        size_t bytes;
        struct key_set *keys = &tree->refined[level];
        keys->items = read_whole(reader, name, H5T_NATIVE_UINT64, &bytes);
        keys->count = keys->capacity = bytes / sizeof *keys->items;
    }
    return reader->consistent && (uint64_t)tree_total(tree) == reader->header->rows && tree_is_valid(tree);
}

static bool read_header(struct reader *reader, struct checkpoint *checkpoint) {
    size_t bytes;
    checkpoint->settings = read_whole(reader, "settings", H5I_INVALID_HID, &bytes);
    read_fixed(reader, "step", H5T_NATIVE_INT64, &checkpoint->stamp.step, sizeof checkpoint->stamp.step);
    read_fixed(reader, "time", H5T_NATIVE_DOUBLE, &checkpoint->stamp.time, sizeof checkpoint->stamp.time);
    checkpoint->values.reals = read_values(reader, "reals", H5T_NATIVE_DOUBLE);
    checkpoint->values.integers = read_values(reader, "integers", H5T_NATIVE_INT64);
    read_fixed(reader, "variables", H5T_NATIVE_INT, &checkpoint->variables, sizeof checkpoint->variables);
    int has_faces = reader->header->format == CHECKPOINT_FORMAT_FACES, attached = 0;
    if (reader->header->format >= CHECKPOINT_FORMAT_ATTACHED) {
        read_fixed(reader, "has_faces", H5T_NATIVE_INT, &has_faces, sizeof has_faces);
        read_fixed(reader, "attached", H5T_NATIVE_INT, &attached, sizeof attached);
    }
    checkpoint->has_faces = has_faces;
    checkpoint->attached = (size_t)attached;
    if (H5Lexists(reader->file.file, "orders", H5P_DEFAULT) > 0) {
        checkpoint->orders = read_whole(reader, "orders", H5T_NATIVE_UINT8, &bytes);
        reader->consistent &= bytes == reader->header->rows;
    }
    struct grid grid = read_grid(reader);
    return grid_matches_header(&grid, checkpoint, reader->header) &&
           read_tree(reader, &grid, &checkpoint->tree);
}

bool checkpoint_recognise(const char *path, MPI_Comm comm) {
    int rank;
    MPI_Comm_rank(comm, &rank);
    int recognised = rank == 0 && (text_ends_with(path, ".h5") || checkpoint_header_or_signature_found(path));
    MPI_Bcast(&recognised, 1, MPI_INT, 0, comm);
    return recognised;
}

bool checkpoint_open(struct checkpoint *checkpoint, const char *path, MPI_Comm comm,
                     struct failure *failure) {
    *checkpoint = (struct checkpoint){0};
    struct checkpoint_header header;
    struct sparse_file rest;
    enum checkpoint_verdict verdict = checkpoint_header_read(&header, &rest, path, comm, failure);
    if (verdict == CHECKPOINT_WHOLE)
        verdict = checkpoint_header_verify_states(&header, path, 0, 0, comm, failure);
    if (verdict == CHECKPOINT_WHOLE) {
        struct reader reader = {.header = &header, .consistent = true};
        hdf5_open(&reader.file, path, &rest);
        if (!read_header(&reader, checkpoint))
            verdict = checkpoint_header_report_damage(path, "its parts contradict each other", failure);
        hdf5_close(&reader.file);
    }
    sparse_file_free(&rest);
    if (verdict == CHECKPOINT_WHOLE)
        checkpoint->path = memory_copy_text(path);
    else
        checkpoint_free(checkpoint);
    checkpoint->damaged = verdict == CHECKPOINT_DAMAGED;
    return verdict == CHECKPOINT_WHOLE;
}

/* The setting that keeps a mesh from holding the stored states, or NULL. */
static const char *find_mismatch(const struct checkpoint *checkpoint, const struct mesh *mesh) {
    const struct grid *stored = &checkpoint->tree.grid, *grid = &mesh->tree.grid;
    for (int axis = 0; axis < 3; axis++) {
        if (stored->dimensions != grid->dimensions || stored->cells[axis] != grid->cells[axis])
            return "mesh.cells";
        if (stored->block[axis] != grid->block[axis]) return "mesh.block";
        if (stored->lower[axis] != grid->lower[axis]) return "mesh.lower";
        if (stored->upper[axis] != grid->upper[axis]) return "mesh.upper";
    }
    if (checkpoint->has_faces != (mesh->face_count > 0)) return "scheme.divergence";
    return checkpoint->variables != mesh->variables ? "the number of variables" : NULL;
}

static void load_orders(const uint8_t *flags, struct mesh *mesh) {
    for (int level = 0; level < tree_levels(&mesh->tree); level++) {
        const size_t count = (size_t)tree_count(&mesh->tree, level);
        orders_set(mesh, level, memcpy(memory_zeroed(count, 1), flags, count));
        flags += count;
    }
}

bool checkpoint_load(const struct checkpoint *checkpoint, struct mesh *mesh, int max_level,
                     struct failure *failure) {
    const char *path = checkpoint->path, *mismatch = find_mismatch(checkpoint, mesh);
    if (mismatch)
        return failure_set(failure, FAILURE_INPUT,
                           "%s differs from that of the checkpoint %s. Change it back, or start afresh.",
                           mismatch, path);
    for (int level = 0; level < GRID_LEVELS; level++) {
        const struct key_set *stored = &checkpoint->tree.refined[level];
        key_set_free(&mesh->tree.refined[level]);
        for (size_t i = 0; level < max_level && i < stored->count; i++)
            key_set_add(&mesh->tree.refined[level], stored->items[i]);
    }
    if (!tree_is_valid(&mesh->tree))
        return failure_set(failure, FAILURE_INPUT,
                           "a boundary cannot become periodic: the levels of the checkpoint %s do not match "
                           "across it. Change it back, or lower refine.max_level.",
                           path);

    struct checkpoint_header header;
    struct sparse_file rest;
    enum checkpoint_verdict verdict = checkpoint_header_read(&header, &rest, path, mesh->comm, failure);
    sparse_file_free(&rest);
    if (verdict != CHECKPOINT_WHOLE) return false;
    if (header.row_bytes != (mesh_slot_size(mesh) + checkpoint->attached) * sizeof(double) ||
        header.rows != (uint64_t)tree_total(&checkpoint->tree))
        return failure_set(failure, FAILURE_INPUT, "the checkpoint %s changed while it was read.", path);
    mesh_allocate(mesh);
    if (mesh->has_orders && checkpoint->orders) load_orders(checkpoint->orders, mesh);
    uint64_t sum = checkpoint_states_read(path, &header, mesh);
    return checkpoint_header_verify_states(&header, path, tree_total(&mesh->tree), sum, mesh->comm,
                                           failure) == CHECKPOINT_WHOLE;
}

void checkpoint_free(struct checkpoint *checkpoint) {
    free(checkpoint->path);
    free(checkpoint->settings);
    free(checkpoint->orders);
    values_free(&checkpoint->values);
    tree_free(&checkpoint->tree);
    *checkpoint = (struct checkpoint){0};
}
