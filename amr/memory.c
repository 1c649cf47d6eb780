#include "amr/memory.h"

#include "amr/failure.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#ifdef __GLIBC__
#include <malloc.h>
#endif

enum { CACHE_LINE = 64, LARGEST_KEPT = 16 << 20 };

void memory_keep_freed(void) {
#ifdef __GLIBC__
    mallopt(M_MMAP_THRESHOLD, LARGEST_KEPT);
    mallopt(M_TRIM_THRESHOLD, -1);
#endif
}

_Noreturn void memory_exhausted(void) {
    fatal(FAILURE_RESOURCE, "out of memory. Use more nodes, a smaller mesh or a lower refine.max_level; "
                            "--resume continues from the last checkpoint.");
}

static void *checked(void *memory) {
    if (!memory) memory_exhausted();
    return memory;
}

/* Never zero, so that NULL always means failure. */
static size_t bytes_for(size_t count, size_t size) {
    if (size && count > SIZE_MAX / 2 / size) memory_exhausted();
    return count && size ? count * size : 1;
}

void *memory_zeroed(size_t count, size_t size) { return checked(calloc(bytes_for(count, size), 1)); }

double *memory_doubles(size_t count) {
    size_t lines = (bytes_for(count, sizeof(double)) + CACHE_LINE - 1) / CACHE_LINE;
    return checked(aligned_alloc(CACHE_LINE, lines * CACHE_LINE));
}

void *memory_resize(void *items, size_t count, size_t size) {
    return checked(realloc(items, bytes_for(count, size)));
}

void *memory_grow(void *items, size_t count, size_t *capacity, size_t size) {
    if (count < *capacity) return items;
    *capacity = 2 * count + 16;
    return memory_resize(items, *capacity, size);
}

char *memory_copy_text(const char *text) { return checked(strdup(text)); }
