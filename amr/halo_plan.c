#include "amr/halo_plan.h"

#include "amr/memory.h"
#include "amr/prolong.h"

#include <stdlib.h>

struct planner {
    struct halo_plan plan;
    const struct mesh *mesh;
    const struct tree *old_tree;
    struct tracer tracer;
};

static void route_coarser_parts(const struct planner *planner, struct routes *routes, const int position[3]) {
    if (!planner->old_tree)
        route_gaps(routes, &planner->tracer, position);
    else if (tree_find(planner->old_tree, planner->tracer.level, position) < 0)
        route_new_block(routes, &planner->tracer, position);
}

/* Parcels number cells from their block's corner, which is the same however a periodic edge wraps. The
 * stencils on the coarser level overlap so much that one box around them all is less than their sum. */
static struct parcel parcel_of(const struct planner *planner, const struct piece *piece, int level,
                               int peer) {
    struct parcel parcel = {.peer = peer,
                            .group = level,
                            .block = piece->block,
                            .box = piece->box,
                            .merges = level < planner->tracer.level};
    for (int axis = 0; axis < 3; axis++) {
        parcel.box.low[axis] -= piece->view.anchor[axis];
        parcel.box.high[axis] -= piece->view.anchor[axis];
    }
    return parcel;
}

/* On one level, a block that we read reads as far into ours. */
static void send_in_return(struct planner *planner, int64_t local, const struct piece *read, int peer) {
    const struct grid *grid = &planner->mesh->tree.grid;
    const struct level *share = &planner->mesh->levels[planner->tracer.level];
    struct box own = box_of_block(grid, share->blocks[local].position), other = box_of_shape(grid);
    for (int axis = 0; axis < 3; axis++) {
        other.low[axis] += read->view.anchor[axis];
        other.high[axis] += read->view.anchor[axis];
    }
    struct piece given = {share->first + local,
                          box_intersect(own, box_grow(other, grid->dimensions, planner->tracer.ghosts)),
                          view_dense(NULL, own)};
    parcels_add(&planner->plan.exchange.sends, parcel_of(planner, &given, planner->tracer.level, peer));
}

static void list_remote_pieces(struct planner *planner, int64_t local, const struct patch *patch) {
    const struct mesh *mesh = planner->mesh;
    struct halo_plan *plan = &planner->plan;
    for (size_t i = patch->first_piece; i < patch->end_piece; i++) {
        const struct piece *piece = &plan->routes.pieces[i];
        if (mesh_owns(mesh, patch->source_level, piece->block)) continue;
        int peer = mesh_owner(mesh, patch->source_level, piece->block);
        enum distance distance =
            peer >= mesh->node.first && peer < mesh->node.end ? DISTANCE_NODE : DISTANCE_NETWORK;
        if (distance > plan->distances[local]) plan->distances[local] = distance;
        parcels_add(&plan->exchange.receives, parcel_of(planner, piece, patch->source_level, peer));
        if (patch->source_level == planner->tracer.level) send_in_return(planner, local, piece, peer);
    }
}

static void trace_own_blocks(struct planner *planner) {
    const struct level *share = &planner->mesh->levels[planner->tracer.level];
    struct halo_plan *plan = &planner->plan;
    if (!planner->old_tree) routes_reserve(&plan->routes, &planner->tracer, (size_t)share->count);
    for (int64_t local = 0; local < share->count; local++) {
        if (!planner->old_tree)
            route_from_level(&plan->routes, &planner->tracer, share->blocks[local].position);
        route_coarser_parts(planner, &plan->routes, share->blocks[local].position);
        plan->first_patch[local + 1] = plan->routes.patch_count;
        for (size_t p = plan->first_patch[local]; p < plan->routes.patch_count; p++)
            list_remote_pieces(planner, local, &plan->routes.patches[p]);
    }
}

/* The first of each family that may read our coarser blocks: the children of the blocks around those. */
static struct keys find_finer_readers(const struct planner *planner) {
    const struct level *share = &planner->mesh->levels[planner->tracer.level - 1];
    struct keys families = {0};
    for (int64_t local = 0; local < share->count; local++) {
        const int *position = share->blocks[local].position;
        struct box around = box_grow(box_of_cell(position[0], position[1], position[2]),
                                     planner->mesh->tree.grid.dimensions, 1);
        FOR_EACH_CELL(around, i, j, k) {
            int64_t first = finder_find(planner->tracer.finder, planner->tracer.level, 2 * i, 2 * j, 2 * k);
            if (first >= 0) keys_add(&families, (uint64_t)first);
        }
    }
    keys_sort(&families);
    return families;
}

static void serve_finer_reader(struct planner *planner, int64_t reader, struct routes *routes) {
    const struct mesh *mesh = planner->mesh;
    int position[3], level = planner->tracer.level;
    tree_position(&mesh->tree, level, reader, position);
    routes->patch_count = routes->piece_count = 0;
    route_coarser_parts(planner, routes, position);
    for (size_t i = 0; i < routes->piece_count; i++)
        if (mesh_owns(mesh, level - 1, routes->pieces[i].block))
            parcels_add(&planner->plan.exchange.sends,
                        parcel_of(planner, &routes->pieces[i], level - 1, mesh_owner(mesh, level, reader)));
}

static void serve_finer_level(struct planner *planner) {
    struct keys families = find_finer_readers(planner);
    struct routes routes = {0};
    for (size_t i = 0; i < families.count; i++)
        for (int child = 0; child < grid_children(&planner->mesh->tree.grid); child++) {
            int64_t reader = (int64_t)families.items[i] + child;
            if (!mesh_owns(planner->mesh, planner->tracer.level, reader))
                serve_finer_reader(planner, reader, &routes);
        }
    routes_free(&routes);
    keys_free(&families);
}

static void point_at_parcels(struct planner *planner, const struct patch *patch) {
    int level = patch->source_level;
    for (size_t i = patch->first_piece; i < patch->end_piece; i++) {
        struct piece *piece = &planner->plan.routes.pieces[i];
        if (mesh_owns(planner->mesh, level, piece->block)) continue;
        struct parcel listed =
            parcel_of(planner, piece, level, mesh_owner(planner->mesh, level, piece->block));
        struct view view = parcel_view(parcels_find(&planner->plan.exchange.receives, listed));
        for (int axis = 0; axis < 3; axis++) view.anchor[axis] += piece->view.anchor[axis];
        piece->view = view;
    }
}

struct halo_plan halo_plan_make(const struct mesh *mesh, const struct amr_model *model, int level,
                                const struct tree *old_tree) {
    size_t blocks = (size_t)mesh->levels[level].count;
    struct planner planner = {
        .plan = {.first_patch = memory_zeroed(blocks + 1, sizeof(size_t)),
                 .distances = memory_zeroed(blocks, sizeof(enum distance))},
        .mesh = mesh,
        .old_tree = old_tree,
        .tracer = {finder_create(&mesh->tree), level, model->ghosts, prolong_stencil(model)}};
    trace_own_blocks(&planner);
    if (level > 0 && mesh->ranks > 1) serve_finer_level(&planner);
    free(planner.tracer.finder);

    exchange_plan(&planner.plan.exchange, mesh->comm, mesh->variables);
    for (size_t p = 0; mesh->ranks > 1 && p < planner.plan.routes.patch_count; p++)
        point_at_parcels(&planner, &planner.plan.routes.patches[p]);
    return planner.plan;
}

void halo_plan_free(struct halo_plan *plan) {
    routes_free(&plan->routes);
    exchange_free(&plan->exchange);
    free(plan->first_patch);
    free(plan->distances);
}
