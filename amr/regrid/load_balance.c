#include "amr/regrid/load_balance.h"

#include "amr/mesh/orders.h"
#include "amr/mesh/partition.h"
#include "amr/regrid/migration.h"
#include "amr/support/memory.h"

#include <stdlib.h>

/* Moving blocks outdates the plans of two levels, so it must take this share off the heaviest load. */
static const double WORTHWHILE = 0.05;

/* The load of the blocks before each, and then of all. A rank's blocks never outnumber its load, so they fit
 * in memory while the load of the whole mesh would. */
static int64_t *find_loads(const struct stepper *stepper, int level) {
    const struct mesh *mesh = stepper->mesh;
    const int64_t count = tree_count(&mesh->tree, level), high = orders_total_high(mesh),
                  room = stepper->options.max_blocks - tree_total(&mesh->tree);
    int64_t extra = stepper->given->high_order->cost - 1;
    if (high > 0 && extra > room / high) extra = room > 0 ? room / high : 0;
    int64_t *loads = memory_zeroed((size_t)count + 1, sizeof *loads);
    for (int64_t index = 0; index < count; index++)
        loads[index + 1] = loads[index] + 1 + (orders_flags(mesh, level, index) & ORDER_HIGH ? extra : 0);
    return loads;
}

static void rebalance(const int64_t *loads, int64_t *cuts, int ranks) {
    const int64_t count = cuts[ranks];
    for (int rank = 0; rank <= ranks; rank++) cuts[rank] = loads[cuts[rank]];
    partition_rebalance(cuts, ranks);
    for (int64_t rank = 0, index = 0; rank <= ranks; rank++) {
        while (index < count && loads[index] + loads[index + 1] < 2 * cuts[rank]) index++;
        cuts[rank] = index;
    }
}

static int64_t heaviest_load(const int64_t *loads, const int64_t *cuts, int ranks) {
    int64_t heaviest = 0;
    for (int rank = 0; rank < ranks; rank++)
        if (loads[cuts[rank + 1]] - loads[cuts[rank]] > heaviest)
            heaviest = loads[cuts[rank + 1]] - loads[cuts[rank]];
    return heaviest;
}

int64_t *load_balance_carry_cuts(const struct stepper *stepper, const struct tree *old_tree, int level) {
    const struct mesh *mesh = stepper->mesh;
    int64_t old_count = tree_count(old_tree, level);
    if (old_count == 0) return NULL;
    int64_t *cuts = memory_zeroed((size_t)mesh->ranks + 1, sizeof *cuts);
    for (int rank = 1; rank <= mesh->ranks; rank++) {
        int64_t old = partition_cut(mesh->levels[level].cuts, old_count, mesh->ranks, rank);
        cuts[rank] = old < old_count ? tree_count_before(&mesh->tree, level, tree_key(old_tree, level, old))
                                     : tree_count(&mesh->tree, level);
    }
    if (mesh->orders[level].high == 0) {
        partition_rebalance(cuts, mesh->ranks);
        return cuts;
    }
    int64_t *loads = find_loads(stepper, level);
    rebalance(loads, cuts, mesh->ranks);
    free(loads);
    return cuts;
}

static void restore_level(struct stepper *stepper, int level) {
    struct mesh *mesh = stepper->mesh;
    int64_t *loads = find_loads(stepper, level), *cuts = memory_zeroed((size_t)mesh->ranks + 1, sizeof *cuts);
    for (int rank = 0; rank <= mesh->ranks; rank++)
        cuts[rank] =
            partition_cut(mesh->levels[level].cuts, tree_count(&mesh->tree, level), mesh->ranks, rank);
    const double before = (double)heaviest_load(loads, cuts, mesh->ranks);
    rebalance(loads, cuts, mesh->ranks);
    if ((double)heaviest_load(loads, cuts, mesh->ranks) < (1 - WORTHWHILE) * before) {
        stepper_forget_level(stepper, level);
        migration_apply(mesh, &mesh->tree, level, cuts);
    } else {
        free(cuts);
    }
    free(loads);
}

void load_balance_restore(struct stepper *stepper, int base) {
    if (stepper->mesh->ranks == 1) return;
    const double start = MPI_Wtime();
    for (int level = base > 0 ? base + 1 : 0; level < tree_levels(&stepper->mesh->tree); level++)
        restore_level(stepper, level);
    stepper_add_time(stepper, PHASE_REGRID, start);
}
