/* Warnings of results that may mislead. Each is given once, and only rank 0 prints. */
#ifndef FVAMR_DRIVER_WARNINGS_H
#define FVAMR_DRIVER_WARNINGS_H

#include "src/simulation/simulation.h"

/* Collective. After a step and its totals: has the run drawn much mass in through outflow boundaries? */
void warnings_check_outflow(struct simulation *simulation, double mass_before);

/* Collective. After a step: has the gas grown too cold for the potential, or too thin for the equilibrium? */
void warnings_check_gravity(struct simulation *simulation);

/* After a step and its totals: does the gas move nearly as fast as the radiation that it is coupled to? */
void warnings_check_light(struct simulation *simulation);

/* Collective. Before a snapshot: does a field lie beyond single precision? `warned` has a flag for
 * each. */
void warnings_check_precision(struct simulation *simulation, bool warned[SETTINGS_MAX_FIELDS]);

/* Collective. Once in a launch, when no level that is allowed can resolve the Jeans length. */
void warnings_check_jeans(struct simulation *simulation);

#endif
