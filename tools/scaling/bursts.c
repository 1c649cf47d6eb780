#include "tools/scaling/bursts.h"

#include "amr/memory.h"

#include <mpi.h>
#include <simgrid/actor.h>
#include <simgrid/engine.h>
#include <simgrid/link.h>
#include <stdlib.h>
#include <time.h>

#undef clock_gettime /* smpicc makes it the simulated clock */

/* Less than this is carried over to the next burst, since every sleep costs the simulator an event. */
static const double SHORTEST_SLEEP = 2e-6;

/* With links this much faster, all messages of an exchange arrive in one event. */
static const double FREE_NETWORK = 1 << 20;

/* The ranks share one process, so each keeps this with its actor. */
struct bursts {
    double *least;
    size_t count, capacity, next, per_pass;
    bool timed, charged;
    double began; /* by the real clock */
    double owed;  /* simulated seconds that have not yet been slept */
};

static double real_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static struct bursts *end_burst(void) {
    struct bursts *bursts = sg_actor_self_get_data();
    if (!bursts->timed) return bursts;
    double seconds = real_seconds() - bursts->began;
    if (bursts->next == bursts->count) {
        bursts->least = memory_grow(bursts->least, bursts->count, &bursts->capacity, sizeof seconds);
        bursts->least[bursts->count++] = seconds;
    }
    double *least = &bursts->least[bursts->next++];
    if (seconds < *least) *least = seconds;
    if (bursts->charged) bursts->owed += *least;
    return bursts;
}

static struct bursts *sleep_off_burst(void) {
    struct bursts *bursts = end_burst();
    if (bursts->owed < SHORTEST_SLEEP) return bursts;
    sg_actor_sleep_for(bursts->owed);
    bursts->owed = 0;
    return bursts;
}

static void scale_bandwidth(double factor) {
    int rank;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Barrier(MPI_COMM_WORLD);
    if (rank == 0) {
        sg_link_t *links = sg_link_list();
        for (size_t i = 0; i < sg_link_count(); i++)
            sg_link_set_bandwidth(links[i], factor * sg_link_get_bandwidth(links[i]));
        free(links);
    }
    MPI_Barrier(MPI_COMM_WORLD);
}

void bursts_create(void) {
    sg_actor_self_set_data(memory_zeroed(1, sizeof(struct bursts)));
    scale_bandwidth(FREE_NETWORK);
}

void bursts_begin(bool charged) {
    struct bursts *bursts = sg_actor_self_get_data();
    scale_bandwidth(charged ? 1 / FREE_NETWORK : 1);
    bursts->timed = true;
    bursts->charged = charged;
    bursts->next = 0;
    bursts->began = real_seconds();
}

bool bursts_end(void) {
    struct bursts *bursts = sg_actor_self_get_data();
    scale_bandwidth(bursts->charged ? FREE_NETWORK : 1);
    bursts->timed = false;
    if (bursts->per_pass == 0) bursts->per_pass = bursts->next;
    return bursts->next == bursts->per_pass;
}

void bursts_free(void) {
    struct bursts *bursts = sg_actor_self_get_data();
    free(bursts->least);
    free(bursts);
    sg_actor_self_set_data(NULL);
}

/* What follows replaces, through MPI's profiling interface, every call in which the solver may let another
 * rank run. */

double MPI_Wtime(void) {
    struct bursts *bursts = end_burst();
    bursts->began = real_seconds();
    return simgrid_get_clock() + bursts->owed;
}

/* SimGrid moves messages without being asked, and a true answer would make the passes differ. */
int MPI_Testall(int count, MPI_Request *requests, int *flag, MPI_Status *statuses) {
    (void)count, (void)requests, (void)statuses;
    *flag = false;
    return MPI_SUCCESS;
}

#define BETWEEN_BURSTS(name, parameters, arguments)                                                          \
    int MPI_##name parameters {                                                                              \
        struct bursts *bursts = sleep_off_burst();                                                           \
        int status = PMPI_##name arguments;                                                                  \
        bursts->began = real_seconds();                                                                      \
        return status;                                                                                       \
    }

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): each MPI names them differently
BETWEEN_BURSTS(Isend,
               (const void *data, int count, MPI_Datatype type, int to, int tag, MPI_Comm comm,
                MPI_Request *request),
               (data, count, type, to, tag, comm, request))
BETWEEN_BURSTS(Irecv,
               (void *data, int count, MPI_Datatype type, int from, int tag, MPI_Comm comm,
                MPI_Request *request),
               (data, count, type, from, tag, comm, request))
BETWEEN_BURSTS(Waitall, (int count, MPI_Request *requests, MPI_Status *statuses), (count, requests, statuses))
BETWEEN_BURSTS(Bcast, (void *data, int count, MPI_Datatype type, int root, MPI_Comm comm),
               (data, count, type, root, comm))
BETWEEN_BURSTS(Allreduce,
               (const void *from, void *to, int count, MPI_Datatype type, MPI_Op operation, MPI_Comm comm),
               (from, to, count, type, operation, comm))
BETWEEN_BURSTS(Allgather,
               (const void *from, int count, MPI_Datatype type, void *to, int to_count, MPI_Datatype to_type,
                MPI_Comm comm),
               (from, count, type, to, to_count, to_type, comm))
BETWEEN_BURSTS(Allgatherv,
               (const void *from, int count, MPI_Datatype type, void *to, const int *counts,
                const int *offsets, MPI_Datatype to_type, MPI_Comm comm),
               (from, count, type, to, counts, offsets, to_type, comm))
BETWEEN_BURSTS(Comm_split_type, (MPI_Comm comm, int type, int key, MPI_Info info, MPI_Comm *part),
               (comm, type, key, info, part))
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
