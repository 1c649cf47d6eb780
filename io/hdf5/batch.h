/* Files have a row for each block, sorted by level and then by key. A batch is a few megabytes of consecutive
 * rows. The rank that owns its first block gathers and writes all of it, so the file system sees long
 * stretches however many ranks there are, and no compressed chunk has two writers:
 *
 *     struct batch batch = batch_start(mesh, &source, capacity);
 *     while (batch_next(&batch)) ...
 *     batch_end(&batch);
 */
#ifndef FVAMR_IO_HDF5_BATCH_H
#define FVAMR_IO_HDF5_BATCH_H

#include "amr/mesh/mesh.h"

/* The arrays that are written together. */
struct row_source {
    int arrays;
    const size_t *row_bytes; /* of each */
    /* Points `rows` at an owned block's row of each array. They need last only until the next call. */
    void (*make)(void *context, int level, int64_t local, const void **rows);
    void *context;
};

struct batch {
    int64_t first, count; /* rows */
    const void **rows;    /* of each array */
    int64_t remaining;    /* this rank's batches that batch_next has yet to give */

    /* Private. */
    const struct mesh *mesh;
    const struct row_source *source;
    int64_t capacity, *firsts;
    char *buffer, *sent[GRID_LEVELS];
    MPI_Request requests[GRID_LEVELS];
};

/* How many rows of that size fit in a batch; at least one. */
int64_t batch_capacity(size_t row_bytes);

/* Collective. Batches start at multiples of `capacity`. Every rank must then call batch_next until it is
 * false. */
struct batch batch_start(const struct mesh *mesh, const struct row_source *source, int64_t capacity);
bool batch_next(struct batch *batch);

/* Collective. Waits until the others have taken this rank's rows. */
void batch_end(struct batch *batch);

/* The bytes in a row of all the arrays. */
size_t batch_row_bytes(const struct row_source *source);

/* How many blocks the coarser levels have. */
int64_t batch_first_row(const struct tree *tree, int level);

/* The row of this rank's first block on a level. */
int64_t batch_first_own_row(const struct mesh *mesh, int level);

#endif
