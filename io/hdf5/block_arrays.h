/* Large datasets, which have a row for each block. Their values pass from the ranks straight to the disk,
 * into the places that the skeleton has for them. */
#ifndef FVAMR_IO_HDF5_BLOCK_ARRAYS_H
#define FVAMR_IO_HDF5_BLOCK_ARRAYS_H

#include "io/hdf5/batch.h"
#include "io/hdf5/hdf5_file.h"

/* Collective. Fills contiguous datasets, one for each of the source's arrays. */
void block_arrays_write(struct hdf5_file *file, const struct mesh *mesh, const struct row_source *source,
                        const hid_t *datasets);

/* The properties of a dataset of that shape which is shuffled and deflated, `chunk_rows` at a time. */
hid_t block_arrays_compression(const struct hdf5_file *file, struct shape shape, int64_t chunk_rows);

/* Collective. Fills datasets with those properties. */
void block_arrays_write_compressed(struct hdf5_file *file, const struct mesh *mesh,
                                   const struct row_source *source, const hid_t *datasets,
                                   int64_t chunk_rows);

#endif
