#include "amr/regrid/regrid.h"

#include "amr/interlevel/restriction.h"
#include "amr/mesh/orders.h"
#include "amr/regrid/load_balance.h"
#include "amr/regrid/migration.h"
#include "amr/regrid/nesting.h"
#include "amr/regrid/tagging.h"

#include <math.h>
#include <string.h>

static bool same_keys(const struct key_set *a, const struct key_set *b) {
    return a->count == b->count &&
           (a->count == 0 || memcmp(a->items, b->items, a->count * sizeof *a->items) == 0);
}

struct change {
    const struct tree *old_tree;
    const struct mesh *mesh;
    int level;
    bool is_high; /* the order of the new blocks that are to be filled */
};

static bool is_new(const struct change *change, int64_t block) {
    return (bool)(orders_flags(change->mesh, change->level, block) & ORDER_HIGH) == change->is_high &&
           tree_find_key(change->old_tree, change->level,
                         tree_key(&change->mesh->tree, change->level, block)) < 0;
}

/* Siblings come together, and with one order. */
static bool are_new(const void *change, int64_t first, int64_t end) {
    (void)end;
    return is_new(change, first);
}

static struct halo *fetch_for_new(const struct stepper *stepper, const struct change *change,
                                  struct halo_choice choice) {
    choice.has = are_new;
    choice.context = change;
    choice.faces = true;
    struct halo *halo =
        halo_create_for(stepper->mesh, change->is_high ? stepper->callbacks->high_order : stepper->callbacks,
                        change->level, choice);
    halo_start(halo, stepper_now(stepper, change->level));
    halo_finish(halo);
    return halo;
}

/* A face that a new block shares with an old one has its value already. The others stay NaN. */
static void adopt_faces(const struct stepper *stepper, const struct change *change) {
    const struct mesh *mesh = stepper->mesh;
    const struct level *share = &mesh->levels[change->level];
    for (int64_t local = 0; local < share->count; local++) {
        if (!is_new(change, share->first + local)) continue;
        double *state = mesh_state(mesh, change->level, local);
        for (size_t i = 0; i < mesh_slot_size(mesh); i++) state[i] = NAN;
    }
    struct halo *halo = fetch_for_new(stepper, change, (struct halo_choice){.ghosts = 1});
    for (int64_t local = 0; local < share->count; local++)
        if (is_new(change, share->first + local)) halo_adopt_faces(halo, local, false);
    halo_destroy(halo);
}

static void fill_new_blocks(struct stepper *stepper, const struct tree *old_tree, int level,
                            enum regrid_kind kind, bool is_high) {
    struct mesh *mesh = stepper->mesh;
    const struct amr_callbacks *callbacks = stepper->callbacks;
    const struct change change = {old_tree, mesh, level, is_high};
    if (kind == REGRID_RUNNING && mesh->face_count) adopt_faces(stepper, &change);
    struct halo *halo =
        kind == REGRID_RUNNING ? fetch_for_new(stepper, &change, (struct halo_choice){.is_new = true}) : NULL;
    for (int64_t local = 0; local < mesh->levels[level].count; local++) {
        if (!is_new(&change, mesh->levels[level].first + local)) continue;
        const int *position = mesh->levels[level].blocks[local].position;
        double *state = mesh_state(mesh, level, local);
        if (halo)
            halo_gather(halo, local, view_dense(state, box_of_shape(&mesh->tree.grid)), 0);
        else
            callbacks->initial_state(callbacks->context,
                                     (struct place){level, position, stepper->clocks[level].end}, state);
        if (!halo || !mesh->face_count) continue;
        halo_prolong_faces(halo, local);
        repair_means(mesh, callbacks, level, local, &stepper->repairs);
    }
    halo_destroy(halo);
}

static void update_covered(struct mesh *mesh, int level) {
    struct level *share = &mesh->levels[level];
    for (int64_t local = 0; local < share->count; local++)
        share->blocks[local].covered = tree_first_child(&mesh->tree, level, share->first + local) >= 0;
}

