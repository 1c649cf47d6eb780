/* What --check prints: the settings, the initial mesh, and what the run will cost. */
#ifndef FVAMR_DRIVER_CHECK_CHECK_H
#define FVAMR_DRIVER_CHECK_CHECK_H

#include "src/simulation/simulation.h"

/* Collective. Describes the simulation as it would be on that many ranks. */
void check_print(const struct simulation *simulation, int ranks);

#endif
