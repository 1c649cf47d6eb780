/* A snapshot's cells, which both of its formats share. */
#include "io/hdf5/snapshot_parts.h"

#include "amr/support/memory.h"
#include "io/hdf5/block_arrays.h"

#include <stdlib.h>
#include <string.h>

/* vtkDataSetAttributes' REFINEDCELL and HIDDENCELL. */
enum { VTK_COVERED = 8 | 32 };

/* The most of a field that a compressed chunk holds, unless one block is larger. It is the size of deflate's
 * window, so longer chunks would compress little better, and a viewer must inflate a whole one for each
 * block. */
enum { CHUNK_BYTES = 1 << 15 };

/* Every rank knows the whole tree, so they take turns at long stretches. */
void snapshot_write_blocks(struct snapshot *snapshot, hid_t parent, const char *name, hid_t type,
                           struct shape shape, int lowest, int highest, snapshot_describe *describe) {
    const struct mesh *mesh = snapshot->mesh;
    const struct tree *tree = &mesh->tree;
    int64_t skipped = batch_first_row(tree, lowest), turn = 0;
    shape.sizes[0] = (hsize_t)(batch_first_row(tree, highest + 1) - skipped);
    size_t row_bytes = H5Tget_size(type);
    for (int axis = 1; axis < shape.axes; axis++) row_bytes *= shape.sizes[axis];

    hid_t dataset = hdf5_dataset(&snapshot->file, parent, name, type, shape, H5P_DEFAULT);
    uint64_t place = hdf5_place_of(&snapshot->file, dataset);
    int64_t capacity = batch_capacity(row_bytes);
    char *rows = memory_resize(NULL, (size_t)capacity, row_bytes);
    for (int level = lowest; level <= highest; level++)
        for (int64_t first = 0, blocks = tree_count(tree, level); first < blocks; first += capacity) {
            size_t count = (size_t)(blocks - first < capacity ? blocks - first : capacity);
            if (turn++ % mesh->ranks == mesh->rank) {
                for (size_t i = 0; i < count; i++)
                    describe(tree, level, first + (int64_t)i, rows + i * row_bytes);
                atomic_file_write(&snapshot->file.disk, rows, count * row_bytes, place);
            }
            place += count * row_bytes;
        }
    free(rows);
    hdf5_check(&snapshot->file, H5Dclose(dataset));
}

static size_t value_bytes(const struct snapshot_content *content) {
    return content->single_precision ? sizeof(float) : sizeof(double);
}

static int64_t chunk_rows(const struct snapshot *snapshot) {
    const struct tree *tree = &snapshot->mesh->tree;
    int64_t rows = (int64_t)(CHUNK_BYTES / (grid_block_cells(&tree->grid) * value_bytes(snapshot->content)));
    return rows < 1 ? 1 : rows < tree_total(tree) ? rows : tree_total(tree);
}

static hid_t create_cell_dataset(const struct snapshot *snapshot, const struct cell_array *array) {
    const struct hdf5_file *file = &snapshot->file;
    const struct tree *tree = &snapshot->mesh->tree;
    const int *block = tree->grid.block;
    struct shape shape = {
        4, {(hsize_t)tree_total(tree), (hsize_t)block[2], (hsize_t)block[1], (hsize_t)block[0]}};
    hid_t properties = snapshot->content->compress
                           ? block_arrays_compression(file, shape, chunk_rows(snapshot))
                           : H5P_DEFAULT;
    return hdf5_dataset(file, file->file, array->flash_name, array->type, shape, properties);
}

static void create_arrays(struct snapshot *snapshot) {
    const struct snapshot_content *content = snapshot->content;
    snapshot->arrays = memory_zeroed((size_t)snapshot->fields + 1, sizeof *snapshot->arrays);
    for (int field = 0; field < snapshot->fields; field++) {
        int primitive = content->field_count > 0 ? content->fields[field] : field;
        snapshot->arrays[field] =
            (struct cell_array){.vtk_name = content->primitives[primitive],
                                .primitive = primitive,
                                .type = content->single_precision ? H5T_NATIVE_FLOAT : H5T_NATIVE_DOUBLE};
        snapshot_name_for_flash(snapshot, field);
    }
    snapshot->arrays[snapshot->fields] =
        (struct cell_array){.flash_name = "covered", .vtk_name = "vtkGhostType", .type = H5T_NATIVE_UINT8};
    for (int array = 0; array <= snapshot->fields; array++)
        snapshot->arrays[array].dataset = create_cell_dataset(snapshot, &snapshot->arrays[array]);
}

