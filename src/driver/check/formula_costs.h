/* What each formula costs beside the step, for --check. */
#ifndef FVAMR_DRIVER_CHECK_FORMULA_COSTS_H
#define FVAMR_DRIVER_CHECK_FORMULA_COSTS_H

#include "src/simulation/simulation.h"

/* Collective. Times them on one block, and prints a table on rank 0, unless all are constant. */
void formula_costs_print(const struct simulation *simulation);

#endif
