#include "amr/ghosts/halo_plan.h"

#include "amr/interlevel/prolong.h"
#include "amr/support/memory.h"

#include <stdlib.h>

struct planner {
    struct halo_plan plan;
    const struct mesh *mesh;
    struct halo_choice choice;
    bool by_families;
    struct ghost_search search;
};

/* What is traced at once: a block, or a whole family. */
struct reader {
    int64_t first, end;
    struct box cells;
};

static bool is_traced_with_family(const struct planner *planner, int64_t block) {
    return planner->by_families && mesh_whole_family(planner->mesh, planner->search.level, block) >= 0;
}

static struct reader reader_from(const struct planner *planner, int64_t first) {
    const struct tree *tree = &planner->mesh->tree;
    int position[3];
    tree_position(tree, planner->search.level, first, position);
    if (is_traced_with_family(planner, first))
        return (struct reader){first, first + grid_children(&tree->grid),
                               box_of_family(&tree->grid, position)};
    return (struct reader){first, first + 1, box_of_block(&tree->grid, position)};
}

static bool any_is_chosen(const struct planner *planner, int64_t first, int64_t end) {
    return !planner->choice.has || planner->choice.has(planner->choice.context, first, end);
}

/* If all of a level is read, a block that we read reads as far into ours, and need not be traced. */
static bool is_mutual(const struct planner *planner) {
    return !planner->choice.has && !planner->choice.is_new;
}

static void trace(const struct planner *planner, struct ghost_sources *sources, struct box cells) {
    if (planner->choice.is_new) {
        ghost_sources_from_coarser(sources, &planner->search, cells);
        return;
    }
    ghost_sources_from_level(sources, &planner->search, cells);
    ghost_sources_gaps(sources, &planner->search, cells);
}

/* Parcels number cells from their block's corner, which is the same however a periodic boundary wraps. The
 * stencils on the coarser level overlap so much that one box around them all is less than their sum. */
static struct parcel parcel_of(const struct planner *planner, const struct piece *piece, int level,
                               int peer) {
    struct parcel parcel = {.peer = peer,
                            .group = level,
                            .block = piece->block,
                            .box = piece->box,
                            .merges = level < planner->search.level};
    if (planner->choice.faces && parcel.merges == planner->choice.is_new)
        parcel.face_axes = mesh_face_axes(planner->mesh);
    for (int axis = 0; axis < 3; axis++) {
        parcel.box.low[axis] -= piece->view.anchor[axis];
        parcel.box.high[axis] -= piece->view.anchor[axis];
    }
    return parcel;
}

/* Sends what the block of a piece that we read reads of ours. A block that it faces gives as many cells as
 * the piece has, and one that it only touches gives a sliver. Between two families, each sliver lies inside
 * what a sibling faces, and would only be dropped later. */
static void send_in_return(struct planner *planner, const struct reader *own, const struct piece *read,
                           int peer) {
    const struct mesh *mesh = planner->mesh;
    const struct grid *grid = &mesh->tree.grid;
    const struct level *share = &mesh->levels[planner->search.level];
    struct box other = box_of_shape(grid);
    for (int axis = 0; axis < 3; axis++) {
        other.low[axis] += read->view.anchor[axis];
        other.high[axis] += read->view.anchor[axis];
    }
    struct box tagged = box_intersect(own->cells, box_grow(other, grid->dimensions, planner->search.ghosts));
    bool between_families = own->end - own->first > 1 && is_traced_with_family(planner, read->block);
    for (int64_t block = own->first; block < own->end; block++) {
        struct box whole = box_of_block(grid, share->blocks[block - share->first].position);
        struct box part = box_intersect(whole, tagged);
        bool is_sliver = box_cells(part) < box_cells(read->box);
        if (box_cells(part) == 0 || (is_sliver && between_families)) continue;
        struct piece given = {block, part, view_dense(NULL, whole)};
        parcels_add(&planner->plan.exchange.sends, parcel_of(planner, &given, planner->search.level, peer));
    }
}

