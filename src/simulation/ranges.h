/* The scales of a flow, from the totals of its present state. */
#ifndef FVAMR_SIMULATION_RANGES_H
#define FVAMR_SIMULATION_RANGES_H

#include "src/simulation/simulation.h"

/* The largest magnitude of a component of the magnetic field, and the largest spread of one of the velocity.
 */
double ranges_strongest_field(const struct simulation *simulation);
double ranges_widest_velocity(const struct simulation *simulation);

/* Widens the ranges that refinement measures jumps against, so that they cover the present state. Collective.
 */
void ranges_widen(struct simulation *simulation);

#endif
