/* The simulated time that a rank spends computing. A burst is what it does between two calls to MPI.
 *
 * All ranks take turns on one real core, so whatever disturbs that core while any of them runs would hold up
 * the whole simulated cluster. A run is therefore repeated, and since it makes the same calls each time, a
 * burst is charged the least time that it has yet taken. */
#ifndef FVAMR_TOOLS_SCALING_BURSTS_H
#define FVAMR_TOOLS_SCALING_BURSTS_H

#include <stdbool.h>

/* Collective over all ranks, and the first thing after MPI_Init. */
void bursts_create(void);

/* Collective over all ranks. Between the two, bursts are timed. Only if they are `charged` do they, and
 * messages, take simulated time, which is slow to simulate. The second tells whether there were as many
 * bursts as the first time. */
void bursts_begin(bool charged);
bool bursts_end(void);

void bursts_free(void);

#endif
