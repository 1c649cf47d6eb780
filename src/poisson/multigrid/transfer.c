#include "src/poisson/multigrid/transfer.h"

#include "amr/support/memory.h"
#include "src/poisson/multigrid/resample.h"

#include <stdlib.h>

struct planner {
    struct transfer *transfer;
    enum transfer_kind kind;
    const struct layout *from, *to;
    int dimensions, rank;

    /* The patch of this rank whose partners are being sought. */
    int64_t own;
    struct box own_box;
};

struct box transfer_wanted(enum transfer_kind kind, const int from_cells[3], struct box patch,
                           const int to_cells[3], int dimensions) {
    if (kind == TRANSFER_RESTRICTED) return patch;
    if (kind == TRANSFER_OVERLAP) return layout_overlap(from_cells, patch, to_cells);
    patch = box_grow(patch, dimensions, 1);
    return kind == TRANSFER_GHOSTS ? patch : resample_reach(from_cells, patch, to_cells);
}

static const int *lattice_of(const struct planner *planner) {
    return (planner->kind == TRANSFER_RESTRICTED ? planner->to : planner->from)->cells;
}

static struct box wanted_by(const struct planner *planner, struct box patch) {
    return transfer_wanted(planner->kind, planner->from->cells, patch, planner->to->cells,
                           planner->dimensions);
}

static struct box offered_by(const struct planner *planner, struct box patch) {
    return planner->kind == TRANSFER_RESTRICTED ? box_coarsen(patch) : patch;
}

/* What a target gets from the image of a source that lies so many periods away. The stencil reads no ghost
 * cell on an edge. */
static struct box piece_of(const struct planner *planner, struct box target, struct box source,
                           const int periods[3]) {
    const struct box piece = box_intersect(
        wanted_by(planner, target), box_shift(offered_by(planner, source), periods, lattice_of(planner)));
    int beyond = 0;
    for (int axis = 0; axis < 3; axis++)
        beyond += piece.low[axis] >= target.high[axis] || piece.high[axis] <= target.low[axis];
    return planner->kind != TRANSFER_GHOSTS || beyond == 1 ? piece : (struct box){0};
}

static struct parcel parcel_of(const struct layout *from, const struct transfer_copy *copy) {
    return (struct parcel){.peer = layout_owner(from, copy->from),
                           .block = copy->from,
                           .box = box_shift(copy->box, (int[3]){-1, -1, -1}, copy->shift)};
}

static void add_source(void *context, int64_t source, const int periods[3]) {
    const struct planner *planner = context;
    struct transfer *transfer = planner->transfer;
    struct transfer_copy copy = {
        planner->own, source,
        .box = piece_of(planner, planner->own_box, layout_box(planner->from, source), periods)};
    if (box_cells(copy.box) == 0) return;
    for (int axis = 0; axis < 3; axis++) copy.shift[axis] = periods[axis] * lattice_of(planner)[axis];
    const struct parcel parcel = parcel_of(planner->from, &copy);
    struct transfer_copies *list = parcel.peer == planner->rank ? &transfer->local : &transfer->remote;
    if (parcel.peer == planner->rank)
        copy.from -= transfer->first_source;
    else
        parcels_add(&transfer->exchange.receives, parcel);
    list->items = memory_grow(list->items, list->count, &list->capacity, sizeof copy);
    list->items[list->count++] = copy;
}

static void add_target(void *context, int64_t target, const int periods[3]) {
    const struct planner *planner = context;
    const int peer = layout_owner(planner->to, target);
    if (peer == planner->rank) return;
    const struct box piece = piece_of(planner, layout_box(planner->to, target), planner->own_box,
                                      (int[3]){-periods[0], -periods[1], -periods[2]});
    if (box_cells(piece) == 0) return;
    parcels_add(&planner->transfer->exchange.sends,
                (struct parcel){.peer = peer,
                                .block = planner->own,
                                .box = box_shift(piece, periods, lattice_of(planner))});
}

static void list_receives(struct planner *planner) {
    const int64_t first = layout_first(planner->to, planner->rank);
    for (int64_t index = first; index < layout_first(planner->to, planner->rank + 1); index++) {
        planner->own = index - first;
        planner->own_box = layout_box(planner->to, index);
        layout_visit(
            planner->from,
            layout_overlap(planner->from->cells, wanted_by(planner, planner->own_box), lattice_of(planner)),
            add_source, planner);
    }
}

