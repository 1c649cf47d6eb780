/* A library that the end-to-end tests preload into fvamr, to fail it at a chosen instant and to watch it.
 *
 *   FAULT       kill: SIGKILL at a change to the folder, half-way through if it is a write
 *               full: from that change on, writes fail for lack of space
 *               refused: that write alone fails, with the errno FAULT_ERROR
 *               late: that write is lost, and the next fsync says so with FAULT_ERROR
 *               lost, torn: that write, or its second half, is lost, and nothing says so
 *               short: every write moves only some of its bytes, as the system may
 *               unreadable: that read fails, with FAULT_ERROR
 *               denied: from that change on, no file there can be opened for writing
 *               memory: from that call on, aligned_alloc fails
 *               lockless: flock is not supported
 *   FAULT_AT    which change, read or call, from 0
 *   FAULT_RANK  the rank that it strikes; without it, all
 *   FAULT_IN    the folder, or how the paths of the files begin
 *   FAULT_LOG   each rank appends to FAULT_LOG.RANK a row of figures for every file that it syncs there */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier, cert-dcl37-c, cert-dcl51-cpp) */
#endif

#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <hdf5.h>
#include <limits.h>
#include <malloc.h>
#include <signal.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/uio.h>
#include <unistd.h>

#define NEXT(function) ((__typeof__(&(function)))dlsym(RTLD_NEXT, #function))

static long changes, reads, allocations, messages;
static bool error_is_due;
static int largest_tag;

static const char *setting(const char *name, const char *otherwise) {
    const char *value = getenv(name);
    return value ? value : otherwise;
}

static const char *rank(void) { return setting("OMPI_COMM_WORLD_RANK", setting("PMI_RANK", "0")); }

static bool strikes(const char *fault, long count) {
    return strcmp(setting("FAULT", ""), fault) == 0 && strcmp(setting("FAULT_RANK", rank()), rank()) == 0 &&
           count >= strtol(setting("FAULT_AT", "0"), NULL, 10);
}

static bool strikes_once(const char *fault, long count) {
    return strikes(fault, count) && !strikes(fault, count - 1);
}

static int chosen_error(void) { return (int)strtol(setting("FAULT_ERROR", "0"), NULL, 10); }

static bool in_folder(const char *path) {
    const char *folder = getenv("FAULT_IN");
    return folder && strncmp(path, folder, strlen(folder)) == 0;
}

static bool open_in_folder(int descriptor) {
    char link[64], path[4096] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    return readlink(link, path, sizeof path - 1) > 0 && in_folder(path);
}

static int refuse(int cause) {
    errno = cause;
    return -1;
}

static void note_change(void) {
    if (strikes("kill", changes++)) raise(SIGKILL);
}

static int count_descriptors(void) {
    int count = 0;
    DIR *listing = opendir("/proc/self/fd");
    if (!listing) abort();
    while (readdir(listing)) count++;
    closedir(listing);
    return count;
}

static void log_figures(void) {
    if (!getenv("FAULT_LOG")) return;
    char path[4096];
    snprintf(path, sizeof path, "%s.%s", setting("FAULT_LOG", ""), rank());
    struct mallinfo2 heap = mallinfo2();
    FILE *log = fopen(path, "a");
    if (!log) abort();
    fprintf(log, "%ld %ld %zu %d %zd %ld %d\n", changes, allocations, heap.uordblks + heap.hblkhd,
            count_descriptors(), H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_ALL), messages, largest_tag);
    fclose(log);
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
ssize_t pwrite(int descriptor, const void *bytes, size_t count, off_t offset) {
    if (!open_in_folder(descriptor)) return NEXT(pwrite)(descriptor, bytes, count, offset);
    long change = changes;
    if (strikes("kill", change) || strikes_once("torn", change))
        NEXT(pwrite)(descriptor, bytes, count / 2, offset);
    if (strikes("full", change)) return refuse(ENOSPC);
    note_change();
    if (strikes_once("refused", change)) return refuse(chosen_error());
    if (strikes_once("late", change)) error_is_due = true;
    if (strikes_once("late", change) || strikes_once("lost", change) || strikes_once("torn", change))
        return (ssize_t)count;
    return NEXT(pwrite)(descriptor, bytes, strikes("short", change) ? count - count / 3 : count, offset);
}

ssize_t pread(int descriptor, void *bytes, size_t count, off_t offset) {
    if (strikes("unreadable", LONG_MAX) && open_in_folder(descriptor) &&
        strikes_once("unreadable", reads++)) {
        fputs("a read was refused\n", stderr);
        return refuse(chosen_error());
    }
    return NEXT(pread)(descriptor, bytes, count, offset);
}

ssize_t pwritev(int descriptor, const struct iovec *pieces, int count, off_t offset) {
    ssize_t done = 0;
    for (int i = 0; i < count; i++) {
        ssize_t written = pwrite(descriptor, pieces[i].iov_base, pieces[i].iov_len, offset + done);
        if (written < 0) return written;
        done += written;
    }
    return done;
}

size_t fwrite(const void *items, size_t size, size_t count, FILE *stream) {
    if (open_in_folder(fileno(stream))) {
        if (strikes("kill", changes) && NEXT(fwrite)(items, 1, size * count / 2, stream)) fflush(stream);
        if (strikes("full", changes)) {
            errno = ENOSPC;
            return 0;
        }
        note_change();
    }
    return NEXT(fwrite)(items, size, count, stream);
}

/* It does not wait for the disk, since only processes die here. */
int fsync(int descriptor) {
    if (!open_in_folder(descriptor)) return 0;
    if (error_is_due) return refuse(chosen_error());
    if (strikes("full", changes)) return refuse(ENOSPC);
    note_change();
    log_figures();
    return 0;
}

int rename(const char *from, const char *to) {
    if (in_folder(from)) note_change();
    return NEXT(rename)(from, to);
}

int unlink(const char *path) {
    if (in_folder(path)) note_change();
    return NEXT(unlink)(path);
}

int open(const char *path, int flags, ...) {
    va_list arguments;
    va_start(arguments, flags);
    mode_t mode = flags & O_CREAT ? va_arg(arguments, mode_t) : 0;
    va_end(arguments);
    if ((flags & O_ACCMODE) != O_RDONLY && in_folder(path) && strikes("denied", changes))
        return refuse(EACCES);
    return NEXT(open)(path, flags, mode);
}

int flock(int descriptor, int operation) {
    return strikes("lockless", 0) ? refuse(ENOLCK) : NEXT(flock)(descriptor, operation);
}

void *aligned_alloc(size_t alignment, size_t bytes) {
    return strikes("memory", allocations++) ? NULL : NEXT(aligned_alloc)(alignment, bytes);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

int MPI_Isend(const void *buf, int count, MPI_Datatype datatype, int dest, int tag, MPI_Comm comm,
              MPI_Request *request) {
    messages++;
    if (tag > largest_tag) largest_tag = tag;
    return PMPI_Isend(buf, count, datatype, dest, tag, comm, request);
}
