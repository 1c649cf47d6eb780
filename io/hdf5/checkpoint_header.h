/* The first bytes of a checkpoint, which HDF5 skips as a user block. Their checksums cover the whole file
 * and need no HDF5 to verify, because HDF5 can crash or loop on damaged metadata. */
#ifndef FVAMR_IO_HDF5_CHECKPOINT_HEADER_H
#define FVAMR_IO_HDF5_CHECKPOINT_HEADER_H

#include "amr/support/failure.h"
#include "io/support/sparse_file.h"

#include <stddef.h>
#include <stdint.h>

enum { CHECKPOINT_HEADER_BYTES = 512 };

/* Every format keeps `magic`, `format` and `checksum` as they are, so that a newer file is never taken for
 * a damaged one. */
struct checkpoint_header {
    char magic[24];
    uint64_t format;
    uint64_t file_bytes;
    uint64_t state_offset, rows, row_bytes; /* where the blocks' states lie */
    uint64_t state_checksum;                /* the sum of checkpoint_header_row_checksum */
    uint64_t rest_checksum;                 /* of the other bytes after the header */
    uint64_t unused[53];
    uint64_t checksum; /* of the header up to here */
};

enum checkpoint_verdict { CHECKPOINT_WHOLE, CHECKPOINT_DAMAGED, CHECKPOINT_REFUSED };

uint64_t checkpoint_header_row_checksum(const struct checkpoint_header *header, int64_t row,
                                        const void *state);

/* Not collective. Completes a header that has its format and describes the states, and puts it before the
 * rest of the file. */
void checkpoint_header_write(struct checkpoint_header *header, struct sparse_file *rest);

/* Collective. Reads the header, and the rest of the file but for the states, and verifies both. The caller
 * frees `rest`, whatever the verdict. */
enum checkpoint_verdict checkpoint_header_read(struct checkpoint_header *header, struct sparse_file *rest,
                                               const char *path, MPI_Comm comm, struct failure *failure);

/* Collective. Verifies the states, reading those from `first_row`; `sum` has the checksums of the earlier
 * rows that this rank has read itself. */
enum checkpoint_verdict checkpoint_header_verify_states(const struct checkpoint_header *header,
                                                        const char *path, int64_t first_row, uint64_t sum,
                                                        MPI_Comm comm, struct failure *failure);

/* Not collective. Whether a regular file starts like a checkpoint or like any HDF5 file. */
bool checkpoint_header_or_signature_found(const char *path);

/* Records FAILURE_INPUT. */
enum checkpoint_verdict checkpoint_header_report_damage(const char *path, const char *how,
                                                        struct failure *failure);

#endif
