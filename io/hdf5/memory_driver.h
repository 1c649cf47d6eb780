/* An HDF5 file driver that keeps a file's skeleton in memory: its metadata and small datasets, with holes
 * where the cells belong. HDF5's own driver for memory would allocate the holes too. Nothing is collective.
 */
#ifndef FVAMR_IO_HDF5_MEMORY_DRIVER_H
#define FVAMR_IO_HDF5_MEMORY_DRIVER_H

#include "io/support/sparse_file.h"

#include <hdf5.h>

struct skeleton {
    struct sparse_file contents;

    /* A write from this buffer only leaves a hole, and tells where. */
    const void *placeholder;
    uint64_t placed_at;
};

/* Returns the driver, or a negative number. The caller unregisters it when the file is closed. */
hid_t memory_driver_register(void);

/* Makes file access properties lead to the skeleton, which must stay where it is while the file is open. */
herr_t memory_driver_select(hid_t access, hid_t driver, struct skeleton *skeleton);

#endif
