#include "amr/regrid/tagging.h"

#include "amr/mesh/orders.h"
#include "amr/regrid/tag_bitmap.h"
#include "amr/support/memory.h"

#include <stdlib.h>

/* A level is regridded after each step of its parents' level, in which a wave crosses at most one of their
 * cells. Coarser levels look twice as far, because a wave that speeds up must find room made already. */
enum { OWN_REACH = 1, COARSER_REACH = 2, REMEMBERED_BOUNDS = 1 << 15 };

struct tagging {
    struct stepper *stepper;
    int base;
    double time;
    struct key_set *tagged;
    double *indicator;
};

/* The formulas behind a bound cost as much as a step, so those that do not move are remembered. */
static int level_bound(const struct tagging *tagging, bool upper, int level, uint64_t key) {
    struct stepper *stepper = tagging->stepper;
    const struct amr_callbacks *callbacks = stepper->callbacks;
    int (*evaluate)(void *, struct place) = upper ? callbacks->level_at_most : callbacks->level_at_least;
    if (!evaluate) return upper ? stepper->options.max_level : 0;
    if (!stepper->bounds) stepper->bounds = memory_zeroed(2, REMEMBERED_BOUNDS * sizeof *stepper->bounds);
    struct bound *bound = &stepper->bounds[(key + 7919 * (uint64_t)level) % REMEMBERED_BOUNDS * 2 + upper];
    if (stepper->options.bounds_move || !bound->known || bound->key != key || bound->level != level) {
        int position[3];
        morton_decode(stepper->mesh->tree.grid.dimensions, key, position);
        int value = evaluate(callbacks->context, (struct place){level, position, tagging->time});
        /* The callback may search harder at time 0, so what it finds then is not kept. */
        *bound = (struct bound){key, level, value, tagging->time > 0};
    }
    return bound->value;
}

static void tag_blocks(const struct tagging *tagging, int level, struct box blocks) {
    uint64_t key;
    FOR_EACH_CELL(blocks, i, j, k) {
        if (tree_key_at(&tagging->stepper->mesh->tree, level, (int[3]){i, j, k}, &key))
            key_set_add(&tagging->tagged[level], key);
    }
}

/* The bounding box of the cells of `part` whose indicator is above 1; it is empty if there are none. */
static struct box flagged_cells(const struct view *indicator, struct box part) {
    struct box box = {{part.high[0], part.high[1], part.high[2]}, {part.low[0], part.low[1], part.low[2]}};
    FOR_EACH_CELL(part, i, j, k) {
        if (!(*view_at(indicator, i, j, k) > 1)) continue;
        int cell[3] = {i, j, k};
        for (int axis = 0; axis < 3; axis++) {
            if (cell[axis] < box.low[axis]) box.low[axis] = cell[axis];
            if (cell[axis] >= box.high[axis]) box.high[axis] = cell[axis] + 1;
        }
    }
    return box;
}

/* A coarser level must already hold the surroundings of every block that the front reaches in its step. */
static void make_room(const struct tagging *tagging, int level, struct box flagged) {
    const struct grid *grid = &tagging->stepper->mesh->tree.grid;
    int reach = COARSER_REACH;
    for (int target = level - 1; target >= tagging->base; target--) {
        reach *= stepper_substeps(tagging->stepper);
        struct box blocks = box_coarsen_by(box_grow(flagged, grid->dimensions, reach), grid->block);
        for (int above = level; above > target; above--)
            blocks = box_coarsen(box_grow(blocks, grid->dimensions, 1));
        tag_blocks(tagging, target, blocks);
    }
}

static void follow_front(const struct tagging *tagging, int level, const struct view *indicator,
                         struct box flagged) {
    const struct grid *grid = &tagging->stepper->mesh->tree.grid;
    struct box candidates = box_coarsen_by(box_grow(flagged, grid->dimensions, OWN_REACH), grid->block);
    FOR_EACH_CELL(candidates, i, j, k) {
        struct box near = box_grow(box_of_block(grid, (int[3]){i, j, k}), grid->dimensions, OWN_REACH);
        if (box_contains(near, flagged) ||
            box_cells(flagged_cells(indicator, box_intersect(near, flagged))) > 0)
            tag_blocks(tagging, level, box_of_cell(i, j, k));
    }
    make_room(tagging, level, flagged);
}

/* In several strands, since one chain of comparisons would take longer than the indicator did. */
static double largest_of(const double *values, size_t count) {
    enum { STRANDS = 8 }; /* blocks of an adaptive mesh have even sides of at least 8 */
    double strands[STRANDS] = {0}, largest = 0;
    for (size_t first = 0; first < count; first += STRANDS) {
        const double *next = values + (first + STRANDS <= count ? first : count - STRANDS);
        for (int i = 0; i < STRANDS; i++) strands[i] = next[i] > strands[i] ? next[i] : strands[i];
    }
    for (int i = 0; i < STRANDS; i++) largest = strands[i] > largest ? strands[i] : largest;
    return largest;
}

/* A bound can move faster than one level per regrid, so it is asked about blocks that do not exist yet. A
 * demand beyond all memory is cut short; what is wanted by then is enough to have it refused. */
static void meet_lower_bound(const struct tagging *tagging, int level, uint64_t key, int least) {
    const struct tree *tree = &tagging->stepper->mesh->tree;
    struct key_set *tagged = &tagging->tagged[level];
    if (least <= level ||
        (int64_t)tagged->count << tree->grid.dimensions > tagging->stepper->options.max_blocks)
        return;
    key_set_add(tagged, key);
    if (least == level + 1 || tagging->time == 0 || key_set_find(&tree->refined[level], key) >= 0) return;
    if (level_bound(tagging, true, level, key) <= level) return;
    for (uint64_t child = key << tree->grid.dimensions; child < (key + 1) << tree->grid.dimensions; child++)
        meet_lower_bound(tagging, level + 1, child, level_bound(tagging, false, level + 1, child));
}

