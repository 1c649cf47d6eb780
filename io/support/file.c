#include "io/support/file.h"

#include "amr/support/memory.h"
#include "io/support/text.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { COPY_BYTES = 1 << 14 };

static const char *remedy(int cause) {
    switch (cause) {
    case ENOSPC:
    case EDQUOT:
        return "Free some space; --resume continues from the last checkpoint.";
    case EFBIG:
        return "Raise the limit on file size (ulimit -f); --resume continues from the last checkpoint.";
    case ENOMEM:
        return "Use more nodes or a smaller mesh; --resume continues from the last checkpoint.";
    case EACCES:
    case EEXIST:
    case EISDIR:
    case ELOOP:
    case ENAMETOOLONG:
    case ENOENT:
    case ENOTDIR:
    case EPERM:
    case EROFS:
        return "Check the path and its permissions, or choose another output.directory.";
    default:
        return "Check the file system; --resume continues from the last checkpoint.";
    }
}

bool file_failed(struct failure *failure, const char *verb, const char *path) {
    int cause = errno ? errno : EIO;
    return failure_set(failure, FAILURE_RESOURCE, "cannot %s %s: %s. %s", verb, path, strerror(cause),
                       remedy(cause));
}

char *file_join(const char *folder, const char *name) {
    return text_format("%s%s%s", folder, text_ends_with(folder, "/") ? "" : "/", name);
}

const char *file_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

char *file_folder(const char *path) {
    int length = (int)(file_name(path) - path);
    return length ? text_format("%.*s", length, path) : memory_copy_text(".");
}

char *file_read(const char *path) {
    FILE *stream = fopen(path, "re");
    if (!stream) return NULL;
    struct text text = {0};
    char piece[COPY_BYTES];
    do text_add(&text, "%.*s", (int)fread(piece, 1, sizeof piece, stream), piece);
    while (!feof(stream) && !ferror(stream));
    bool whole = !ferror(stream);
    fclose(stream);
    if (whole) return text.bytes;
    free(text.bytes);
    return NULL;
}

bool file_exists(const char *path) { return access(path, F_OK) == 0; }

bool file_is_same(const char *path, const char *other) {
    struct stat a, b;
    return stat(path, &a) == 0 && stat(other, &b) == 0 && a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

/* Whether to go on after a read or write that may have been short or interrupted. */
static bool made_progress(ssize_t moved, size_t *done) {
    if (moved > 0) *done += (size_t)moved;
    if (moved == 0) errno = EIO;
    return moved > 0 || errno == EINTR;
}

bool file_write_at(int descriptor, const void *bytes, size_t count, uint64_t offset) {
    for (size_t done = 0; done < count;)
        if (!made_progress(
                pwrite(descriptor, (const char *)bytes + done, count - done, (off_t)(offset + done)), &done))
            return false;
    return true;
}

bool file_read_at(int descriptor, void *bytes, size_t count, uint64_t offset) {
    for (size_t done = 0; done < count;)
        if (!made_progress(pread(descriptor, (char *)bytes + done, count - done, (off_t)(offset + done)),
                           &done))
            return false;
    return true;
}

bool file_sync(const char *path, struct failure *failure) {
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) return file_failed(failure, "open", path);
    /* Some file systems cannot sync a folder, and say so with EINVAL. */
    bool synced = fsync(descriptor) == 0 || errno == EINVAL || file_failed(failure, "write", path);
    close(descriptor);
    return synced;
}

bool file_make_folder(const char *path, struct failure *failure) {
    char *prefix = memory_copy_text(path);
    bool made = true;
    for (size_t end = 1, length = strlen(path); made && end <= length; end++) {
        if (path[end] != '/' && path[end] != '\0') continue;
        prefix[end] = '\0';
        made = file_exists(prefix) || mkdir(prefix, 0777) == 0 || errno == EEXIST ||
               file_failed(failure, "create the folder", path);
        prefix[end] = path[end];
    }
    free(prefix);
    return made;
}

bool file_remove(const char *path, struct failure *failure) {
    return unlink(path) == 0 || errno == ENOENT || file_failed(failure, "remove", path);
}

bool file_commit(const char *path, struct failure *failure) {
    char *temporary = text_format("%s" FILE_TEMPORARY, path), *folder = file_folder(path);
    bool renamed = failure->kind == FAILURE_NONE &&
                   (rename(temporary, path) == 0 || file_failed(failure, "write", path));
    if (!renamed) unlink(temporary);
    bool committed = renamed && file_sync(folder, failure);
    free(temporary);
    free(folder);
    return committed;
}

FILE *file_begin(const char *path, struct failure *failure) {
    char *temporary = text_format("%s" FILE_TEMPORARY, path);
    FILE *stream = fopen(temporary, "we");
    if (!stream) file_failed(failure, "write", path);
    free(temporary);
    return stream;
}

bool file_finish(FILE *stream, const char *path, struct failure *failure) {
    if (ferror(stream) || fflush(stream) != 0 || fsync(fileno(stream)) != 0)
        file_failed(failure, "write", path);
    if (fclose(stream) != 0) file_failed(failure, "write", path);
    return file_commit(path, failure);
}

bool file_replace(const char *path, const char *text, struct failure *failure) {
    FILE *stream = file_begin(path, failure);
    if (!stream) return false;
    fputs(text, stream);
    return file_finish(stream, path, failure);
}

bool file_copy(const char *source, const char *path, struct failure *failure) {
    FILE *input = fopen(source, "re");
    if (!input) return file_failed(failure, "read", source);
    FILE *stream = file_begin(path, failure);
    char piece[COPY_BYTES];
    while (stream && !ferror(stream) && !feof(input) && !ferror(input))
        fwrite(piece, 1, fread(piece, 1, sizeof piece, input), stream);
    if (ferror(input)) file_failed(failure, "read", source);
    bool copied = stream && file_finish(stream, path, failure);
    fclose(input);
    return copied;
}
