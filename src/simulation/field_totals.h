/* What the history says of a magnetic field, with the same bits on any number of ranks. */
#ifndef FVAMR_SRC_SIMULATION_FIELD_TOTALS_H
#define FVAMR_SRC_SIMULATION_FIELD_TOTALS_H

#include "src/simulation/simulation.h"

struct field_totals {
    double energy;
    double divergence; /* the largest, times the cell's narrowest width and over the largest field strength */
};

/* Collective, between root steps. The divergence is that of the faces, or without them by central
 * differences. */
struct field_totals field_totals_compute(struct simulation *simulation);

#endif
