/* Some stretches of a file, in memory. The rest reads as zeros and takes no room. Nothing is collective. */
#ifndef FVAMR_IO_SUPPORT_SPARSE_FILE_H
#define FVAMR_IO_SUPPORT_SPARSE_FILE_H

#include <stddef.h>
#include <stdint.h>

struct extent {
    uint64_t offset;
    size_t count, capacity;
    char *bytes;
};

/* Starts zeroed. */
struct sparse_file {
    uint64_t size;          /* the owner's to set */
    struct extent *extents; /* in order, and not overlapping */
    size_t count, capacity;
};

void sparse_file_write(struct sparse_file *file, const void *bytes, size_t count, uint64_t offset);
void sparse_file_read(const struct sparse_file *file, void *bytes, size_t count, uint64_t offset);
void sparse_file_free(struct sparse_file *file);

#endif
