#include "amr/halo.h"

#include "amr/boundary.h"
#include "amr/integrator.h"
#include "amr/memory.h"
#include "amr/prolong.h"

#include <stdlib.h>
#include <string.h>

struct halo {
    const struct mesh *mesh;
    const struct amr_model *model;
    int level;
    struct halo_plan plan;
    double *coarse_states; /* scratch for the largest patch */
    struct instant instant;
};

static struct box coarse_box(const struct halo *halo, struct box box) {
    return box_grow(box_coarsen(box), halo->mesh->tree.grid.dimensions, prolong_stencil(halo->model));
}

struct halo *halo_create_for_new_blocks(const struct mesh *mesh, const struct amr_model *model, int level,
                                        const struct tree *old_tree) {
    struct halo *halo = memory_zeroed(1, sizeof *halo);
    *halo = (struct halo){mesh, model, level, .plan = halo_plan_make(mesh, model, level, old_tree)};
    struct box tile = box_grow(box_of_shape(&mesh->tree.grid), mesh->tree.grid.dimensions, model->ghosts);
    size_t largest = level > 0 ? box_cells(coarse_box(halo, tile)) : 0;
    halo->coarse_states = memory_doubles(largest * (size_t)mesh->variables);
    return halo;
}

struct halo *halo_create(const struct mesh *mesh, const struct amr_model *model, int level) {
    return halo_create_for_new_blocks(mesh, model, level, NULL);
}

void halo_destroy(struct halo *halo) {
    if (!halo) return;
    halo_plan_free(&halo->plan);
    free(halo->coarse_states);
    free(halo);
}

const struct exchange *halo_exchange(const struct halo *halo) { return &halo->plan.exchange; }

static void read_owned(const struct halo *halo, int level, int64_t block, struct view shape,
                       const struct view *to, struct box box) {
    const struct mesh *mesh = halo->mesh;
    int64_t local = block - mesh->levels[level].first;
    if (level < halo->level) {
        integrator_sample(mesh, halo->model, level, local, halo->instant.coarse_fraction,
                          halo->instant.coarse_dt, shape, to, box);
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
    }
    exchange_start(&halo->plan.exchange);
}

void halo_finish(struct halo *halo) { exchange_finish(&halo->plan.exchange); }

enum distance halo_distance(const struct halo *halo, int64_t local) { return halo->plan.distances[local]; }

void halo_await(struct halo *halo, enum distance distance) {
    const struct mesh *mesh = halo->mesh;
    if (distance == DISTANCE_NODE) exchange_await(&halo->plan.exchange, mesh->node.first, mesh->node.end);
    if (distance == DISTANCE_NETWORK) exchange_await(&halo->plan.exchange, 0, mesh->ranks);
}

static void read_pieces(const struct halo *halo, const struct patch *patch, const struct view *to,
                        struct box box) {
    for (size_t i = patch->first_piece; i < patch->end_piece; i++) {
        const struct piece *piece = &halo->plan.routes.pieces[i];
        struct box part = box_intersect(piece->box, box);
        if (piece->view.data)
            view_copy(to, &piece->view, part, halo->mesh->variables);
        else
            read_owned(halo, patch->source_level, piece->block, piece->view, to, part);
    }
}

/* Of a piece on the halo's own level. */
static struct view source_of(const struct halo *halo, const struct piece *piece) {
    struct view view = piece->view;
    if (!view.data)
        view.data = mesh_slot(halo->mesh, halo->level, piece->block - halo->mesh->levels[halo->level].first,
                              halo->instant.slot);
    return view;
}

/* Whether three pieces, which come in rows along x, are a whole row of the patch around a block. */
static bool span_patch(const struct piece *three, const struct box *patch, const struct box *block) {
    return three[0].box.low[0] == patch->low[0] && three[0].box.high[0] == block->low[0] &&
           three[2].box.low[0] == block->high[0] && three[2].box.high[0] == patch->high[0] &&
           three[0].box.low[1] == three[2].box.low[1] && three[0].box.low[2] == three[2].box.low[2];
}

static void read_own_level(const struct halo *halo, const struct patch *patch, const struct view *to,
                           struct box block, struct box tile) {
    const struct piece *piece = &halo->plan.routes.pieces[patch->first_piece],
                       *end = piece + (patch->end_piece - patch->first_piece);
    int ghosts = block.low[0] - tile.low[0];
    bool has_both_ends = tile.high[0] - block.high[0] == ghosts;
    while (piece < end) {
        if (has_both_ends && end - piece >= 3 && span_patch(piece, &patch->box, &block)) {
            struct view from[3] = {source_of(halo, piece), source_of(halo, piece + 1),
                                   source_of(halo, piece + 2)};
            view_copy_with_ends(to, from, box_intersect(piece[1].box, tile), ghosts, halo->mesh->variables);
            piece += 3;
        } else {
            struct view from = source_of(halo, piece);
            view_copy(to, &from, box_intersect(piece->box, tile), halo->mesh->variables);
            piece++;
        }
    }
}

static void prolong_patch(const struct halo *halo, const struct patch *patch, const struct view *to,
                          struct box box) {
    struct box source = coarse_box(halo, box);
    struct view coarse = view_dense(halo->coarse_states, source);
    read_pieces(halo, patch, &coarse, source);
    boundary_fill(halo->mesh, halo->model, patch->source_level, halo->instant.time, 0, &coarse, source);
    prolong(halo->mesh, halo->model, &coarse, to, box);
    if (halo->instant.source_dt > 0)
        halo->model->apply_sources(halo->model->context, halo->level, halo->instant.time,
                                   halo->instant.source_dt, to, box);
}

void halo_gather_part(struct halo *halo, int64_t local, const struct view *to, struct box part) {
    struct box block =
        box_of_block(&halo->mesh->tree.grid, halo->mesh->levels[halo->level].blocks[local].position);
    exchange_progress(&halo->plan.exchange);
    for (size_t p = halo->plan.first_patch[local]; p < halo->plan.first_patch[local + 1]; p++) {
        const struct patch *patch = &halo->plan.routes.patches[p];
        struct box box = box_intersect(patch->box, part);
        if (patch->source_level == halo->level)
            read_own_level(halo, patch, to, block, part);
        else if (box_cells(box) > 0)
            prolong_patch(halo, patch, to, box);
    }
    boundary_fill(halo->mesh, halo->model, halo->level, halo->instant.time, halo->instant.source_dt, to,
                  part);
}

void halo_gather(struct halo *halo, int64_t local, struct view to, int ghosts) {
    const struct grid *grid = &halo->mesh->tree.grid;
    struct box block = box_of_block(grid, halo->mesh->levels[halo->level].blocks[local].position);
    memcpy(to.anchor, block.low, sizeof to.anchor);
    halo_gather_part(halo, local, &to, box_grow(block, grid->dimensions, ghosts));
}
