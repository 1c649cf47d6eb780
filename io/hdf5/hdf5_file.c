#include "io/hdf5/hdf5_file.h"

#include "amr/support/memory.h"

#include <stdlib.h>
#include <string.h>

static herr_t give_up_at(unsigned depth, const H5E_error2_t *error, void *file) {
    (void)depth;
    fatal(FAILURE_RESOURCE, "HDF5 failed on %s: %s, in %s.", ((struct hdf5_file *)file)->path, error->desc,
          error->func_name);
}

hid_t hdf5_check(const struct hdf5_file *file, hid_t result) {
    if (result >= 0) return result;
    H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, give_up_at, (void *)file);
    fatal(FAILURE_RESOURCE, "HDF5 failed on %s.", file->path);
}

/* Returns the file's access properties. */
static hid_t prepare(struct hdf5_file *file) {
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    file->driver = hdf5_check(file, memory_driver_register());
    hid_t access = hdf5_check(file, H5Pcreate(H5P_FILE_ACCESS));
    hdf5_check(file, memory_driver_select(access, file->driver, &file->skeleton));
    /* HDF5 2 would choose a newer layout, and the files would depend on the library that wrote them. */
    hdf5_check(file, H5Pset_libver_bounds(access, H5F_LIBVER_EARLIEST, H5F_LIBVER_V110));
    return access;
}

static hid_t timeless_properties(const struct hdf5_file *file, hid_t class) {
    hid_t properties = hdf5_check(file, H5Pcreate(class));
    hdf5_check(file, H5Pset_obj_track_times(properties, false));
    return properties;
}

bool hdf5_create(struct hdf5_file *file, const char *path, uint64_t least, uint64_t most, hsize_t user_block,
                 MPI_Comm comm, struct failure *failure) {
    *file = (struct hdf5_file){.path = path};
    if (!atomic_file_begin(&file->disk, path, least, most, comm, failure)) return false;
    hid_t access = prepare(file), creation = timeless_properties(file, H5P_FILE_CREATE);
    hdf5_check(file, H5Pset_userblock(creation, user_block));
    file->file = hdf5_check(file, H5Fcreate(path, H5F_ACC_TRUNC, creation, access));
    H5Pclose(creation);
    H5Pclose(access);
    return true;
}

void hdf5_open(struct hdf5_file *file, const char *path, const struct sparse_file *contents) {
    *file = (struct hdf5_file){.path = path, .skeleton.contents = *contents};
    hid_t access = prepare(file);
    file->file = hdf5_check(file, H5Fopen(path, H5F_ACC_RDONLY, access));
    H5Pclose(access);
}

void hdf5_close(struct hdf5_file *file) {
    hdf5_check(file, H5Fclose(file->file));
    H5FDunregister(file->driver);
}

bool hdf5_publish(struct hdf5_file *file, struct failure *failure) {
    struct sparse_file *contents = &file->skeleton.contents;
    for (size_t i = 0; file->disk.rank == 0 && i < contents->count; i++) {
        const struct extent *extent = &contents->extents[i];
        atomic_file_write(&file->disk, extent->bytes, extent->count, extent->offset);
    }
    bool published = atomic_file_end(&file->disk, contents->size, failure);
    sparse_file_free(contents);
    return published;
}

hid_t hdf5_space(const struct hdf5_file *file, struct shape shape) {
    return hdf5_check(file, H5Screate_simple(shape.axes, shape.sizes, NULL));
}

hid_t hdf5_string_type(const struct hdf5_file *file, size_t size) {
    hid_t type = hdf5_check(file, H5Tcopy(H5T_C_S1));
    hdf5_check(file, H5Tset_size(type, size > 0 ? size : 1));
    hdf5_check(file, H5Tset_strpad(type, H5T_STR_NULLPAD));
    return type;
}

hid_t hdf5_group(const struct hdf5_file *file, hid_t parent, const char *name) {
    hid_t properties = timeless_properties(file, H5P_GROUP_CREATE);
    hid_t group = hdf5_check(file, H5Gcreate2(parent, name, H5P_DEFAULT, properties, H5P_DEFAULT));
    H5Pclose(properties);
    return group;
}

hid_t hdf5_dataset_properties(const struct hdf5_file *file) {
    return timeless_properties(file, H5P_DATASET_CREATE);
}

hid_t hdf5_dataset(const struct hdf5_file *file, hid_t parent, const char *name, hid_t type,
                   struct shape shape, hid_t properties) {
    if (properties == H5P_DEFAULT) {
        properties = hdf5_dataset_properties(file);
        hdf5_check(file, H5Pset_alloc_time(properties, H5D_ALLOC_TIME_EARLY));
    }
    hid_t space = hdf5_space(file, shape);
    hid_t dataset =
        hdf5_check(file, H5Dcreate2(parent, name, type, space, H5P_DEFAULT, properties, H5P_DEFAULT));
    H5Sclose(space);
    H5Pclose(properties);
    return dataset;
}

