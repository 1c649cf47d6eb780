/* The callbacks that advance a block and measure its wave speeds: the scheme, with the sources, the
 * equilibrium, the barriers and the choice of energy around it. Nothing here is collective. */
#ifndef FVAMR_SIMULATION_BLOCK_STEP_H
#define FVAMR_SIMULATION_BLOCK_STEP_H

#include "src/simulation/amr_callbacks.h"

/* The maxima beyond the physics' own: the fastest rates of the terms and of a curved mesh, and with diffusion
 * minus the least density. */
enum { MEASURED_TERM_RATE = PHYSICS_MAX_SPEEDS, MEASURED_CURVATURE, MEASURED_THINNEST };

/* Creates the scratch of a coupling that has its terms, and fills in those callbacks. */
void block_step_attach(struct coupling *coupling);

/* Before a root step: what it needs to know of the whole mesh. The range is the widest of any component. */
void block_step_begin_root(struct coupling *coupling, struct max_speeds max_speeds, int finest_level,
                           bool subcycles, double velocity_range);

/* Lets 2^d siblings advance as one block of that shape. */
void block_step_attach_family(struct coupling *coupling, const int shape[3]);

/* What any scheme needs of a step: its states, its fluxes and its fallback. */
struct physics_step block_step_for_physics(const struct settings *settings, const struct block_step *block);

/* Its faces, for a block or a family with those cells. */
struct physics_faces block_step_faces(const struct settings *settings, struct box cells,
                                      const struct block_step *block);

#endif