/* Returns whether the block is a reason to keep its level here. */
static bool tag_block(const struct tagging *tagging, struct halo *halo, int level, int64_t local,
                      uint64_t key) {
    struct stepper *stepper = tagging->stepper;
    const struct amr_callbacks *callbacks = stepper->callbacks;
    const struct grid *grid = &stepper->mesh->tree.grid;
    bool may_refine = level < stepper->options.max_level;
    int least = level_bound(tagging, false, level, key);
    meet_lower_bound(tagging, level, key, least);
    if (!callbacks->indicate) return least >= level;

    const struct block *block = &stepper->mesh->levels[level].blocks[local];
    const int *position = block->position;
    halo_gather(halo, local, callbacks->tile, 1);
    callbacks->indicate(callbacks->context, (struct place){level, position, tagging->time},
                        orders_is_high(stepper->mesh, level, local) ? &block->roughness : NULL,
                        tagging->indicator);
    double largest = largest_of(tagging->indicator, grid_block_cells(grid));
    if (may_refine && largest > 1 && level_bound(tagging, true, level, key) > level) {
        struct box box = box_of_block(grid, position);
        struct view indicator = view_dense(tagging->indicator, box);
        follow_front(tagging, level, &indicator, flagged_cells(&indicator, box));
    }
    return least >= level || largest >= stepper->options.coarsen;
}

struct parent_tags {
    const struct tree *tree;
    int level;
    struct tag_bitmap tag_bitmap; /* on the level's parents */
};

static bool are_in_doubt(const void *context, int64_t first, int64_t end) {
    (void)end; /* siblings have one parent */
    const struct parent_tags *parent_tags = context;
    return !tag_bitmap_has(&parent_tags->tag_bitmap, parent_tags->level - 1,
                           tree_parent(parent_tags->tree, parent_tags->level, first));
}

/* The finest level has most of the cells, and all that they can do is keep their parent. So it pays to ask
 * first which parents are wanted anyway, and to fetch ghosts only for the other families. */
static void tag_finest_level(const struct tagging *tagging, int level) {
    const struct stepper *stepper = tagging->stepper;
    const struct mesh *mesh = stepper->mesh;
    const struct level *share = &mesh->levels[level];
    int dimensions = mesh->tree.grid.dimensions;
    struct parent_tags parent_tags = {
        &mesh->tree, level, tag_bitmap_gather(&mesh->tree, tagging->tagged, level - 1, level, mesh->comm)};
    struct halo *halo = NULL;
    if (stepper->callbacks->indicate) {
        halo = halo_create_for(mesh, stepper->callbacks, level,
                               (struct halo_choice){are_in_doubt, &parent_tags, .ghosts = 1});
        halo_start(halo, stepper_now(stepper, level));
        halo_finish(halo);
    }
    int64_t settled = -1; /* the last family that needs no more looks */
    for (int64_t index = share->first; index < share->first + share->count; index++) {
        if (index >> dimensions == settled) continue;
        uint64_t key = tree_key(&mesh->tree, level, index);
        if (are_in_doubt(&parent_tags, index, index + 1)) {
            if (!tag_block(tagging, halo, level, index - share->first, key)) continue;
            key_set_add(&tagging->tagged[level - 1], key >> dimensions);
        }
        settled = index >> dimensions;
    }
    halo_destroy(halo);
    tag_bitmap_free(&parent_tags.tag_bitmap);
}

static void tag_level(const struct tagging *tagging, int level) {
    const struct mesh *mesh = tagging->stepper->mesh;
    const struct level *share = &mesh->levels[level];
    struct halo *halo = tagging->stepper->halos[level];
    if (tagging->stepper->callbacks->indicate) halo_finish(halo);
    for (int64_t local = 0; local < share->count; local++) {
        uint64_t key = tree_key(&mesh->tree, level, share->first + local);
        if (tag_block(tagging, halo, level, local, key) && level > tagging->base)
            key_set_add(&tagging->tagged[level - 1], key >> mesh->tree.grid.dimensions);
    }
}

static void drop_forbidden(const struct tagging *tagging, int level) {
    struct key_set *tagged = &tagging->tagged[level];
    key_set_sort(tagged);
    size_t kept = 0;
    for (size_t i = 0; i < tagged->count; i++)
        if (level_bound(tagging, true, level, tagged->items[i]) > level)
            tagged->items[kept++] = tagged->items[i];
    tagged->count = kept;
}

void tagging_collect(struct stepper *stepper, int base, struct key_set tagged[GRID_LEVELS]) {
    struct tagging tagging = {stepper, base, stepper->clocks[base].end, tagged,
                              memory_doubles(grid_block_cells(&stepper->mesh->tree.grid))};
    int levels = tree_levels(&stepper->mesh->tree);
    /* The finer levels' messages travel while the coarser ones are tagged. */
    for (int level = base;
         stepper->callbacks->indicate && level < levels && level < stepper->options.max_level; level++)
        halo_start(stepper_halo(stepper, level), stepper_now(stepper, level));
    for (int level = base; level < levels; level++)
        (level < stepper->options.max_level ? tag_level : tag_finest_level)(&tagging, level);
    for (int level = base; level < stepper->options.max_level; level++) drop_forbidden(&tagging, level);
    free(tagging.indicator);
}
