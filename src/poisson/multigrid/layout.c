#include "src/poisson/multigrid/layout.h"

#include "amr/mesh/partition.h"
#include "amr/support/memory.h"

#include <stdlib.h>

/* By dimension: wide enough to outweigh its ghosts, and narrow enough to stay in cache. */
static const int TILE_WIDTH[] = {0, 1024, 64, 16};

struct layout layout_of_level(const struct mesh *mesh, int level) {
    struct layout layout = {mesh, .level = level};
    for (int axis = 0; axis < 3; axis++) {
        layout.cells[axis] = grid_cells(&mesh->tree.grid, level, axis);
        layout.tile[axis] = mesh->tree.grid.block[axis];
    }
    return layout;
}

static bool is_level(const struct layout *layout) { return layout->level != LAYOUT_OWN_PATCHES; }

/* The middle tile of an axis takes what the others leave, which may be nothing. */
static int tile_of(const struct layout *layout, int axis, int cell) {
    const int width = layout->tile[axis], side = layout->cells[axis] / (2 * width),
              from_top = (layout->cells[axis] - 1 - cell) / width;
    if (is_level(layout) || cell / width < side) return cell / width;
    return from_top < side ? 2 * side - from_top : side;
}

static int start_of_tile(const struct layout *layout, int axis, int tile) {
    const int width = layout->tile[axis], side = layout->cells[axis] / (2 * width);
    return tile <= side ? tile * width : layout->cells[axis] - (2 * side + 1 - tile) * width;
}

/* The tiles that a box meets in one period of the domain, and its part there, moved back into the first. */
typedef void tile_visitor(void *context, const int tile[3], const int periods[3], struct box part);

static void visit_tiles(const struct layout *layout, struct box box, tile_visitor *visit, void *context) {
    const int *cells = layout->cells;
    const struct box whole = {.high = {cells[0], cells[1], cells[2]}};
    struct box periods = box_coarsen_by(box, cells);
    for (int axis = 0; axis < 3; axis++)
        if (!layout->mesh->tree.grid.periodic[axis]) periods.low[axis] = 0, periods.high[axis] = 1;
    FOR_EACH_CELL(periods, x, y, z) {
        const struct box part = box_intersect(box_shift(box, (int[3]){-x, -y, -z}, cells), whole);
        if (box_cells(part) == 0) continue;
        struct box tiles;
        for (int axis = 0; axis < 3; axis++) {
            tiles.low[axis] = tile_of(layout, axis, part.low[axis]);
            tiles.high[axis] = tile_of(layout, axis, part.high[axis] - 1) + 1;
        }
        FOR_EACH_CELL(tiles, i, j, k) visit(context, (int[3]){i, j, k}, (int[3]){x, y, z}, part);
    }
}

static uint64_t key_of(const struct layout *layout, const int tile[3]) {
    return morton_encode(layout->mesh->tree.grid.dimensions, tile);
}

struct builder {
    struct layout *layout;
    bool even;
};

/* Lists the tile until the boxes exist, and then widens its box. */
static void claim(void *context, const int tile[3], const int periods[3], struct box part) {
    (void)periods;
    const struct builder *builder = context;
    struct layout *layout = builder->layout;
    struct box bounds;
    for (int axis = 0; axis < 3; axis++) {
        bounds.low[axis] = start_of_tile(layout, axis, tile[axis]);
        bounds.high[axis] = start_of_tile(layout, axis, tile[axis] + 1);
        part.low[axis] -= builder->even ? part.low[axis] % 2 : 0;
        part.high[axis] += builder->even ? part.high[axis] % 2 : 0;
    }
    part = box_intersect(part, bounds);
    if (box_cells(part) == 0) return;
    if (!layout->boxes) {
        key_set_add(&layout->keys, key_of(layout, tile));
        return;
    }
    struct box *box = &layout->boxes[key_set_find(&layout->keys, key_of(layout, tile))];
    *box = box_cells(*box) > 0 ? box_around(*box, part) : part;
}

/* A tile is at least half a block wide, so that its key fits wherever those of the blocks do. */
struct layout layout_around(const struct mesh *mesh, const int cells[3], const struct box *boxes,
                            size_t count, bool even) {
    const struct grid *grid = &mesh->tree.grid;
    struct layout layout = {mesh, LAYOUT_OWN_PATCHES, .cells = {cells[0], cells[1], cells[2]}};
    for (int axis = 0; axis < 3; axis++)
        for (layout.tile[axis] = TILE_WIDTH[grid->dimensions]; 2 * layout.tile[axis] < grid->block[axis];)
            layout.tile[axis] *= 2;
    struct builder builder = {&layout, even};
    for (size_t n = 0; n < count; n++) visit_tiles(&layout, boxes[n], claim, &builder);
    key_set_sort(&layout.keys);
    layout.boxes = memory_zeroed(layout.keys.count, sizeof *layout.boxes);
    for (size_t n = 0; n < count; n++) visit_tiles(&layout, boxes[n], claim, &builder);
    return layout;
}

void layout_free(struct layout *layout) {
    key_set_free(&layout->keys);
    free(layout->boxes);
}

int64_t layout_count(const struct layout *layout) {
    return is_level(layout) ? tree_count(&layout->mesh->tree, layout->level) : (int64_t)layout->keys.count;
}

struct box layout_box(const struct layout *layout, int64_t index) {
    if (!is_level(layout)) return layout->boxes[index];
    int position[3];
    tree_position(&layout->mesh->tree, layout->level, index, position);
    return box_of_block(&layout->mesh->tree.grid, position);
}

static const int64_t *cuts_of(const struct layout *layout) {
    return is_level(layout) ? layout->mesh->levels[layout->level].cuts : NULL;
}

int layout_owner(const struct layout *layout, int64_t index) {
    return partition_owner(cuts_of(layout), layout_count(layout), layout->mesh->ranks, index);
}

int64_t layout_first(const struct layout *layout, int rank) {
    return partition_cut(cuts_of(layout), layout_count(layout), layout->mesh->ranks, rank);
}

struct search {
    const struct layout *layout;
    layout_visitor *visit;
    void *context;
};

static void report(void *context, const int tile[3], const int periods[3], struct box part) {
    (void)part;
    const struct search *search = context;
    const struct layout *layout = search->layout;
    const int64_t index = is_level(layout) ? tree_find(&layout->mesh->tree, layout->level, tile)
                                           : key_set_find(&layout->keys, key_of(layout, tile));
    if (index >= 0) search->visit(search->context, index, periods);
}

void layout_visit(const struct layout *layout, struct box box, layout_visitor *visit, void *context) {
    visit_tiles(layout, box, report, &(struct search){layout, visit, context});
}

struct box layout_overlap(const int cells[3], struct box box, const int box_cells[3]) {
    for (int axis = 0; axis < 3; axis++) {
        box.low[axis] = (int)floor_divide_wide((int64_t)box.low[axis] * cells[axis], box_cells[axis]);
        box.high[axis] = (int)-floor_divide_wide(-(int64_t)box.high[axis] * cells[axis], box_cells[axis]);
    }
    return box;
}
