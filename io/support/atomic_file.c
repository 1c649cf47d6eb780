/* For fallocate. posix_fallocate would write the whole file once more where it is not supported. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier, cert-dcl37-c, cert-dcl51-cpp) */
#endif

#include "io/support/atomic_file.h"

#include "amr/mesh/checksum.h"
#include "amr/support/memory.h"
#include "io/support/file.h"
#include "io/support/text.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

enum { RECEIPT_BYTES = 1 << 20, WRITEBACK_BYTES = 1 << 17 };

/* What a stretch of at most RECEIPT_BYTES must hold. */
struct receipt {
    uint64_t offset, count, checksum;
};

static bool reserve(int descriptor, uint64_t bytes) {
#ifdef __linux__
    if (fallocate(descriptor, 0, 0, (off_t)bytes) == 0) return true;
    if (errno == ENOSPC || errno == EDQUOT || errno == EFBIG) return false;
#endif
    struct statvfs disk;
    if (fstatvfs(descriptor, &disk) != 0 || disk.f_blocks == 0) return true;
    errno = ENOSPC;
    return (uint64_t)disk.f_bfree * disk.f_frsize >= bytes;
}

static bool size_is_allowed(uint64_t bytes) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_FSIZE, &limit) != 0 || limit.rlim_cur >= bytes) return true;
    errno = EFBIG;
    return false;
}

static bool has_size(int descriptor, uint64_t bytes) {
    struct stat status;
    return fstat(descriptor, &status) == 0 && (uint64_t)status.st_size == bytes;
}

static bool open_temporary(struct atomic_file *file, uint64_t most, int flags) {
    file->descriptor = open(file->temporary, O_WRONLY | O_CREAT | O_CLOEXEC | flags, 0666);
    return file->descriptor >= 0 && size_is_allowed(most);
}

/* The file starts at its full length, because an NFS client that writes past the end may pad a page with
 * zeros where another client has written. */
static void create(struct atomic_file *file, uint64_t least, uint64_t most, struct failure *failure) {
    if (!open_temporary(file, most, O_TRUNC) || !reserve(file->descriptor, least) ||
        ftruncate(file->descriptor, (off_t)most) != 0)
        file_failed(failure, "write", file->path);
}

/* O_CREAT gets past an NFS client's memory that there was no such file. */
static void join(struct atomic_file *file, uint64_t most, struct failure *failure) {
    bool opened = open_temporary(file, most, 0);
    if (!opened && errno != ENOENT) {
        file_failed(failure, "write", file->path);
    } else if (!opened || !has_size(file->descriptor, most)) {
        unlink(file->temporary);
        failure_set(
            failure, FAILURE_RESOURCE,
            "cannot write %s: rank %d does not see the file that rank 0 made. Put output.directory on a "
            "file system that all nodes share.",
            file->path, file->rank);
    }
}

/* Commits the file, or after a failure removes it. */
static bool conclude(struct atomic_file *file, struct failure *failure) {
    if (file->descriptor >= 0) close(file->descriptor);
    if (file->rank == 0) file_commit(file->path, failure);
    free(file->temporary);
    free(file->receipts);
    return failure_agree(failure, file->comm);
}

bool atomic_file_begin(struct atomic_file *file, const char *path, uint64_t least, uint64_t most,
                       MPI_Comm comm, struct failure *failure) {
    *file = (struct atomic_file){
        .path = path, .temporary = text_format("%s" FILE_TEMPORARY, path), .comm = comm, .descriptor = -1};
    MPI_Comm_rank(comm, &file->rank);
    if (file->rank == 0) create(file, least, most, failure);
    if (failure_agree(failure, comm) && file->rank > 0) join(file, most, failure);
    return failure_agree(failure, comm) || conclude(file, failure);
}

void atomic_file_write(struct atomic_file *file, const void *bytes, size_t count, uint64_t offset) {
    if (file->error) return;
    if (!file_write_at(file->descriptor, bytes, count, offset)) {
        file->error = errno ? errno : EIO;
        return;
    }
#ifdef __linux__
    /* The disk then works while the rank does. */
    if (count >= WRITEBACK_BYTES)
        sync_file_range(file->descriptor, (off_t)offset, (off_t)count, SYNC_FILE_RANGE_WRITE);
#endif
    for (size_t done = 0; done < count; done += RECEIPT_BYTES) {
        size_t piece = count - done < RECEIPT_BYTES ? count - done : RECEIPT_BYTES;
        file->receipts =
            memory_grow(file->receipts, file->receipt_count, &file->receipt_capacity, sizeof *file->receipts);
        file->receipts[file->receipt_count++] =
            (struct receipt){offset + done, piece, checksum_bytes((const char *)bytes + done, piece, 0)};
    }
}

/* A write that failed after it had returned shows in one of these calls. */
static void put_on_disk(struct atomic_file *file, uint64_t size, struct failure *failure) {
    if ((file->rank == 0 && ftruncate(file->descriptor, (off_t)size) != 0) || fsync(file->descriptor) != 0)
        file_failed(failure, "write", file->path);
    if (close(file->descriptor) != 0) file_failed(failure, "write", file->path);
    file->descriptor = -1;
}

static void report_loss(const struct atomic_file *file, uint64_t offset, struct failure *failure) {
    failure_set(failure, FAILURE_RESOURCE,
                "cannot write %s: it does not read back as it was written, near byte %" PRIu64
                ". Check the file system; --resume continues from the last checkpoint.",
                file->path, offset);
}

static int compare_offsets(const void *a, const void *b) {
    uint64_t first = ((const struct receipt *)a)->offset, second = ((const struct receipt *)b)->offset;
    return (first > second) - (first < second);
}

/* In the file's order, for the sake of the system's reading ahead. */
static void check_receipts(struct atomic_file *file, struct failure *failure) {
    if (file->receipt_count == 0) return;
    qsort(file->receipts, file->receipt_count, sizeof *file->receipts, compare_offsets);
    char *bytes = memory_resize(NULL, RECEIPT_BYTES, 1);
    for (size_t i = 0; i < file->receipt_count && failure->kind == FAILURE_NONE; i++) {
        const struct receipt *receipt = &file->receipts[i];
        if (!file_read_at(file->descriptor, bytes, receipt->count, receipt->offset))
            file_failed(failure, "read back", file->path);
        else if (checksum_bytes(bytes, receipt->count, 0) != receipt->checksum)
            report_loss(file, receipt->offset, failure);
    }
    free(bytes);
}

/* The node's cache would answer with what was written, whatever the file system has kept, so it is dropped.
 */
static bool reopen_uncached(struct atomic_file *file, struct failure *failure) {
    file->descriptor = open(file->temporary, O_RDONLY | O_CLOEXEC);
    if (file->descriptor < 0) file_failed(failure, "read back", file->path);
#ifdef POSIX_FADV_DONTNEED
    if (file->descriptor >= 0) posix_fadvise(file->descriptor, 0, 0, POSIX_FADV_DONTNEED);
#endif
    return failure_agree(failure, file->comm);
}

bool atomic_file_end(struct atomic_file *file, uint64_t size, struct failure *failure) {
    errno = file->error;
    if (file->error) file_failed(failure, "write", file->path);
    if (failure_agree(failure, file->comm)) put_on_disk(file, size, failure);
    if (failure_agree(failure, file->comm) && reopen_uncached(file, failure)) {
        if (file->rank == 0 && !has_size(file->descriptor, size)) report_loss(file, size, failure);
        check_receipts(file, failure);
    }
    failure_agree(failure, file->comm);
    return conclude(file, failure);
}
