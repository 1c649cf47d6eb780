#include "amr/mesh/exchange.h"

#include "amr/support/memory.h"

#include <stdlib.h>
#include <string.h>

/* Messages between two ranks arrive in order, so one tag serves all. MPI counts in an int, so a message
 * of over a gibibyte goes in parts. */
enum { TAG = 1, MOST_DOUBLES_AT_ONCE = 1 << 27 };

/* MPI sends a message of this many doubles at once. Asking after it would only cost time, and where ranks
 * share a core, the rank's turn. */
enum { SHORT_MESSAGE = 256 };

static int order(int64_t a, int64_t b) { return (a > b) - (a < b); }

static int compare_data(const struct parcel *a, const struct parcel *b) {
    if (a->peer != b->peer) return order(a->peer, b->peer);
    return a->group != b->group ? order(a->group, b->group) : order(a->block, b->block);
}

/* Whether one parcel stands for another of the same data, if need be by growing. */
static bool absorb(struct parcel *held, const struct parcel *parcel) {
    if (!held->merges && !box_contains(held->box, parcel->box) && !box_contains(parcel->box, held->box))
        return false;
    held->box = box_around(held->box, parcel->box);
    return true;
}

/* Most parcels repeat part of a recent one, and catching those here spares the sort most of its work. */
void parcels_add(struct parcels *parcels, struct parcel parcel) {
    uint64_t hash = (uint64_t)parcel.block + 101 * (uint64_t)parcel.group + 37 * (uint64_t)parcel.peer;
    uint32_t *recent = &parcels->recent[hash % PARCELS_REMEMBERED];
    if (*recent < parcels->count && compare_data(&parcels->items[*recent], &parcel) == 0 &&
        absorb(&parcels->items[*recent], &parcel))
        return;
    *recent = (uint32_t)parcels->count;
    parcels->items = memory_grow(parcels->items, parcels->count, &parcels->capacity, sizeof parcel);
    parcels->items[parcels->count++] = parcel;
}

/* Larger boxes first, so that a box follows any that contains it. */
static int compare_parcels(const void *first, const void *second) {
    const struct parcel *a = first, *b = second;
    int result = compare_data(a, b);
    if (result == 0) result = order((int64_t)box_cells(b->box), (int64_t)box_cells(a->box));
    return result ? result : memcmp(&a->box, &b->box, sizeof a->box);
}

/* Searches back from `end` through the parcels of the same data. */
static struct parcel *find_holder(struct parcel *items, size_t end, const struct parcel *parcel) {
    for (; end > 0 && compare_data(&items[end - 1], parcel) == 0; end--)
        if (parcel->merges || box_contains(items[end - 1].box, parcel->box)) return &items[end - 1];
    return NULL;
}

static void lay_out(struct parcels *parcels, int variables) {
    if (parcels->count == 0) return;
    qsort(parcels->items, parcels->count, sizeof *parcels->items, compare_parcels);
    size_t kept = 0, size = 0;
    for (size_t i = 0; i < parcels->count; i++) {
        struct parcel *holder = find_holder(parcels->items, kept, &parcels->items[i]);
        if (holder)
            absorb(holder, &parcels->items[i]);
        else
            parcels->items[kept++] = parcels->items[i];
    }
    parcels->count = kept;
    for (size_t i = 0; i < kept; i++) size += parcel_size(&parcels->items[i], variables);
    double *next = parcels->buffer = memory_doubles(size);
    for (size_t i = 0; i < kept; i++) {
        parcels->items[i].data = next;
        next += parcel_size(&parcels->items[i], variables);
    }
}

void exchange_plan(struct exchange *exchange, MPI_Comm comm, int variables) {
    exchange->comm = comm;
    exchange->variables = variables;
    lay_out(&exchange->sends, variables);
    lay_out(&exchange->receives, variables);
}

const struct parcel *parcels_find(const struct parcels *parcels, struct parcel listed) {
    size_t low = 0, high = parcels->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (compare_data(&parcels->items[middle], &listed) <= 0)
            low = middle + 1;
        else
            high = middle;
    }
    return find_holder(parcels->items, low, &listed);
}

static void post_message(struct exchange *exchange, double *data, size_t size, int peer, bool sending) {
    exchange->has_long_message |= size > SHORT_MESSAGE;
    for (size_t done = 0; done < size; done += MOST_DOUBLES_AT_ONCE) {
        int count = size - done < MOST_DOUBLES_AT_ONCE ? (int)(size - done) : MOST_DOUBLES_AT_ONCE;
        exchange->requests = memory_grow(exchange->requests, exchange->request_count,
                                         &exchange->request_capacity, sizeof(MPI_Request));
        MPI_Request *request = &exchange->requests[exchange->request_count++];
        if (sending) {
            MPI_Isend(data + done, count, MPI_DOUBLE, peer, TAG, exchange->comm, request);
            continue;
        }
        MPI_Irecv(data + done, count, MPI_DOUBLE, peer, TAG, exchange->comm, request);
        exchange->sources =
            memory_grow(exchange->sources, exchange->source_count, &exchange->source_capacity, sizeof peer);
        exchange->sources[exchange->source_count++] = peer;
    }
}

static void post_messages(struct exchange *exchange, const struct parcels *parcels, bool sending) {
    for (size_t first = 0, end = 0; first < parcels->count; first = end) {
        size_t size = 0;
        int peer = parcels->items[first].peer;
        for (; end < parcels->count && parcels->items[end].peer == peer; end++)
            size += parcel_size(&parcels->items[end], exchange->variables);
        post_message(exchange, parcels->items[first].data, size, peer, sending);
    }
}

void exchange_start(struct exchange *exchange) {
    post_messages(exchange, &exchange->receives, false);
    post_messages(exchange, &exchange->sends, true);
}

void exchange_await(struct exchange *exchange, int first, int end) {
    size_t low = 0, high = exchange->source_count;
    while (low < high && exchange->sources[low] < first) low++;
    while (low < high && exchange->sources[high - 1] >= end) high--;
    if (low < high) MPI_Waitall((int)(high - low), exchange->requests + low, MPI_STATUSES_IGNORE);
}

void exchange_progress(struct exchange *exchange) {
    int done = false;
    if (exchange->has_long_message && exchange->request_count > 0)
        MPI_Testall((int)exchange->request_count, exchange->requests, &done, MPI_STATUSES_IGNORE);
    if (done) exchange->request_count = exchange->source_count = 0;
}

void exchange_finish(struct exchange *exchange) {
    if (exchange->request_count > 0)
        MPI_Waitall((int)exchange->request_count, exchange->requests, MPI_STATUSES_IGNORE);
    exchange->request_count = exchange->source_count = 0;
}

void exchange_return(struct exchange *exchange) {
    post_messages(exchange, &exchange->sends, false);
    post_messages(exchange, &exchange->receives, true);
    exchange_finish(exchange);
}

void exchange_free(struct exchange *exchange) {
    free(exchange->sends.items);
    free(exchange->sends.buffer);
    free(exchange->receives.items);
    free(exchange->receives.buffer);
    free(exchange->requests);
    free(exchange->sources);
    *exchange = (struct exchange){0};
}
