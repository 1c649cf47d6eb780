/* Reads the cells of a checkpoint through parallel HDF5, on any number of ranks. */
#ifndef FVAMR_IO_HDF5_CHECKPOINT_STATES_H
#define FVAMR_IO_HDF5_CHECKPOINT_STATES_H

#include "amr/mesh/mesh.h"
#include "io/hdf5/checkpoint_header.h"

/* Collective. Fills this rank's blocks, and returns the sum of their checksums. The caller must verify it,
 * since MPI-IO can pass over a read that failed. An error that it does report ends the job, because the other
 * ranks may be waiting inside it. */
uint64_t checkpoint_states_read(const char *path, const struct checkpoint_header *header, struct mesh *mesh);

#endif
