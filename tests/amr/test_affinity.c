/* Placement on hwloc's synthetic topologies. Sets are lists of processors, separated by spaces. */
#include "amr/affinity/affinity.h"
#include "amr/affinity/cpu_sets.h"
#include "tests/amr/fixture.h"

#include <stdlib.h>
#include <string.h>

/* Two packages of two NUMA domains of four cores of two threads. */
static const char *const SERVER = "pack:2 numa:2 core:4 pu:2";

enum { MOST_RANKS = 32 };

static struct cpu_sets make_sets(const char *machine, int ranks, const char *sets) {
    struct cpu_sets cpu_sets = {.ranks = ranks, .sets = calloc(MOST_RANKS, sizeof(hwloc_bitmap_t))};
    assert_int_equal(hwloc_topology_init(&cpu_sets.topology), 0);
    assert_int_equal(hwloc_topology_set_synthetic(cpu_sets.topology, machine), 0);
    assert_int_equal(hwloc_topology_load(cpu_sets.topology), 0);
    for (int rank = 0; rank < ranks; rank++) {
        char list[64] = "";
        size_t length = strcspn(sets, " ");
        memcpy(list, sets, length);
        if (sets[length]) sets += length + 1; /* the last serves all the remaining ranks */
        cpu_sets.sets[rank] = hwloc_bitmap_alloc();
        assert_int_equal(hwloc_bitmap_list_sscanf(cpu_sets.sets[rank], list), 0);
    }
    return cpu_sets;
}

static void unseat(struct cpu_sets cpu_sets) {
    for (int rank = 0; rank < cpu_sets.ranks; rank++) hwloc_bitmap_free(cpu_sets.sets[rank]);
    free(cpu_sets.sets);
    hwloc_topology_destroy(cpu_sets.topology);
}

static void check_spread(const char *machine, int ranks, const char *allowed, const char *sets) {
    struct cpu_sets cpu_sets = make_sets(machine, ranks, allowed), expected = make_sets(machine, ranks, sets);
    assert_true(cpu_sets_is_unbound(&cpu_sets));
    cpu_sets_spread(&cpu_sets);
    for (int rank = 0; rank < ranks; rank++)
        assert_true(hwloc_bitmap_isequal(cpu_sets.sets[rank], expected.sets[rank]));
    unseat(cpu_sets);
    unseat(expected);
}

static void unbound_ranks_get_whole_cores_in_one_domain(void **state) {
    (void)state;
    check_spread(SERVER, 4, "0-31", "0-7 8-15 16-23 24-31");
    check_spread(SERVER, 2, "0-31", "0-7 16-23");
    check_spread(SERVER, 3, "4-9", "4-5 6-7 8-9");
    check_spread(SERVER, 2, "1,3,17,19", "1,3 17,19");
    check_spread("pack:1 core:4 pu:2(indexes=0,4,1,5,2,6,3,7)", 4, "0-7", "0,4 1,5 2,6 3,7");
}

static void any_count_that_fits_gets_cores_of_its_own(void **state) {
    (void)state;
    for (int ranks = 2; ranks <= 16; ranks++) {
        struct cpu_sets cpu_sets = make_sets(SERVER, ranks, "0-31");
        cpu_sets_spread(&cpu_sets);
        assert_false(cpu_sets_shares_cores(&cpu_sets));
        for (int rank = 0; rank < ranks; rank++) {
            assert_false(hwloc_bitmap_iszero(cpu_sets.sets[rank]));
            assert_int_equal(hwloc_bitmap_first(cpu_sets.sets[rank]) / 8,
                             hwloc_bitmap_last(cpu_sets.sets[rank]) / 8);
            for (int other = 0; other < rank; other++)
                assert_false(hwloc_bitmap_intersects(cpu_sets.sets[rank], cpu_sets.sets[other]));
        }
        unseat(cpu_sets);
    }
}

static void check_verdict(int ranks, const char *sets, bool unbound, bool shares) {
    struct cpu_sets cpu_sets = make_sets(SERVER, ranks, sets);
    assert_int_equal(cpu_sets_is_unbound(&cpu_sets), unbound);
    assert_int_equal(cpu_sets_shares_cores(&cpu_sets), shares);
    unseat(cpu_sets);
}

static void shared_cores_and_the_launchers_binding_are_recognised(void **state) {
    (void)state;
    check_verdict(16, "0-31", true, false);
    check_verdict(17, "0-31", true, true);
    check_verdict(2, "0 1", false, true);
    check_verdict(2, "0 2", false, false);
    check_verdict(6, "8-15 0-7", false, true);
    check_verdict(1, "0-31", false, false);
}

static void ranks_dealt_round_the_domains_are_regrouped(void **state) {
    (void)state;
    struct cpu_sets cpu_sets = make_sets(SERVER, 8, "16 0 24 8 18 2 26 10");
    static const int PLACES[8] = {0, 4, 2, 6, 1, 5, 3, 7};
    for (int rank = 0; rank < 8; rank++) assert_int_equal(cpu_sets_place(&cpu_sets, rank), PLACES[rank]);
    unseat(cpu_sets);
}

static void the_real_machine_keeps_rank_zero(void **state) {
    (void)state;
    struct affinity affinity = affinity_create(MPI_COMM_WORLD, false);
    int before, after, ranks;
    MPI_Comm_rank(MPI_COMM_WORLD, &before);
    MPI_Comm_rank(affinity.comm, &after);
    MPI_Comm_size(affinity.comm, &ranks);
    assert_int_equal(before == 0, after == 0);
    assert_int_equal(affinity.nodes * affinity.most_ranks_on_a_node, ranks);
    assert_true(affinity.node.first == 0 && affinity.node.end == ranks);
    assert_int_not_equal(affinity.binding, BINDING_BY_US);
    affinity_free(&affinity);
}

FIXTURE_MAIN(cmocka_unit_test(unbound_ranks_get_whole_cores_in_one_domain),
             cmocka_unit_test(any_count_that_fits_gets_cores_of_its_own),
             cmocka_unit_test(shared_cores_and_the_launchers_binding_are_recognised),
             cmocka_unit_test(ranks_dealt_round_the_domains_are_regrouped),
             cmocka_unit_test(the_real_machine_keeps_rank_zero))
