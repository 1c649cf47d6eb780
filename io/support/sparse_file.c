#include "io/support/sparse_file.h"

#include "amr/support/memory.h"

#include <stdlib.h>
#include <string.h>

static uint64_t end_of(const struct extent *extent) { return extent->offset + extent->count; }
static uint64_t smaller(uint64_t a, uint64_t b) { return a < b ? a : b; }

/* The first extent that ends after `offset`, or the number of extents. */
static size_t find(const struct sparse_file *file, uint64_t offset) {
    size_t low = 0, high = file->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (end_of(&file->extents[middle]) <= offset)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Covers a gap that lies just before the extent `next`, by lengthening the one before it if they touch. */
static struct extent *cover(struct sparse_file *file, size_t next, uint64_t offset, size_t count) {
    if (next == 0 || end_of(&file->extents[next - 1]) < offset) {
        file->extents = memory_grow(file->extents, file->count, &file->capacity, sizeof *file->extents);
        memmove(file->extents + next + 1, file->extents + next,
                (file->count++ - next) * sizeof *file->extents);
        file->extents[next++] = (struct extent){.offset = offset};
    }
    struct extent *extent = &file->extents[next - 1];
    extent->count += count;
    if (!extent->bytes || extent->count > extent->capacity) {
        extent->capacity += extent->count;
        extent->bytes = memory_resize(extent->bytes, extent->capacity, 1);
    }
    return extent;
}

void sparse_file_write(struct sparse_file *file, const void *bytes, size_t count, uint64_t offset) {
    for (uint64_t at = offset, end = offset + count, stop; at < end; at = stop) {
        size_t next = find(file, at);
        uint64_t gap_end = next < file->count ? smaller(end, file->extents[next].offset) : end;
        struct extent *extent = gap_end > at ? cover(file, next, at, gap_end - at) : &file->extents[next];
        stop = smaller(end, end_of(extent));
        memcpy(extent->bytes + (at - extent->offset), (const char *)bytes + (at - offset), stop - at);
    }
}

void sparse_file_read(const struct sparse_file *file, void *bytes, size_t count, uint64_t offset) {
    memset(bytes, 0, count);
    for (size_t i = find(file, offset); i < file->count && file->extents[i].offset < offset + count; i++) {
        const struct extent *extent = &file->extents[i];
        uint64_t start = extent->offset > offset ? extent->offset : offset;
        memcpy((char *)bytes + (start - offset), extent->bytes + (start - extent->offset),
               smaller(end_of(extent), offset + count) - start);
    }
}

void sparse_file_free(struct sparse_file *file) {
    for (size_t i = 0; i < file->count; i++) free(file->extents[i].bytes);
    free(file->extents);
    *file = (struct sparse_file){0};
}
