/* A launcher that does not suit the MPI library starts its tasks all the same. Each then believes that it is
 * the only rank, and does the whole run in the same folder. */
#ifndef FVAMR_DRIVER_ENVIRONMENT_LAUNCHER_H
#define FVAMR_DRIVER_ENVIRONMENT_LAUNCHER_H

#include "amr/support/failure.h"

/* Before MPI_Init. Lets a run on one rank start with no launcher, inside an allocation too. */
void launcher_prepare(void);

/* Not collective. Refuses a job that has one rank by MPI's count, and more by the launcher's. */
bool launcher_check(int ranks, struct failure *failure);

#endif
