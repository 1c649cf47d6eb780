/* What the two formats inside a snapshot share. Calls are collective. */
#ifndef FVAMR_IO_HDF5_SNAPSHOT_PARTS_H
#define FVAMR_IO_HDF5_SNAPSHOT_PARTS_H

#include "io/hdf5/hdf5_file.h"
#include "io/snapshot.h"

enum { FLASH_NAME_SIZE = 32 };

/* A dataset of the root group with a value for every cell. */
struct cell_array {
    char flash_name[FLASH_NAME_SIZE];
    const char *vtk_name;
    int primitive;
    hid_t type, dataset;
};

struct snapshot {
    struct hdf5_file file;
    const struct mesh *mesh;
    const struct snapshot_content *content;
    int fields;
    struct cell_array *arrays; /* the fields, and then `covered` */
};

/* Describes a block in a row of a dataset. */
typedef void snapshot_describe(const struct tree *tree, int level, int64_t index, void *row);

/* Writes a dataset with a row per block of the levels from `lowest` to `highest`; `shape` lacks only the
 * number of rows. */
void snapshot_write_blocks(struct snapshot *snapshot, hid_t parent, const char *name, hid_t type,
                           struct shape shape, int lowest, int highest, snapshot_describe *describe);

/* Gives an array a name that FLASH readers know if there is one, and that nothing before it has. */
void snapshot_name_for_flash(struct snapshot *snapshot, int array);

/* These write all but the values of the cells. */
void snapshot_write_flash(struct snapshot *snapshot, struct stamp stamp);
void snapshot_write_vtk(struct snapshot *snapshot);

#endif
