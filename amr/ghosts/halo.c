#include "amr/ghosts/halo_state.h"

#include "amr/ghosts/boundary.h"
#include "amr/interlevel/prolong.h"
#include "amr/runge_kutta.h"
#include "amr/support/memory.h"

#include <stdlib.h>
#include <string.h>

/* Of pieces: a family and its two neighbours. */
enum { LONGEST_ROW = 4 };

static struct box coarse_box(const struct halo *halo, struct box box) {
    return box_grow(box_coarsen(box), halo->mesh->tree.grid.dimensions, prolong_stencil(halo->callbacks));
}

struct halo *halo_create_for(const struct mesh *mesh, const struct amr_callbacks *callbacks, int level,
                             struct halo_choice choice) {
    const struct grid *grid = &mesh->tree.grid;
    struct halo *halo = memory_zeroed(1, sizeof *halo);
    *halo = (struct halo){mesh, callbacks, level, choice.is_new,
                          .plan = halo_plan_make(mesh, callbacks, level, choice)};
    struct box cells = callbacks->advance_family ? box_of_family(grid, (int[3]){0}) : box_of_shape(grid);
    size_t largest =
        level > 0 ? box_cells(coarse_box(halo, box_grow(cells, grid->dimensions, choice.ghosts))) : 0;
    halo->coarse_states = memory_doubles(largest * (size_t)mesh->variables);
    return halo;
}

struct halo *halo_create(const struct mesh *mesh, const struct amr_callbacks *callbacks, int level) {
    return halo_create_for(mesh, callbacks, level,
                           (struct halo_choice){.ghosts = callbacks->ghosts, .faces = true});
}

void halo_destroy(struct halo *halo) {
    if (!halo) return;
    halo_plan_free(&halo->plan);
    free(halo->coarse_states);
    free(halo);
}

const struct exchange *halo_exchange(const struct halo *halo) { return &halo->plan.exchange; }

/* Only a block's owner has the hooks' force, so coarse cells get that before they are prolonged, and the
 * other sources after. */
static void read_owned(const struct halo *halo, int level, int64_t block, struct view shape,
                       const struct view *to, struct box box) {
    const struct mesh *mesh = halo->mesh;
    int64_t local = block - mesh->levels[level].first;
    if (level < halo->level) {
        runge_kutta_sample(mesh, halo->callbacks, level, local, halo->instant.coarse, shape, to, box);
        const struct level_hooks *hooks = halo->callbacks->hooks;
        if (hooks && halo->instant.source_dt > 0)
            hooks->kick(hooks->context, level, local, halo->instant.source_dt, to, box, shape.anchor);
        return;
    }
    shape.data = mesh_slot(mesh, level, local, halo->instant.slot);
    view_copy(to, &shape, box, mesh->variables);
}

void halo_start(struct halo *halo, struct instant instant) {
    halo->instant = instant;
    const struct parcels *sends = &halo->plan.exchange.sends;
    struct view shape = view_dense(NULL, box_of_shape(&halo->mesh->tree.grid));
    for (size_t i = 0; i < sends->count; i++) {
        const struct parcel *parcel = &sends->items[i];
        struct view to = parcel_view(parcel);
        read_owned(halo, parcel->group, parcel->block, shape, &to, parcel->box);
        if (!parcel->face_axes) continue;
        const struct faces_view own = halo_faces_of(halo, parcel->group,
                                                    &(struct piece){parcel->block, .view = shape}),
                                sent = faces_after(&to, halo->mesh->variables, parcel->face_axes);
        faces_copy(&sent, &own, parcel->box, parcel->box);
    }
    exchange_start(&halo->plan.exchange);
}

void halo_finish(struct halo *halo) { exchange_finish(&halo->plan.exchange); }

enum distance halo_distance(const struct halo *halo, int64_t local) {
    return halo->plan.readings[local].distance;
}

void halo_await(struct halo *halo, enum distance distance) {
    const struct mesh *mesh = halo->mesh;
    if (distance == DISTANCE_NODE) exchange_await(&halo->plan.exchange, mesh->node.first, mesh->node.end);
    if (distance == DISTANCE_NETWORK) exchange_await(&halo->plan.exchange, 0, mesh->ranks);
}

static void read_pieces(const struct halo *halo, const struct ghost_region *region, const struct view *to,
                        struct box box) {
    for (size_t i = region->first_piece; i < region->end_piece; i++) {
        const struct piece *piece = &halo->plan.sources.pieces[i];
        struct box part = box_intersect(piece->box, box);
        if (box_cells(part) == 0) continue;
        if (piece->view.data)
            view_copy(to, &piece->view, part, halo->mesh->variables);
        else
            read_owned(halo, region->source_level, piece->block, piece->view, to, part);
    }
}

/* Some variables of a block or a family, with as many ghost cells as they need. */
struct selection {
    struct box cells;
    int ghosts, first, count;
};

/* Of a piece on the halo's own level. */
static struct view source_of(const struct halo *halo, const struct piece *piece) {
    struct view view = piece->view;
    if (!view.data)
        view.data = mesh_slot(halo->mesh, halo->level, piece->block - halo->mesh->levels[halo->level].first,
                              halo->instant.slot);
    return view;
}

