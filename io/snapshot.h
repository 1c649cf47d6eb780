/* Snapshots, for ParaView, VisIt and yt; docs/file-formats.md has the layout. */
#ifndef FVAMR_IO_SNAPSHOT_H
#define FVAMR_IO_SNAPSHOT_H

#include "amr/mesh/mesh.h"
#include "amr/support/failure.h"
#include "io/support/stamp.h"

/* Everything is borrowed, and the same on all ranks. Blocks of values are [variable][z][y][x]. */
struct snapshot_content {
    const char *version, *settings;

    int primitive_count;
    const char *const
        *primitives; /* the names of what `convert` makes of one block's state, and then `derive` */
    void (*convert)(void *context, const double *state, double *primitives);
    void (*derive)(void *context, int level, int64_t local, double *primitives); /* may be NULL */
    void *context;                                                               /* of all callbacks */

    int field_count;   /* 0 for all the primitives */
    const int *fields; /* the indices of those that the HDF5 file holds */
    bool single_precision, compress;
    bool has_magnetic_field; /* magnetic_x and so on are its components, and no scalars of those names */

    int exact_count;                /* further columns of the 1D CSV; may be 0 */
    const char *const *exact_names; /* their headings, in full */
    void (*exact)(void *context, int level, const struct block *block, double *columns);
};

/* Fills `primitive_count` arrays for a block of this rank. */
static inline void snapshot_block_values(const struct snapshot_content *content, const struct mesh *mesh,
                                         int level, int64_t local, double *values) {
    content->convert(content->context, mesh_state(mesh, level, local), values);
    if (content->derive) content->derive(content->context, level, local, values);
}

/* Both are collective, and the file appears whole and on disk, or not at all. */
bool snapshot_write(const char *path, const struct mesh *mesh, const struct snapshot_content *content,
                    struct stamp stamp, struct failure *failure);

/* The leaf cells of a 1D mesh as CSV, in order of x. */
bool snapshot_write_csv_1d(const char *path, const struct mesh *mesh, const struct snapshot_content *content,
                           struct failure *failure);

#endif
