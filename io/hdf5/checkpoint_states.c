#include "io/hdf5/checkpoint_states.h"

#include "amr/mesh/partition.h"
#include "amr/support/memory.h"
#include "io/hdf5/batch.h"
#include "io/hdf5/hdf5_file.h"
#include "io/support/file.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

struct reader {
    struct hdf5_file file; /* its path and handle alone */
    hid_t dataset, transfer;
};

static _Noreturn void give_up(const char *path) {
    struct failure failure = {0};
    file_failed(&failure, "read", path);
    fatal(failure.kind, "%s", failure.message);
}

static hid_t check(const struct reader *reader, hid_t result) {
    if (result < 0) give_up(reader->file.path);
    errno = 0;
    return result;
}

/* MPICH 4.0 gives a new file the default handler without counting the reference, and aborts when it has
 * released it once too often. */
#ifdef MPICH_VERSION
static void watch_mpi_io(void) {}
#else
static void on_file_error(MPI_File *file, int *code, ...) {
    (void)file, (void)code;
    void *path = NULL;
    int cause = errno;
    H5Eget_auto2(H5E_DEFAULT, NULL, &path);
    errno = cause;
    if (path) give_up(path);
}

/* When MPI-IO fails on one rank, HDF5 goes on to collective calls that the others never make, and hangs. So
 * the job must end before the error returns to HDF5. */
static void watch_mpi_io(void) {
    MPI_Errhandler handler;
    MPI_File_create_errhandler(on_file_error, &handler);
    MPI_File_set_errhandler(MPI_FILE_NULL, handler);
    MPI_Errhandler_free(&handler);
}
#endif

static void open_states(struct reader *reader, const struct checkpoint_header *header,
                        const struct mesh *mesh) {
    /* HDF5 has no use for shared file pointers, but Open MPI insists on some way to keep them. These two use
     * a semaphore or a lock named after the file, which a killed run would leave for the next. */
    setenv("OMPI_MCA_sharedfp", "^sm,lockedfile", 0);
    /* HDF5 prints nothing, and keeps the path as its reporter's data, as MPI's handlers take no context. */
    H5Eset_auto2(H5E_DEFAULT, NULL, (void *)reader->file.path);
    watch_mpi_io();
    hid_t access = check(reader, H5Pcreate(H5P_FILE_ACCESS));
    check(reader, H5Pset_fapl_mpio(access, mesh->comm, MPI_INFO_NULL));
    check(reader, H5Pset_all_coll_metadata_ops(access, true));
    reader->file.file = check(reader, H5Fopen(reader->file.path, H5F_ACC_RDONLY, access));
    H5Pclose(access);
    reader->dataset = check(reader, H5Dopen2(reader->file.file, "state", H5P_DEFAULT));

    /* MPI-IO gathers the pieces of a collective transfer on a few ranks. That pays for small pieces, and only
     * costs copies and memory for long stretches. */
    enum { LONG_STRETCH = 1 << 20 };
    reader->transfer = check(reader, H5Pcreate(H5P_DATASET_XFER));
    check(reader, H5Pset_dxpl_mpio(reader->transfer, H5FD_MPIO_COLLECTIVE));
    if (header->rows * header->row_bytes / (uint64_t)mesh->ranks >= LONG_STRETCH)
        check(reader, H5Pset_dxpl_mpio_collective_opt(reader->transfer, H5FD_MPIO_INDIVIDUAL_IO));
}

static void read_rows(const struct reader *reader, int64_t first, int64_t count, double *rows) {
    hid_t in_file = hdf5_select_rows(&reader->file, reader->dataset, first, count);
    struct shape shape = {0};
    shape.axes = (int)check(reader, H5Sget_simple_extent_dims(in_file, shape.sizes, NULL));
    shape.sizes[0] = (hsize_t)(count > 0 ? count : 1);
    hid_t in_memory = hdf5_space(&reader->file, shape);
    if (count == 0) check(reader, H5Sselect_none(in_memory));
    check(reader, H5Dread(reader->dataset, H5T_NATIVE_DOUBLE, in_memory, in_file, reader->transfer, rows));
    H5Sclose(in_memory);
    H5Sclose(in_file);
}

/* All ranks make the same number of transfers, some of them empty. */
static uint64_t read_level(const struct reader *reader, const struct checkpoint_header *header,
                           struct mesh *mesh, int level) {
    const struct level *share = &mesh->levels[level];
    int64_t capacity = batch_capacity(header->row_bytes), first = batch_first_own_row(mesh, level);
    const size_t size = header->row_bytes / sizeof(double);
    const bool in_place =
        capacity == 1 && size == mesh_slot_size(mesh); /* a block may be too large to copy */
    double *buffer = memory_doubles(in_place ? 1 : (size_t)capacity * size);
    uint64_t sum = 0;
    for (int64_t local = 0; local < partition_limit(tree_count(&mesh->tree, level), mesh->ranks);
         local += capacity) {
        int64_t left = share->count > local ? share->count - local : 0,
                count = left < capacity ? left : capacity;
        double *row = in_place && count > 0 ? mesh_state(mesh, level, local) : buffer;
        read_rows(reader, first + local, count, row);
        for (int64_t i = 0; i < count; i++, row += size) {
            if (!in_place && size == mesh_record_size(mesh))
                mesh_load_record(mesh, level, local + i, row);
            else if (!in_place)
                memcpy(mesh_state(mesh, level, local + i), row, mesh_slot_size(mesh) * sizeof *row);
            sum += checkpoint_header_row_checksum(header, first + local + i, row);
        }
    }
    free(buffer);
    return sum;
}

uint64_t checkpoint_states_read(const char *path, const struct checkpoint_header *header, struct mesh *mesh) {
    struct reader reader = {.file.path = path};
    open_states(&reader, header, mesh);
    uint64_t sum = 0;
    for (int level = 0; level < tree_levels(&mesh->tree); level++)
        sum += read_level(&reader, header, mesh, level);
    H5Pclose(reader.transfer);
    H5Dclose(reader.dataset);
    check(&reader, H5Fclose(reader.file.file));
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    return sum;
}
