/* The callbacks through which the sources, the curvature and the walls act outside a block's own step.
 * Nothing here is collective. */
#ifndef FVAMR_SIMULATION_TERM_CALLBACKS_H
#define FVAMR_SIMULATION_TERM_CALLBACKS_H

#include "src/simulation/amr_callbacks.h"

/* Creates the terms of a coupling, and fills in those callbacks. */
void term_callbacks_attach(struct coupling *coupling);

#endif
