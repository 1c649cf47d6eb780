/* Which blocks `hp` advances at fourth order: those whose flow is resolved, and varies in space or through
 * sources, unless the run file says otherwise. Nothing here is collective. */
#ifndef FVAMR_SIMULATION_CRITERIA_SMOOTHNESS_H
#define FVAMR_SIMULATION_CRITERIA_SMOOTHNESS_H

#include "src/simulation/amr_callbacks.h"

/* For the coupling of fourth order: fills in the callbacks that choose it. */
void smoothness_attach(struct coupling *coupling);

#endif