/* A window's targets reach one coarse cell past their ghosts. */
static void list_sends(struct planner *planner) {
    const bool is_window = planner->kind == TRANSFER_WINDOW;
    for (planner->own = planner->transfer->first_source;
         planner->own < layout_first(planner->from, planner->rank + 1); planner->own++) {
        planner->own_box = layout_box(planner->from, planner->own);
        const struct box reach =
            layout_overlap(planner->to->cells, box_grow(planner->own_box, planner->dimensions, is_window),
                           planner->from->cells);
        layout_visit(planner->to,
                     box_grow(reach, planner->dimensions, is_window || planner->kind == TRANSFER_GHOSTS),
                     add_target, planner);
    }
}

static int64_t later_patch(const struct transfer_copy *copy) {
    return copy->to > copy->from ? copy->to : copy->from;
}

static int compare_copies(const void *a, const void *b) {
    return (later_patch(a) > later_patch(b)) - (later_patch(a) < later_patch(b));
}

void transfer_plan(struct transfer *transfer, enum transfer_kind kind, const struct layout *from,
                   const struct layout *to) {
    const struct mesh *mesh = from->mesh;
    struct planner planner = {transfer, kind, from, to, mesh->tree.grid.dimensions, .rank = mesh->rank};
    *transfer = (struct transfer){.first_source = layout_first(from, mesh->rank)};
    list_receives(&planner);
    if (mesh->ranks > 1) list_sends(&planner);
    exchange_plan(&transfer->exchange, mesh->comm, 1);
    if (kind == TRANSFER_GHOSTS && transfer->local.count > 0)
        qsort(transfer->local.items, transfer->local.count, sizeof *transfer->local.items, compare_copies);
    const struct parcels *receives = &transfer->exchange.receives;
    for (size_t n = 0; n < transfer->remote.count; n++) {
        struct transfer_copy *copy = &transfer->remote.items[n];
        copy->from = parcels_find(receives, parcel_of(from, copy)) - receives->items;
    }
}

void transfer_free(struct transfer *transfer) {
    free(transfer->local.items);
    free(transfer->remote.items);
    exchange_free(&transfer->exchange);
}

static void copy_box(const struct view *to, const struct view *from, struct box box, const int shift[3]) {
    struct view image = *from;
    for (int axis = 0; axis < 3; axis++) image.anchor[axis] += shift[axis];
    view_copy(to, &image, box, 1);
}

size_t transfer_run_local(const struct transfer *transfer, const struct view *from, const struct view *to,
                          size_t next, int64_t last) {
    for (; next < transfer->local.count && later_patch(&transfer->local.items[next]) <= last; next++) {
        const struct transfer_copy *copy = &transfer->local.items[next];
        copy_box(&to[copy->to], &from[copy->from], copy->box, copy->shift);
    }
    return next;
}

static void send(struct transfer *transfer, const struct view *from) {
    for (size_t n = 0; n < transfer->exchange.sends.count; n++) {
        const struct parcel *parcel = &transfer->exchange.sends.items[n];
        const struct view packed = parcel_view(parcel);
        copy_box(&packed, &from[parcel->block - transfer->first_source], parcel->box, (int[3]){0});
    }
    exchange_start(&transfer->exchange);
}

static void receive(struct transfer *transfer, const struct view *to) {
    exchange_finish(&transfer->exchange);
    for (size_t n = 0; n < transfer->remote.count; n++) {
        const struct transfer_copy *copy = &transfer->remote.items[n];
        const struct view packed = parcel_view(&transfer->exchange.receives.items[copy->from]);
        copy_box(&to[copy->to], &packed, copy->box, copy->shift);
    }
}

void transfer_run_remote(struct transfer *transfer, const struct view *from, const struct view *to) {
    send(transfer, from);
    receive(transfer, to);
}

void transfer_run(struct transfer *transfer, const struct view *from, const struct view *to) {
    send(transfer, from);
    transfer_run_local(transfer, from, to, 0, INT64_MAX);
    receive(transfer, to);
}
