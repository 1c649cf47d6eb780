/* Checkpoints; docs/file-formats.md has the layout. Calls are collective unless they say otherwise, and
 * false comes with a failure that all ranks share. */
#ifndef FVAMR_IO_CHECKPOINT_H
#define FVAMR_IO_CHECKPOINT_H

#include "amr/mesh/mesh.h"
#include "amr/support/failure.h"
#include "io/support/stamp.h"
#include "io/support/values.h"

/* Each format adds to the rows of the one before, and a mesh is written in the oldest that holds it. */
enum { CHECKPOINT_FORMAT_CELLS = 1, CHECKPOINT_FORMAT_FACES, CHECKPOINT_FORMAT_ATTACHED };
enum { CHECKPOINT_FORMAT = CHECKPOINT_FORMAT_ATTACHED }; /* the newest */

/* All of a checkpoint but the blocks' states. It owns what it points to. */
struct checkpoint {
    char *path;
    char *settings;
    struct stamp stamp;
    struct values values;
    struct tree tree; /* with the grid */
    uint8_t *orders;  /* the flags of amr/mesh/orders.h for the blocks of all levels, or NULL */
    int variables;
    bool has_faces;
    size_t attached; /* values of each block */
    bool damaged;    /* why checkpoint_open failed: an older checkpoint may serve instead */
};

/* The file appears whole and on disk, or not at all. The arguments are the same on all ranks. */
bool checkpoint_write(const char *path, const struct mesh *mesh, const char *settings, struct stamp stamp,
                      const struct values *values, struct failure *failure);

/* Whether a file named on the command line is meant as a checkpoint, not as a run file: it is HDF5, or its
 * name ends in .h5. */
bool checkpoint_recognise(const char *path, MPI_Comm comm);

/* Verifies every byte of the file and reads all but the states. A file that is damaged, of a newer format
 * or no checkpoint is refused with FAILURE_INPUT, and then there is nothing to free. */
bool checkpoint_open(struct checkpoint *checkpoint, const char *path, MPI_Comm comm, struct failure *failure);

/* Gives a mesh from mesh_init, on any number of ranks, the stored tree up to `max_level`, storage, the
 * present states, and any orders and attached values that it can use. A mesh with another grid or other
 * fields is refused; `periodic` may differ as long as the tree stays balanced. */
bool checkpoint_load(const struct checkpoint *checkpoint, struct mesh *mesh, int max_level,
                     struct failure *failure);

/* Not collective. Takes a zeroed one too. */
void checkpoint_free(struct checkpoint *checkpoint);

#endif