hid_t hdf5_table_type(const struct hdf5_file *file, hid_t value_type) {
    hid_t name_type = hdf5_string_type(file, VALUE_NAME_SIZE);
    hid_t type = hdf5_check(file, H5Tcreate(H5T_COMPOUND, VALUE_NAME_SIZE + H5Tget_size(value_type)));
    hdf5_check(file, H5Tinsert(type, "name", 0, name_type));
    hdf5_check(file, H5Tinsert(type, "value", VALUE_NAME_SIZE, value_type));
    H5Tclose(name_type);
    return type;
}

hid_t hdf5_select_rows(const struct hdf5_file *file, hid_t dataset, int64_t first, int64_t count) {
    hid_t space = hdf5_check(file, H5Dget_space(dataset));
    struct shape start = {.sizes = {(hsize_t)first}}, rows = {0};
    hdf5_check(file, H5Sget_simple_extent_dims(space, rows.sizes, NULL));
    rows.sizes[0] = (hsize_t)count;
    hdf5_check(file, count > 0
                         ? H5Sselect_hyperslab(space, H5S_SELECT_SET, start.sizes, NULL, rows.sizes, NULL)
                         : H5Sselect_none(space));
    return space;
}

uint64_t hdf5_place_of(const struct hdf5_file *file, hid_t dataset) {
    uint64_t offset = H5Dget_offset(dataset);
    if (offset == HADDR_UNDEF) hdf5_check(file, -1);
    MPI_Bcast(&offset, 1, MPI_UINT64_T, 0, file->disk.comm);
    return offset;
}

uint64_t hdf5_place_chunk(struct hdf5_file *file, hid_t dataset, int64_t first, size_t bytes) {
    struct shape start = {.sizes = {(hsize_t)first}};
    void *placeholder = memory_resize(NULL, bytes, 1);
    file->skeleton.placeholder = placeholder;
    file->skeleton.placed_at = 0;
    hdf5_check(file, H5Dwrite_chunk(dataset, H5P_DEFAULT, 0, start.sizes, bytes, placeholder));
    if (file->skeleton.placed_at == 0) hdf5_check(file, -1); /* it wrote a copy, or has yet to write */
    file->skeleton.placeholder = NULL;
    free(placeholder);
    return file->skeleton.placed_at;
}

void hdf5_whole(const struct hdf5_file *file, hid_t parent, const char *name, hid_t type, struct shape shape,
                const void *data) {
    hid_t dataset = hdf5_dataset(file, parent, name, type, shape, H5P_DEFAULT);
    bool empty = shape.axes > 0 && shape.sizes[0] == 0;
    if (!empty) hdf5_check(file, H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data));
    hdf5_check(file, H5Dclose(dataset));
}

void hdf5_text(const struct hdf5_file *file, hid_t parent, const char *name, const char *text) {
    hid_t type = hdf5_string_type(file, strlen(text));
    hdf5_whole(file, parent, name, type, (struct shape){0}, text);
    H5Tclose(type);
}

void hdf5_table(const struct hdf5_file *file, const char *name, hid_t value_type, size_t count,
                const void *rows) {
    hid_t type = hdf5_table_type(file, value_type);
    hdf5_whole(file, file->file, name, type, (struct shape){1, {count}}, rows);
    H5Tclose(type);
}

void hdf5_attribute(const struct hdf5_file *file, hid_t owner, const char *name, hid_t type,
                    struct shape shape, const void *data) {
    hid_t space = hdf5_space(file, shape);
    hid_t attribute = hdf5_check(file, H5Acreate2(owner, name, type, space, H5P_DEFAULT, H5P_DEFAULT));
    hdf5_check(file, H5Awrite(attribute, type, data));
    H5Aclose(attribute);
    H5Sclose(space);
}

void hdf5_text_attribute(const struct hdf5_file *file, hid_t owner, const char *name, const char *text) {
    hid_t type = hdf5_string_type(file, strlen(text));
    hdf5_attribute(file, owner, name, type, (struct shape){0}, text);
    H5Tclose(type);
}

void hdf5_provenance(const struct hdf5_file *file, const char *version, const char *settings) {
    hid_t group = hdf5_group(file, file->file, "fvamr");
    hdf5_text(file, group, "version", version);
    hdf5_text(file, group, "settings", settings);
    H5Gclose(group);
}
