#include "amr/affinity/affinity.h"

#include "amr/affinity/cpu_sets.h"
#include "amr/support/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <unistd.h>

static bool load_topology(hwloc_topology_t *topology, hwloc_bitmap_t own) {
    if (hwloc_topology_init(topology) != 0) memory_exhausted();
    return hwloc_topology_load(*topology) == 0 &&
           hwloc_get_cpubind(*topology, own, HWLOC_CPUBIND_THREAD) == 0 &&
           hwloc_bitmap_and(own, own, hwloc_topology_get_topology_cpuset(*topology)) == 0 &&
           !hwloc_bitmap_iszero(own);
}

static void share_sets(hwloc_const_bitmap_t own, MPI_Comm node, struct cpu_sets *cpu_sets) {
    int words = hwloc_bitmap_nr_ulongs(own);
    MPI_Allreduce(MPI_IN_PLACE, &words, 1, MPI_INT, MPI_MAX, node);
    unsigned long *all = memory_zeroed((size_t)words * ((size_t)cpu_sets->ranks + 1), sizeof *all);
    unsigned long *mine = all + words * cpu_sets->ranks;
    hwloc_bitmap_to_ulongs(own, (unsigned)words, mine);
    MPI_Allgather(mine, words, MPI_UNSIGNED_LONG, all, words, MPI_UNSIGNED_LONG, node);
    for (int rank = 0; rank < cpu_sets->ranks; rank++) {
        cpu_sets->sets[rank] = hwloc_bitmap_alloc();
        if (!cpu_sets->sets[rank] ||
            hwloc_bitmap_from_ulongs(cpu_sets->sets[rank], (unsigned)words, all + words * rank) != 0)
            memory_exhausted();
    }
    free(all);
}

static void release_claims(struct affinity *affinity) {
    while (affinity->claim_count > 0) close(affinity->claims[--affinity->claim_count]);
    free(affinity->claims);
    affinity->claims = NULL;
}

/* Two runs that both bound themselves would pick the same cores. So a run takes an advisory lock on each
 * processor's folder in Linux's /sys, which any user may do, leaves no file and ends with the process. */
static bool claim_processors(struct affinity *affinity, hwloc_const_bitmap_t set) {
    affinity->claims = memory_zeroed((size_t)hwloc_bitmap_weight(set), sizeof *affinity->claims);
    for (int processor = hwloc_bitmap_first(set); processor >= 0;
         processor = hwloc_bitmap_next(set, processor)) {
        char path[64];
        snprintf(path, sizeof path, "/sys/devices/system/cpu/cpu%d", processor);
        int folder = open(path, O_RDONLY | O_CLOEXEC);
        if (folder < 0) continue;
        affinity->claims[affinity->claim_count++] = folder;
        if (flock(folder, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) return false;
    }
    return true;
}

static enum binding bind_ranks(struct affinity *affinity, struct cpu_sets *cpu_sets, MPI_Comm node, int rank,
                               bool may_bind) {
    if (cpu_sets->ranks == 1) return BINDING_ALONE;
    if (!cpu_sets_is_unbound(cpu_sets)) return BINDING_BY_LAUNCHER;
    if (affinity->shares_cores) return BINDING_OVERSUBSCRIBED;
    if (!may_bind) return BINDING_TURNED_OFF;

    cpu_sets_spread(cpu_sets);
    int claimed = claim_processors(affinity, cpu_sets->sets[rank]);
    MPI_Allreduce(MPI_IN_PLACE, &claimed, 1, MPI_INT, MPI_LAND, node);
    if (!claimed) {
        release_claims(affinity);
        return BINDING_OTHER_RUN;
    }
    return hwloc_set_cpubind(cpu_sets->topology, cpu_sets->sets[rank], HWLOC_CPUBIND_THREAD) == 0
               ? BINDING_BY_US
               : BINDING_UNAVAILABLE;
}

/* Returns this rank's place on its node. */
static int place_on_node(struct affinity *affinity, MPI_Comm node, int rank, int ranks, bool may_bind) {
    struct cpu_sets cpu_sets = {.ranks = ranks, .sets = memory_zeroed((size_t)ranks, sizeof(hwloc_bitmap_t))};
    hwloc_bitmap_t own = hwloc_bitmap_alloc();
    if (!own) memory_exhausted();
    int known = load_topology(&cpu_sets.topology, own), place = rank;
    MPI_Allreduce(MPI_IN_PLACE, &known, 1, MPI_INT, MPI_LAND, node);
    affinity->binding = BINDING_UNAVAILABLE;
    if (known) {
        share_sets(own, node, &cpu_sets);
        affinity->shares_cores = cpu_sets_shares_cores(&cpu_sets);
        affinity->binding = bind_ranks(affinity, &cpu_sets, node, rank, may_bind);
        place = cpu_sets_place(&cpu_sets, rank);
    }
    for (int other = 0; other < ranks; other++) hwloc_bitmap_free(cpu_sets.sets[other]);
    free(cpu_sets.sets);
    hwloc_bitmap_free(own);
    hwloc_topology_destroy(cpu_sets.topology);
    return place;
}

struct affinity affinity_create(MPI_Comm comm, bool may_bind) {
    struct affinity affinity = {0};
    MPI_Comm node;
    int rank, ranks;
    MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    MPI_Comm_rank(node, &rank);
    MPI_Comm_size(node, &ranks);
    int place = place_on_node(&affinity, node, rank, ranks, may_bind);

    /* Nodes follow each other in the order of their first ranks. */
    int end = rank == 0 ? ranks : 0;
    MPI_Scan(MPI_IN_PLACE, &end, 1, MPI_INT, MPI_SUM, comm);
    MPI_Bcast(&end, 1, MPI_INT, 0, node);
    MPI_Comm_split(comm, 0, end - ranks + place, &affinity.comm);
    MPI_Comm_free(&node);
    affinity.node = (struct ranks){end - ranks, end};

    int worst[3] = {ranks, (int)affinity.binding, affinity.shares_cores};
    affinity.nodes = rank == 0;
    MPI_Allreduce(MPI_IN_PLACE, worst, 3, MPI_INT, MPI_MAX, comm);
    MPI_Allreduce(MPI_IN_PLACE, &affinity.nodes, 1, MPI_INT, MPI_SUM, comm);
    affinity.most_ranks_on_a_node = worst[0];
    affinity.binding = (enum binding)worst[1];
    affinity.shares_cores = worst[2];
    return affinity;
}

void affinity_free(struct affinity *affinity) {
    if (affinity->nodes > 0) MPI_Comm_free(&affinity->comm);
    release_claims(affinity);
    *affinity = (struct affinity){0};
}

const char *affinity_binding_text(enum binding binding) {
    static const char *const TEXTS[] = {
        [BINDING_ALONE] = "left as launched",
        [BINDING_BY_LAUNCHER] = "bound by the launcher",
        [BINDING_BY_US] = "bound to cores by fvamr",
        [BINDING_TURNED_OFF] = "unbound, as asked",
        [BINDING_UNAVAILABLE] = "unbound, since the system does not allow it",
        [BINDING_OTHER_RUN] = "unbound, since another run has claimed the cores",
        [BINDING_OVERSUBSCRIBED] = "unbound, since there are more ranks than cores",
    };
    return TEXTS[binding];
}