/* Returns how far the farthest of them is. */
static enum distance list_remote_pieces(struct planner *planner, const struct reader *reader,
                                        const struct ghost_region *region) {
    const struct mesh *mesh = planner->mesh;
    enum distance farthest = DISTANCE_OWN;
    for (size_t i = region->first_piece; i < region->end_piece; i++) {
        const struct piece *piece = &planner->plan.sources.pieces[i];
        if (mesh_owns(mesh, region->source_level, piece->block)) continue;
        int peer = mesh_owner(mesh, region->source_level, piece->block);
        enum distance distance =
            peer >= mesh->node.first && peer < mesh->node.end ? DISTANCE_NODE : DISTANCE_NETWORK;
        if (distance > farthest) farthest = distance;
        parcels_add(&planner->plan.exchange.receives, parcel_of(planner, piece, region->source_level, peer));
        if (region->source_level == planner->search.level && is_mutual(planner))
            send_in_return(planner, reader, piece, peer);
    }
    return farthest;
}

static struct reading trace_own_reader(struct planner *planner, const struct reader *reader) {
    struct ghost_sources *sources = &planner->plan.sources;
    struct reading reading = {.first_region = sources->region_count};
    if (any_is_chosen(planner, reader->first, reader->end)) trace(planner, sources, reader->cells);
    reading.end_region = sources->region_count;
    for (size_t p = reading.first_region; p < reading.end_region; p++) {
        enum distance distance = list_remote_pieces(planner, reader, &sources->regions[p]);
        if (distance > reading.distance) reading.distance = distance;
    }
    return reading;
}

static void trace_own_blocks(struct planner *planner) {
    const struct level *share = &planner->mesh->levels[planner->search.level];
    if (is_mutual(planner))
        ghost_sources_reserve(&planner->plan.sources, &planner->search, (size_t)share->count);
    for (int64_t block = share->first; block < share->first + share->count;) {
        struct reader reader = reader_from(planner, block);
        struct reading reading = trace_own_reader(planner, &reader);
        for (; block < reader.end; block++) planner->plan.readings[block - share->first] = reading;
    }
}

/* Adds the first block of each family that may read our blocks of a level, its own or the coarser one. */
static void find_families_near(const struct planner *planner, int level, struct key_set *families) {
    const struct level *share = &planner->mesh->levels[level];
    const struct grid *grid = &planner->mesh->tree.grid;
    bool own_level = level == planner->search.level;
    for (int64_t local = 0; local < share->count; local++) {
        if (own_level && local > 0 && (share->first + local) % grid_children(grid) != 0) continue;
        const int *position = share->blocks[local].position;
        struct box place = box_of_cell(position[0], position[1], position[2]);
        struct box around = box_grow(own_level ? box_coarsen(place) : place, grid->dimensions, 1);
        FOR_EACH_CELL(around, i, j, k) {
            int64_t first =
                tree_cache_find(planner->search.tree_cache, planner->search.level, 2 * i, 2 * j, 2 * k);
            if (first >= 0) key_set_add(families, (uint64_t)first);
        }
    }
}

/* Likewise for each reader of the root level, whose families may be incomplete. */
static void find_roots_near(const struct planner *planner, struct key_set *readers) {
    const struct mesh *mesh = planner->mesh;
    for (int64_t local = 0; local < mesh->levels[0].count; local++) {
        const int *position = mesh->levels[0].blocks[local].position;
        struct box place = box_of_cell(position[0], position[1], position[2]);
        FOR_EACH_CELL(box_grow(place, mesh->tree.grid.dimensions, 1), i, j, k) {
            int64_t block = tree_cache_find(planner->search.tree_cache, 0, i, j, k);
            if (block < 0 || mesh_owns(mesh, 0, block)) continue;
            key_set_add(readers,
                        (uint64_t)(is_traced_with_family(planner, block) ? mesh_whole_family(mesh, 0, block)
                                                                         : block));
        }
    }
}

