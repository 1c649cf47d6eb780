/* The simulated time that a rank spends computing. A burst is what it does from one block, or call to MPI, to
 * the next.
 *
 * All ranks take turns on one real core, so whatever disturbs that core while any of them runs would hold up
 * the whole simulated cluster. A burst therefore waits for a quiet core. The run is also repeated, and since
 * it makes the same calls each time, a burst is charged the least time that it has yet taken. */
#ifndef FVAMR_TOOLS_SCALING_BURSTS_H
#define FVAMR_TOOLS_SCALING_BURSTS_H

#include <mpi.h>
#include <stdbool.h>

/* Collective over all ranks: the first thing after MPI_Init, and the last before MPI_Finalize. */
void bursts_create(void);
void bursts_free(void);

/* Collective over all ranks. Between the two, bursts are timed. Only if they are `charged` do they, and
 * messages, take simulated time, which is slow to simulate. The second tells whether there were as many
 * bursts as the first time. */
void bursts_begin(bool charged);
bool bursts_end(void);

/* What this rank has sent, and the collectives that it has joined, since bursts_begin. */
struct traffic {
    double messages, bytes, collectives;
};
struct traffic *bursts_traffic(void);

/* The rest is for calls.c, and not collective. What lies between these two is not timed. */
void bursts_pause(void);
void bursts_resume(void);

/* For work that is modelled, not timed. */
void bursts_charge(double seconds);

/* The rank's simulated time, which runs ahead of the simulator's until it catches up. */
double bursts_clock(void);

/* A message that the simulator has yet to hear of. Telling it at once would let the other ranks run, and
 * empty the cache, which no real MPI_Isend does. */
struct posting {
    bool sending;
    void *data;
    int count, peer, tag;
    MPI_Datatype type;
    MPI_Comm comm;
    MPI_Request request; /* set by bursts_catch_up */
    double after;        /* seconds of computing since the posting before */
    struct posting *next;
};

/* Borrows the posting until bursts_catch_up, which lets the simulator have all of them, each at its time. */
void bursts_post(struct posting *posting);
void bursts_catch_up(void);

#endif