/* Pieces come in rows along x. Most rows reach right across the tile, and are copied in one pass. */
static void read_row(const struct halo *halo, const struct piece *const *row, int count, struct view to,
                     const struct selection *selection) {
    const struct grid *grid = &halo->mesh->tree.grid;
    const struct box tile = box_grow(selection->cells, grid->dimensions, selection->ghosts);
    const int blocks = (selection->cells.high[0] - selection->cells.low[0]) / grid->block[0];
    struct view from[LONGEST_ROW];
    for (int i = 0; i < count; i++) from[i] = view_from_variable(source_of(halo, row[i]), selection->first);
    to = view_from_variable(to, selection->first);
    if (count > 2 && count - 2 == blocks && selection->ghosts <= grid->block[0]) {
        view_copy_with_ends(&to, from, blocks, box_intersect(row[1]->box, tile), selection->ghosts,
                            selection->count);
        return;
    }
    for (int i = 0; i < count; i++)
        view_copy(&to, &from[i], box_intersect(row[i]->box, tile), selection->count);
}

static void read_selection(const struct halo *halo, const struct ghost_region *region, const struct view *to,
                           struct selection selection) {
    const struct box tile = box_grow(selection.cells, halo->mesh->tree.grid.dimensions, selection.ghosts);
    const struct piece *row[LONGEST_ROW];
    int count = 0;
    for (size_t i = region->first_piece; i < region->end_piece; i++) {
        const struct piece *piece = &halo->plan.sources.pieces[i];
        if (box_cells(box_intersect(piece->box, tile)) == 0) continue;
        if (count == LONGEST_ROW || (count > 0 && (piece->box.low[1] != row[0]->box.low[1] ||
                                                   piece->box.low[2] != row[0]->box.low[2]))) {
            read_row(halo, row, count, *to, &selection);
            count = 0;
        }
        row[count++] = piece;
    }
    read_row(halo, row, count, *to, &selection);
}

static bool is_within_domain(const struct halo *halo, struct box box) {
    const struct grid *grid = &halo->mesh->tree.grid;
    for (int axis = 0; axis < grid->dimensions; axis++)
        if (!grid->periodic[axis] &&
            (box.low[axis] < 0 || box.high[axis] > grid_cells(grid, halo->level, axis)))
            return false;
    return true;
}

/* Boundary conditions may read any variable. The scalars are needed last, so it is they that may leave the
 * cache. */
static void read_own_level(const struct halo *halo, const struct ghost_region *region, const struct view *to,
                           struct box cells, int ghosts) {
    const struct amr_callbacks *callbacks = halo->callbacks;
    int others = halo->mesh->variables;
    if (callbacks->scalar_ghosts > 0 && callbacks->scalar_ghosts < ghosts &&
        is_within_domain(halo, box_grow(cells, halo->mesh->tree.grid.dimensions, ghosts))) {
        others -= callbacks->scalars;
        read_selection(halo, region, to,
                       (struct selection){cells, callbacks->scalar_ghosts, others, callbacks->scalars});
    }
    read_selection(halo, region, to, (struct selection){cells, ghosts, 0, others});
}

static void prolong_region(const struct halo *halo, const struct ghost_region *region, const struct view *to,
                           struct box box) {
    struct box source = coarse_box(halo, box);
    struct view coarse = view_dense(halo->coarse_states, source);
    read_pieces(halo, region, &coarse, source);
    boundary_fill(halo->mesh, halo->callbacks, region->source_level, halo->instant.time, 0, &coarse, source);
    if (halo->callbacks->amend_walls)
        halo->callbacks->amend_walls(halo->callbacks->context, region->source_level, halo->instant.time,
                                     &coarse, source);
    prolong(halo->mesh, halo->callbacks,
            &(struct prolongation){halo->level, halo->instant.time, &coarse, to, box, halo->is_new});
    if (halo->instant.source_dt > 0)
        halo->callbacks->apply_sources(halo->callbacks->context, halo->level, halo->instant.time,
                                       halo->instant.source_dt, to, box);
}

static void gather(struct halo *halo, int64_t local, struct box cells, struct view to, int ghosts) {
    const struct grid *grid = &halo->mesh->tree.grid;
    const struct reading *reading = &halo->plan.readings[local];
    struct box tile = box_grow(cells, grid->dimensions, ghosts);
    memcpy(to.anchor, cells.low, sizeof to.anchor);
    exchange_progress(&halo->plan.exchange);
    for (size_t p = reading->first_region; p < reading->end_region; p++) {
        const struct ghost_region *region = &halo->plan.sources.regions[p];
        struct box box = box_intersect(region->box, tile);
        if (region->source_level == halo->level)
            read_own_level(halo, region, &to, cells, ghosts);
        else if (box_cells(box) > 0)
            prolong_region(halo, region, &to, box);
    }
    boundary_fill(halo->mesh, halo->callbacks, halo->level, halo->instant.time, halo->instant.source_dt, &to,
                  tile);
}

void halo_gather(struct halo *halo, int64_t local, struct view to, int ghosts) {
    const int *position = halo->mesh->levels[halo->level].blocks[local].position;
    gather(halo, local, box_of_block(&halo->mesh->tree.grid, position), to, ghosts);
}

void halo_gather_family(struct halo *halo, int64_t local) {
    const int *position = halo->mesh->levels[halo->level].blocks[local].position;
    gather(halo, local, box_of_family(&halo->mesh->tree.grid, position), halo->callbacks->family_tile,
           halo->callbacks->ghosts);
}
