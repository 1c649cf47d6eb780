#include "io/hdf5/memory_driver.h"

#include "amr/support/memory.h"

#include <stdlib.h>

struct handle {
    H5FD_t public; /* HDF5's part, which must come first */
    struct skeleton *skeleton;
    haddr_t allocated; /* HDF5's "end of address" */
};

static struct skeleton *skeleton_of(const H5FD_t *file) { return ((const struct handle *)file)->skeleton; }

static H5FD_t *open_file(const char *name, unsigned flags, hid_t access, haddr_t largest_address) {
    (void)name, (void)flags, (void)largest_address;
    struct handle *handle = memory_zeroed(1, sizeof *handle);
    handle->skeleton = *(struct skeleton *const *)H5Pget_driver_info(access);
    return &handle->public;
}

static herr_t close_file(H5FD_t *file) {
    free(file);
    return 0;
}

/* Not HDF5's buffers for sieving and accumulating, which would write zeros into the holes. */
static herr_t list_features(const H5FD_t *file, unsigned long *flags) {
    (void)file;
    *flags = H5FD_FEAT_AGGREGATE_METADATA | H5FD_FEAT_AGGREGATE_SMALLDATA;
    return 0;
}

static haddr_t get_allocated(const H5FD_t *file, H5FD_mem_t type) {
    (void)type;
    return ((const struct handle *)file)->allocated;
}

static herr_t set_allocated(H5FD_t *file, H5FD_mem_t type, haddr_t address) {
    (void)type;
    ((struct handle *)file)->allocated = address;
    return 0;
}

static haddr_t get_size(const H5FD_t *file, H5FD_mem_t type) {
    (void)type;
    return skeleton_of(file)->contents.size;
}

static herr_t fit_size(H5FD_t *file, hid_t transfer, hbool_t closing) {
    (void)transfer, (void)closing;
    skeleton_of(file)->contents.size = get_allocated(file, H5FD_MEM_DEFAULT);
    return 0;
}

static herr_t read_bytes(H5FD_t *file, H5FD_mem_t type, hid_t transfer, haddr_t address, size_t count,
                         void *bytes) {
    (void)type, (void)transfer;
    sparse_file_read(&skeleton_of(file)->contents, bytes, count, address);
    return 0;
}

static herr_t write_bytes(H5FD_t *file, H5FD_mem_t type, hid_t transfer, haddr_t address, size_t count,
                          const void *bytes) {
    (void)type, (void)transfer;
    struct skeleton *skeleton = skeleton_of(file);
    if (bytes == skeleton->placeholder)
        skeleton->placed_at = address;
    else
        sparse_file_write(&skeleton->contents, bytes, count, address);
    return 0;
}

hid_t memory_driver_register(void) {
    static const H5FD_class_t driver = {
#ifdef H5FD_CLASS_VERSION
        .version = H5FD_CLASS_VERSION,
        .value = H5_VFD_RESERVED, /* the first that HDF5 leaves to others; no file records it */
#endif
        .name = "fvamr_skeleton",
        .maxaddr = INT64_MAX,
        .fc_degree = H5F_CLOSE_SEMI, /* closing fails if an object is left open, and so unwritten */
        .fapl_size = sizeof(struct skeleton *),
        .open = open_file,
        .close = close_file,
        .query = list_features,
        .get_eoa = get_allocated,
        .set_eoa = set_allocated,
        .get_eof = get_size,
        .read = read_bytes,
        .write = write_bytes,
        .truncate = fit_size,
        .fl_map = H5FD_FLMAP_DICHOTOMY};
    return H5FDregister(&driver);
}

herr_t memory_driver_select(hid_t access, hid_t driver, struct skeleton *skeleton) {
    return H5Pset_driver(access, driver, &skeleton);
}