/* One block's cells, as the file has them. */
struct block_cells {
    const struct snapshot *snapshot;
    double *primitives;
    float *narrowed; /* the fields, if they are in single precision */
    uint8_t *covered;
};

static void make_rows(void *context, int level, int64_t local, const void **rows) {
    const struct block_cells *block = context;
    const struct snapshot *snapshot = block->snapshot;
    const struct mesh *mesh = snapshot->mesh;
    size_t cells = grid_block_cells(&mesh->tree.grid);
    snapshot_block_values(snapshot->content, mesh, level, local, block->primitives);
    for (int field = 0; field < snapshot->fields; field++) {
        const double *values = block->primitives + (size_t)snapshot->arrays[field].primitive * cells;
        rows[field] = values;
        if (!block->narrowed) continue;
        float *narrowed = block->narrowed + (size_t)field * cells;
        for (size_t i = 0; i < cells; i++) narrowed[i] = (float)values[i];
        rows[field] = narrowed;
    }
    rows[snapshot->fields] =
        memset(block->covered, mesh->levels[level].blocks[local].covered ? VTK_COVERED : 0, cells);
}

static void write_cells(struct snapshot *snapshot) {
    const struct snapshot_content *content = snapshot->content;
    size_t cells = grid_block_cells(&snapshot->mesh->tree.grid), arrays = (size_t)snapshot->fields + 1;
    struct block_cells block = {
        .snapshot = snapshot,
        .primitives = memory_resize(NULL, cells * (size_t)content->primitive_count, sizeof(double)),
        .narrowed = content->single_precision
                        ? memory_resize(NULL, cells * (size_t)snapshot->fields, sizeof(float))
                        : NULL,
        .covered = memory_resize(NULL, cells, 1)};
    size_t *row_bytes = memory_zeroed(arrays, sizeof *row_bytes);
    hid_t *datasets = memory_zeroed(arrays, sizeof *datasets);
    for (size_t array = 0; array < arrays; array++) {
        row_bytes[array] = cells * H5Tget_size(snapshot->arrays[array].type);
        datasets[array] = snapshot->arrays[array].dataset;
    }
    struct row_source source = {(int)arrays, row_bytes, make_rows, &block};
    if (content->compress)
        block_arrays_write_compressed(&snapshot->file, snapshot->mesh, &source, datasets,
                                      chunk_rows(snapshot));
    else
        block_arrays_write(&snapshot->file, snapshot->mesh, &source, datasets);
    free(datasets);
    free(row_bytes);
    free(block.covered);
    free(block.narrowed);
    free(block.primitives);
}

/* A little more than the file takes without compression. */
static uint64_t size_bound(const struct snapshot *snapshot) {
    enum { PER_FILE = 16384, PER_ARRAY_AND_LEVEL = 4096, PER_BLOCK = 192, PER_CHUNK = 160 };
    const struct snapshot_content *content = snapshot->content;
    const struct tree *tree = &snapshot->mesh->tree;
    uint64_t fields = (uint64_t)snapshot->fields;
    uint64_t per_cell = fields * value_bytes(content) + 1;
    uint64_t per_block = per_cell * grid_block_cells(&tree->grid) + PER_BLOCK +
                         (content->compress ? (fields + 1) * PER_CHUNK : 0);
    return PER_FILE + strlen(content->settings) +
           (fields + 2) * (uint64_t)tree_levels(tree) * PER_ARRAY_AND_LEVEL +
           per_block * (uint64_t)(tree_total(tree) + (content->compress ? chunk_rows(snapshot) : 0));
}

bool snapshot_write(const char *path, const struct mesh *mesh, const struct snapshot_content *content,
                    struct stamp stamp, struct failure *failure) {
    struct snapshot snapshot = {.mesh = mesh,
                                .content = content,
                                .fields = content->field_count > 0 ? content->field_count
                                                                   : content->primitive_count};
    struct hdf5_file *file = &snapshot.file;
    uint64_t most = size_bound(&snapshot);
    if (!hdf5_create(file, path, content->compress ? 0 : most, most, 0, mesh->comm, failure)) return false;
    create_arrays(&snapshot);
    write_cells(&snapshot);
    snapshot_write_flash(&snapshot, stamp);
    snapshot_write_vtk(&snapshot);
    hdf5_provenance(file, content->version, content->settings);
    for (int array = 0; array <= snapshot.fields; array++)
        hdf5_check(file, H5Dclose(snapshot.arrays[array].dataset));
    free(snapshot.arrays);
    hdf5_close(file);
    return hdf5_publish(file, failure);
}
