#include "io/hdf5/batch.h"

#include "amr/mesh/partition.h"
#include "amr/support/memory.h"

#include <stdlib.h>
#include <string.h>

enum { BATCH_BYTES = 2 << 20 };

/* Files are written between steps, when no other message is under way. */
enum { ROWS_TAG = 0 };

/* Consecutive blocks of one level and one rank. */
struct segment {
    int level, owner;
    int64_t index, count;
};

static int64_t smaller(int64_t a, int64_t b) { return a < b ? a : b; }

int64_t batch_first_row(const struct tree *tree, int level) {
    int64_t row = 0;
    for (int coarser = 0; coarser < level; coarser++) row += tree_count(tree, coarser);
    return row;
}

int64_t batch_first_own_row(const struct mesh *mesh, int level) {
    return batch_first_row(&mesh->tree, level) + mesh->levels[level].first;
}

int64_t batch_capacity(size_t row_bytes) {
    return row_bytes < BATCH_BYTES ? (int64_t)(BATCH_BYTES / row_bytes) : 1;
}

size_t batch_row_bytes(const struct row_source *source) {
    size_t bytes = 0;
    for (int array = 0; array < source->arrays; array++) bytes += source->row_bytes[array];
    return bytes;
}

/* The longest that starts at `row` and stays within its batch. */
static struct segment find_segment(const struct batch *batch, int64_t row) {
    const struct mesh *mesh = batch->mesh;
    struct segment segment = {.index = row};
    while (segment.index >= tree_count(&mesh->tree, segment.level))
        segment.index -= tree_count(&mesh->tree, segment.level++);
    segment.owner = mesh_owner(mesh, segment.level, segment.index);
    int64_t end = partition_cut(mesh->levels[segment.level].cuts, tree_count(&mesh->tree, segment.level),
                                mesh->ranks, segment.owner + 1);
    segment.count = smaller(end - segment.index, batch->capacity - row % batch->capacity);
    return segment;
}

static void make_row(const struct batch *batch, struct segment segment, int64_t i) {
    int64_t local = segment.index + i - batch->mesh->levels[segment.level].first;
    batch->source->make(batch->source->context, segment.level, local, batch->rows);
}

/* A buffer has `room` rows of the first array, then as many of the second, and so on. */
static void pack(const struct batch *batch, struct segment segment, char *buffer, int64_t room, int64_t at) {
    const struct row_source *source = batch->source;
    for (int64_t i = 0; i < segment.count; i++) {
        make_row(batch, segment, i);
        char *rows = buffer;
        for (int array = 0; array < source->arrays; rows += (size_t)room * source->row_bytes[array++])
            memcpy(rows + (size_t)(at + i) * source->row_bytes[array], batch->rows[array],
                   source->row_bytes[array]);
    }
}

/* Only the first rows that a rank owns on a level can lie in another's batch. */
static void send_leading_rows(struct batch *batch, int level, int64_t row) {
    int writer = find_segment(batch, row - row % batch->capacity).owner;
    if (writer == batch->mesh->rank) return;
    struct segment segment = find_segment(batch, row);
    size_t bytes = (size_t)segment.count * batch_row_bytes(batch->source);
    batch->sent[level] = memory_resize(NULL, bytes, 1);
    pack(batch, segment, batch->sent[level], segment.count, 0);
    MPI_Isend(batch->sent[level], (int)bytes, MPI_BYTE, writer, ROWS_TAG, batch->mesh->comm,
              &batch->requests[level]);
}

static void receive(const struct batch *batch, struct segment segment, int64_t at) {
    const struct row_source *source = batch->source;
    size_t bytes = (size_t)segment.count * batch_row_bytes(source);
    char *message = memory_resize(NULL, bytes, 1), *from = message, *to = batch->buffer;
    MPI_Recv(message, (int)bytes, MPI_BYTE, segment.owner, ROWS_TAG, batch->mesh->comm, MPI_STATUS_IGNORE);
    for (int array = 0; array < source->arrays; array++) {
        size_t row_bytes = source->row_bytes[array];
        memcpy(to + (size_t)at * row_bytes, from, (size_t)segment.count * row_bytes);
        from += (size_t)segment.count * row_bytes;
        to += (size_t)batch->count * row_bytes;
    }
    free(message);
}

/* batch_next takes them from the end. The last batch of each level goes first, while the ranks that have sent
 * rows for it are not yet busy with the disk, and they go in the order in which those were sent. */
static void list_own_batches(struct batch *batch) {
    const struct mesh *mesh = batch->mesh;
    size_t room = 0;
    for (int last = 0; last <= 1; last++)
        for (int level = GRID_LEVELS - 1; level >= 0; level--) {
            int64_t first = batch_first_own_row(mesh, level);
            int64_t end = first + mesh->levels[level].count;
            for (int64_t row = (end - 1) / batch->capacity * batch->capacity; first <= row && row < end;
                 row -= batch->capacity) {
                if ((row + batch->capacity >= end) != last) continue;
                batch->firsts =
                    memory_grow(batch->firsts, (size_t)batch->remaining, &room, sizeof *batch->firsts);
                batch->firsts[batch->remaining++] = row;
            }
        }
}

struct batch batch_start(const struct mesh *mesh, const struct row_source *source, int64_t capacity) {
    struct batch batch = {.rows = memory_zeroed((size_t)source->arrays, sizeof *batch.rows),
                          .mesh = mesh,
                          .source = source,
                          .capacity = capacity};
    for (int level = 0; level < GRID_LEVELS; level++) {
        batch.requests[level] = MPI_REQUEST_NULL;
        if (mesh->levels[level].count > 0) send_leading_rows(&batch, level, batch_first_own_row(mesh, level));
    }
    list_own_batches(&batch);
    return batch;
}

static void gather(struct batch *batch) {
    const struct row_source *source = batch->source;
    /* Not memory_doubles: the C library often cannot reuse the hole that a large aligned allocation leaves.
     */
    if (!batch->buffer)
        batch->buffer = memory_resize(NULL, (size_t)smaller(batch->capacity, tree_total(&batch->mesh->tree)),
                                      batch_row_bytes(source));
    for (int64_t at = 0; at < batch->count;) {
        struct segment segment = find_segment(batch, batch->first + at);
        if (segment.owner == batch->mesh->rank)
            pack(batch, segment, batch->buffer, batch->count, at);
        else
            receive(batch, segment, at);
        at += segment.count;
    }
    const char *rows = batch->buffer;
    for (int array = 0; array < source->arrays; rows += (size_t)batch->count * source->row_bytes[array++])
        batch->rows[array] = rows;
}

void batch_end(struct batch *batch) {
    MPI_Waitall(GRID_LEVELS, batch->requests, MPI_STATUSES_IGNORE);
    for (int level = 0; level < GRID_LEVELS; level++) free(batch->sent[level]);
    free(batch->buffer);
    free(batch->firsts);
    free(batch->rows);
}

bool batch_next(struct batch *batch) {
    if (batch->remaining == 0) return false;
    batch->first = batch->firsts[--batch->remaining];
    batch->count = smaller(batch->capacity, tree_total(&batch->mesh->tree) - batch->first);
    if (batch->count == 1)
        make_row(batch, find_segment(batch, batch->first), 0); /* a block may be too large to copy */
    else
        gather(batch);
    return true;
}
