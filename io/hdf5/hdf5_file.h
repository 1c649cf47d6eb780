/* The skeleton of an HDF5 file, which each rank holds in memory: groups, attributes, small datasets, and the
 * places of the large ones. HDF5 never touches the disk here, so it can fail only for lack of memory, which
 * ends the job. Calls are not collective unless they say so. */
#ifndef FVAMR_IO_HDF5_HDF5_FILE_H
#define FVAMR_IO_HDF5_HDF5_FILE_H

#include "io/hdf5/memory_driver.h"
#include "io/support/atomic_file.h"
#include "io/support/values.h"

/* It must not move while it is open. */
struct hdf5_file {
    const char *path; /* borrowed */
    hid_t file, driver;
    struct skeleton skeleton;
    struct atomic_file disk; /* of a new file: each rank writes its part of the large datasets there */
};

/* No axes make a scalar. */
struct shape {
    int axes;
    hsize_t sizes[5];
};

/* Collective. The file will take from `least` to `most` bytes. HDF5 leaves the first `user_block` of them to
 * the caller. */
bool hdf5_create(struct hdf5_file *file, const char *path, uint64_t least, uint64_t most, hsize_t user_block,
                 MPI_Comm comm, struct failure *failure);

/* For reading a skeleton, which stays the caller's. HDF5 trusts a file's metadata, so verify them first. */
void hdf5_open(struct hdf5_file *file, const char *path, const struct sparse_file *contents);

/* Completes the skeleton. */
void hdf5_close(struct hdf5_file *file);

/* Collective. Follows hdf5_close for a new file: writes rank 0's skeleton, then calls atomic_file_end. */
bool hdf5_publish(struct hdf5_file *file, struct failure *failure);

/* Passes on the result of an HDF5 call unless it is an error. */
hid_t hdf5_check(const struct hdf5_file *file, hid_t result);

/* The caller closes the handles that these return. Nothing records when it was made. */
hid_t hdf5_space(const struct hdf5_file *file, struct shape shape);
hid_t hdf5_string_type(const struct hdf5_file *file, size_t size);
hid_t hdf5_group(const struct hdf5_file *file, hid_t parent, const char *name);
hid_t hdf5_dataset_properties(const struct hdf5_file *file);

/* It closes `properties`. H5P_DEFAULT makes a contiguous dataset that has its place at once. */
hid_t hdf5_dataset(const struct hdf5_file *file, hid_t parent, const char *name, hid_t type,
                   struct shape shape, hid_t properties);

/* Rows of {name: string(VALUE_NAME_SIZE), value}, with no padding. */
hid_t hdf5_table_type(const struct hdf5_file *file, hid_t value_type);

/* The dataset's space, with `count` rows from `first` selected. */
hid_t hdf5_select_rows(const struct hdf5_file *file, hid_t dataset, int64_t first, int64_t count);

/* Collective. Where the values of a contiguous dataset belong in the file. */
uint64_t hdf5_place_of(const struct hdf5_file *file, hid_t dataset);

/* On rank 0 only. Makes room for a compressed chunk of rows from `first`, and returns where. */
uint64_t hdf5_place_chunk(struct hdf5_file *file, hid_t dataset, int64_t first, size_t bytes);

/* These write into the skeleton. */
void hdf5_whole(const struct hdf5_file *file, hid_t parent, const char *name, hid_t type, struct shape shape,
                const void *data);
void hdf5_text(const struct hdf5_file *file, hid_t parent, const char *name, const char *text);
void hdf5_table(const struct hdf5_file *file, const char *name, hid_t value_type, size_t count,
                const void *rows);
void hdf5_attribute(const struct hdf5_file *file, hid_t owner, const char *name, hid_t type,
                    struct shape shape, const void *data);
void hdf5_text_attribute(const struct hdf5_file *file, hid_t owner, const char *name, const char *text);
void hdf5_provenance(const struct hdf5_file *file, const char *version, const char *settings);

#endif
