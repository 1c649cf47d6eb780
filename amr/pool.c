#include "amr/pool.h"

#include "amr/memory.h"

#include <stdlib.h>

enum { CHUNK_BYTES = 32 << 20 };

void pool_give_back(struct pool *pool, double *item) {
    pool->spare = memory_grow(pool->spare, pool->spare_count, &pool->spare_capacity, sizeof item);
    pool->spare[pool->spare_count++] = item;
}

/* Pages that no block has touched take no memory, so even a small mesh can afford a whole chunk. */
static double *allocate_chunk(size_t stride, size_t *items) {
    size_t item_bytes = stride * sizeof(double);
#ifdef FVAMR_SANITIZE
    *items = 1; /* so that each block has guard zones of its own */
    (void)item_bytes;
    return memory_doubles(stride);
#else
    *items = (CHUNK_BYTES + item_bytes - 1) / item_bytes;
    size_t bytes = (*items * item_bytes + HUGE_PAGE - 1) / HUGE_PAGE * HUGE_PAGE;
    double *chunk = aligned_alloc(HUGE_PAGE, bytes);
    if (!chunk) memory_exhausted();
    memory_prefer_huge_pages(chunk, *items * item_bytes);
    return chunk;
#endif
}

double *pool_take(struct pool *pool) {
    if (pool->spare_count > 0) return pool->spare[--pool->spare_count];
    size_t items, stride = (pool->item_doubles + LINE_DOUBLES - 1) / LINE_DOUBLES * LINE_DOUBLES;
    double *chunk = allocate_chunk(stride, &items);
    pool->chunks = memory_grow(pool->chunks, pool->chunk_count, &pool->chunk_capacity, sizeof *pool->chunks);
    pool->chunks[pool->chunk_count++] = chunk;
    while (--items > 0) pool_give_back(pool, chunk + items * stride);
    return chunk;
}

void pool_free(struct pool *pool) {
    for (size_t i = 0; i < pool->chunk_count; i++) free(pool->chunks[i]);
    free(pool->chunks);
    free(pool->spare);
    *pool = (struct pool){0};
}
