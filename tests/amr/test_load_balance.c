/* Blocks of high order count by their cost, and keep their states when they move. */
#include "amr/mesh/orders.h"
#include "amr/regrid/load_balance.h"
#include "amr/support/memory.h"
#include "tests/amr/fixture.h"

#include <stdlib.h>
#include <string.h>

enum { COST = 9 };

/* The first part of each level has the high order, which is the worst for even cuts. */
static void prepare(struct mesh *mesh, uint64_t *seed) {
    for (int level = 0; level < tree_levels(&mesh->tree); level++) {
        const int count = (int)tree_count(&mesh->tree, level);
        orders_set(mesh, level,
                   memset(memory_zeroed((size_t)count, 1), ORDER_HIGH, (size_t)random_below(seed, count)));
        for (int64_t local = 0; local < mesh->levels[level].count; local++)
            *mesh_state(mesh, level, local) =
                fixture_noise(level, mesh->levels[level].blocks[local].position, 0, 0);
    }
}

/* Against the mean, a rank has the partition's room, what is not worth moving, and one block. */
static void check_level(const struct mesh *mesh, int level, int cost) {
    const struct level *share = &mesh->levels[level];
    int64_t load = 0, blocks = share->count;
    for (int64_t local = 0; local < share->count; local++) {
        load += orders_is_high(mesh, level, local) ? cost : 1;
        assert_close(*mesh_state(mesh, level, local),
                     fixture_noise(level, share->blocks[local].position, 0, 0), 0);
    }
    MPI_Allreduce(MPI_IN_PLACE, &blocks, 1, MPI_INT64_T, MPI_SUM, mesh->comm);
    assert_int_equal(blocks, tree_count(&mesh->tree, level));
    const double mean = (double)(blocks + (cost - 1) * mesh->orders[level].high) / mesh->ranks;
    assert_true((double)load <= (1.01 * mean + cost + 1) / 0.95);
}

static void balance_random_meshes(bool has_spare_memory) {
    uint64_t seed = 7;
    const struct amr_callbacks high = {.cost = COST}, callbacks = {.high_order = &high};
    for (int trial = 0; trial < 60; trial++) {
        const struct grid grid = fixture_grid(&seed, 1 + trial % 3);
        struct mesh mesh;
        fixture_mesh(&mesh, &seed, &grid, 5 - grid.dimensions, 2);
        prepare(&mesh, &seed);
        const struct stepper_options options = {.max_blocks =
                                                    tree_total(&mesh.tree) * (has_spare_memory ? COST : 1)};
        struct stepper *stepper = stepper_create(&mesh, &callbacks, options, (struct progress){0});
        load_balance_restore(stepper, 0);
        for (int level = 0; level < tree_levels(&mesh.tree); level++)
            check_level(&mesh, level, has_spare_memory ? COST : 1);
        stepper_destroy(stepper);
        mesh_free(&mesh);
    }
}

static void ranks_get_the_same_cost(void **state) {
    (void)state;
    balance_random_meshes(true);
}

static void ranks_get_the_same_number_where_memory_is_full(void **state) {
    (void)state;
    balance_random_meshes(false);
}

FIXTURE_MAIN(cmocka_unit_test(ranks_get_the_same_cost),
             cmocka_unit_test(ranks_get_the_same_number_where_memory_is_full))