static void serve_reader(struct planner *planner, const struct reader *reader,
                         struct ghost_sources *sources) {
    const struct mesh *mesh = planner->mesh;
    int peer = mesh_owner(mesh, planner->search.level, reader->first);
    if (peer == mesh->rank || !any_is_chosen(planner, reader->first, reader->end)) return;
    sources->region_count = sources->piece_count = 0;
    if (is_mutual(planner))
        ghost_sources_gaps(sources, &planner->search, reader->cells);
    else
        trace(planner, sources, reader->cells);
    for (size_t p = 0; p < sources->region_count; p++) {
        const struct ghost_region *region = &sources->regions[p];
        for (size_t i = region->first_piece; i < region->end_piece; i++)
            if (mesh_owns(mesh, region->source_level, sources->pieces[i].block))
                parcels_add(&planner->plan.exchange.sends,
                            parcel_of(planner, &sources->pieces[i], region->source_level, peer));
    }
}

static void serve_other_ranks(struct planner *planner) {
    const int level = planner->search.level, group = level > 0 ? grid_children(&planner->mesh->tree.grid) : 1;
    struct key_set firsts = {0};
    if (level > 0) find_families_near(planner, level - 1, &firsts);
    if (level > 0 && !is_mutual(planner) && !planner->choice.is_new)
        find_families_near(planner, level, &firsts);
    if (level == 0 && !is_mutual(planner)) find_roots_near(planner, &firsts);
    key_set_sort(&firsts);

    struct ghost_sources sources = {0};
    for (size_t i = 0; i < firsts.count; i++) {
        int64_t block = (int64_t)firsts.items[i], end = block + group;
        if (level > 0 && !any_is_chosen(planner, block, end)) continue;
        while (block < end) {
            struct reader reader = reader_from(planner, block);
            serve_reader(planner, &reader, &sources);
            block = reader.end;
        }
    }
    ghost_sources_free(&sources);
    key_set_free(&firsts);
}

static void point_at_parcels(struct planner *planner, const struct ghost_region *region) {
    int level = region->source_level;
    for (size_t i = region->first_piece; i < region->end_piece; i++) {
        struct piece *piece = &planner->plan.sources.pieces[i];
        if (mesh_owns(planner->mesh, level, piece->block)) continue;
        struct parcel listed =
            parcel_of(planner, piece, level, mesh_owner(planner->mesh, level, piece->block));
        struct view view = parcel_view(parcels_find(&planner->plan.exchange.receives, listed));
        for (int axis = 0; axis < 3; axis++) view.anchor[axis] += piece->view.anchor[axis];
        piece->view = view;
    }
}

struct halo_plan halo_plan_make(const struct mesh *mesh, const struct amr_callbacks *callbacks, int level,
                                struct halo_choice choice) {
    struct planner planner = {
        .plan.readings = memory_zeroed((size_t)mesh->levels[level].count, sizeof(struct reading)),
        .mesh = mesh,
        .choice = choice,
        .by_families = callbacks->advance_family != NULL,
        .search = {tree_cache_create(&mesh->tree), level, choice.ghosts, prolong_stencil(callbacks)}};
    trace_own_blocks(&planner);
    if (mesh->ranks > 1) serve_other_ranks(&planner);
    free(planner.search.tree_cache);

    exchange_plan(&planner.plan.exchange, mesh->comm, mesh->variables);
    for (size_t p = 0; mesh->ranks > 1 && p < planner.plan.sources.region_count; p++)
        point_at_parcels(&planner, &planner.plan.sources.regions[p]);
    return planner.plan;
}

void halo_plan_free(struct halo_plan *plan) {
    ghost_sources_free(&plan->sources);
    exchange_free(&plan->exchange);
    free(plan->readings);
}