/* The mean of a cell's children is not that of its faces. */
static void mend_new_leaves(struct stepper *stepper, const struct tree *old_tree, int level) {
    struct mesh *mesh = stepper->mesh;
    const struct level *share = &mesh->levels[level];
    for (int64_t local = 0; local < share->count; local++)
        if (!share->blocks[local].covered &&
            key_set_find(&old_tree->refined[level], tree_key(&mesh->tree, level, share->first + local)) >= 0)
            repair_means(mesh, stepper->callbacks, level, local, &stepper->repairs);
    stepper->measured[level] = false;
}

/* Coarse to fine, so that a new block can come from a parent that is new too. */
static bool rebuild_levels(struct stepper *stepper, const struct tree *old_tree, int base,
                           enum regrid_kind kind) {
    struct mesh *mesh = stepper->mesh;
    bool changed = false;
    for (int level = base + 1; level <= stepper->options.max_level; level++) {
        /* A level that had no blocks has taken no steps, and its clock must catch up. */
        stepper->clocks[level].end = stepper->clocks[base].end;
        stepper->clocks[level].to = 1;
        if (same_keys(&mesh->tree.refined[level - 1], &old_tree->refined[level - 1])) continue;
        changed = true;
        stepper_forget_level(stepper, level);
        update_covered(mesh, level - 1);
        if (mesh->face_count) mend_new_leaves(stepper, old_tree, level - 1);
        orders_carry(mesh, old_tree, level);
        migration_apply(mesh, old_tree, level,
                        kind == REGRID_INITIAL ? NULL : load_balance_carry_cuts(stepper, old_tree, level));
        fill_new_blocks(stepper, old_tree, level, kind, false);
        if (mesh->orders[level - 1].high > 0) fill_new_blocks(stepper, old_tree, level, kind, true);
    }
    return changed;
}

/* Blocks that are to go leave their parents the potential energy that the mean alone would lose or gain. */
static void hand_down_potential(struct stepper *stepper, const struct tree *next, int base) {
    for (int level = tree_levels(&stepper->mesh->tree) - 2; level >= base; level--) {
        if (same_keys(&stepper->mesh->tree.refined[level], &next->refined[level])) continue;
        restriction_for_coarsening(stepper->mesh, stepper->callbacks, level, next);
        stepper->measured[level] = false;
    }
}

static bool fits(struct stepper *stepper, const struct tree *tree, int base) {
    int64_t blocks = tree_total(tree);
    if (blocks <= stepper->options.max_blocks) return true;
    stepper->breakdown = (struct breakdown){
        .cause = BREAKDOWN_TOO_MANY_BLOCKS, .time = stepper->clocks[base].end, .blocks = blocks};
    return false;
}

bool regrid(struct stepper *stepper, int base, enum regrid_kind kind) {
    if (base >= stepper->options.max_level) return false;
    struct mesh *mesh = stepper->mesh;
    double start = MPI_Wtime();
    struct key_set tagged[GRID_LEVELS] = {0};
    struct tree other;
    tagging_collect(stepper, base, tagged);
    struct nesting_levels levels = {base, stepper->options.max_level, .keep_all = kind == REGRID_INITIAL};
    nesting_next_tree(&mesh->tree, levels, tagged, mesh->comm, &other);

    bool changed = false;
    if (fits(stepper, &other, base)) {
        if (stepper->callbacks->potential_energy && kind == REGRID_RUNNING)
            hand_down_potential(stepper, &other, base);
        struct tree next = other;
        other = mesh->tree;
        mesh->tree = next;
        mesh_reserve(mesh);
        changed = rebuild_levels(stepper, &other, base, kind);
    }
    start = stepper_add_time(stepper, PHASE_REGRID, start);
    const struct level_hooks *hooks = stepper->callbacks->hooks;
    if (hooks && changed && kind == REGRID_RUNNING) {
        if (!hooks->follow_regrid(hooks->context, base, &other, stepper->clocks[base].end))
            stepper->breakdown.cause = BREAKDOWN_HOOK;
        stepper->measured[base] = false;
        stepper_add_time(stepper, PHASE_HOOKS, start);
    }
    for (int level = base; level < GRID_LEVELS; level++) {
        key_set_free(&other.refined[level]);
        key_set_free(&tagged[level]);
    }
    stepper->counters.regrids += changed && kind == REGRID_RUNNING;
    return changed;
}
