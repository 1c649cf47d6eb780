/* Replaces, through MPI's profiling interface, every call in a step that may let another rank run. */
#include "amr/mesh/exchange.h"
#include "amr/support/memory.h"
#include "tools/scaling/bursts.h"

#include <simgrid/host.h>
#include <stdlib.h>

/* Bytes a second. Within a node it is the receiver's core that moves a message. */
static const double COPY_RATE = 10e9;

/* The linker sends the solver's calls here. It makes one for each block, even on a single rank. */
// NOLINTBEGIN(*-reserved-identifier,cert-dcl*,*-identifier-naming): the name is the linker's
void __wrap_exchange_progress(struct exchange *exchange);
void __wrap_exchange_progress(struct exchange *exchange) {
    (void)exchange; /* SimGrid moves messages without being asked */
    bursts_pause();
    bursts_resume();
}
// NOLINTEND(*-reserved-identifier,cert-dcl*,*-identifier-naming)

double MPI_Wtime(void) {
    bursts_pause();
    bursts_resume();
    return bursts_clock();
}

static double bytes_of(const struct posting *posting) {
    int size;
    MPI_Type_size(posting->type, &size);
    return (double)posting->count * size;
}

/* The solver's requests are pointers to postings, which MPI_Waitall frees. */
static int post(struct posting posting, MPI_Request *request) {
    bursts_pause();
    struct posting *kept = memory_resize(NULL, 1, sizeof *kept);
    *kept = posting;
    *request = (MPI_Request)kept;
    bursts_post(kept);
    bursts_traffic()->messages += posting.sending;
    bursts_traffic()->bytes += posting.sending * bytes_of(&posting);
    bursts_resume();
    return MPI_SUCCESS;
}

static double seconds_to_copy(const struct posting *posting) {
    int rank, cores = sg_host_core_count(sg_host_self());
    MPI_Comm_rank(posting->comm, &rank);
    if (posting->sending || posting->peer / cores != rank / cores) return 0;
    return bytes_of(posting) / COPY_RATE;
}

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): each MPI names them differently
int MPI_Isend(const void *data, int count, MPI_Datatype type, int to, int tag, MPI_Comm comm,
              MPI_Request *request) {
    return post((struct posting){true, (void *)data, count, to, tag, type, .comm = comm}, request);
}

int MPI_Irecv(void *data, int count, MPI_Datatype type, int from, int tag, MPI_Comm comm,
              MPI_Request *request) {
    return post((struct posting){false, data, count, from, tag, type, .comm = comm}, request);
}

int MPI_Waitall(int count, MPI_Request *requests, MPI_Status *statuses) {
    bursts_pause();
    bursts_catch_up();
    double copying = 0;
    for (int i = 0; i < count; i++) {
        struct posting *posting = (struct posting *)requests[i];
        if (requests[i] == MPI_REQUEST_NULL) continue;
        requests[i] = posting->request;
        copying += seconds_to_copy(posting);
        free(posting);
    }
    int status = PMPI_Waitall(count, requests, statuses);
    bursts_charge(copying);
    bursts_resume();
    return status;
}

#define BETWEEN_BURSTS(name, parameters, arguments)                                                          \
    int MPI_##name parameters {                                                                              \
        bursts_pause();                                                                                      \
        bursts_catch_up();                                                                                   \
        bursts_traffic()->collectives++;                                                                     \
        int status = PMPI_##name arguments;                                                                  \
        bursts_resume();                                                                                     \
        return status;                                                                                       \
    }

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
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
