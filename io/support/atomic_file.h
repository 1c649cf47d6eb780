/* A file that all ranks write under a temporary name, and that takes its own only when every byte has been
 * read back from the file system. Calls are collective unless they say otherwise, and false comes with a
 * failure that all ranks share.
 *
 * It uses the system's calls and not MPI-IO, which cannot be trusted with a failure: Open MPI 4 and 5 drop
 * the status of their asynchronous writes, and leave the other ranks waiting when one gives up. */
#ifndef FVAMR_IO_SUPPORT_ATOMIC_FILE_H
#define FVAMR_IO_SUPPORT_ATOMIC_FILE_H

#include "amr/support/failure.h"

#include <stddef.h>
#include <stdint.h>

struct atomic_file {
    const char *path; /* borrowed */
    MPI_Comm comm;
    int rank;

    /* Private, and this rank's own. */
    char *temporary;
    int descriptor;
    int error; /* the errno of the first write that failed */
    struct receipt *receipts;
    size_t receipt_count, receipt_capacity;
};

/* Makes sure that the disk has room for the `least` bytes that the file may take, and that every rank may
 * write the `most`. After false there is nothing to end. */
bool atomic_file_begin(struct atomic_file *file, const char *path, uint64_t least, uint64_t most,
                       MPI_Comm comm, struct failure *failure);

/* Not collective. No byte may be written twice. A failure waits for atomic_file_end, so that the rank stays
 * in step with the others. */
void atomic_file_write(struct atomic_file *file, const void *bytes, size_t count, uint64_t offset);

/* Cuts the file to rank 0's `size`, puts it on disk, verifies it and gives it its name; or else removes it.
 */
bool atomic_file_end(struct atomic_file *file, uint64_t size, struct failure *failure);

#endif
