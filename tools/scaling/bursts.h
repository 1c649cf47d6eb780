/* The simulated time that a rank spends computing. A burst is what it does between two calls to MPI.
 *
 * All ranks take turns on one real core, so whatever disturbs that core while any of them runs would hold up
 * the whole simulated cluster. A run is therefore repeated, and since it makes the same calls each time, a
 * burst is charged the least time that it has yet taken. Nothing here is collective. */
#ifndef FVAMR_TOOLS_SCALING_BURSTS_H
#define FVAMR_TOOLS_SCALING_BURSTS_H

#include <stdbool.h>

/* Call these around each pass. The second tells whether it had as many bursts as the first pass. */
void bursts_begin_pass(void);
bool bursts_end_pass(void);

void bursts_free(void);

#endif
