/* The potential energy of gas in physics.potential, and the work that keeps its sum with the gas's energy.
 *
 * A cell's potential energy is linear in the densities of its own block, and as accurate as the scheme. With
 * an equilibrium it is that of the deviation, so that refining gas at rest changes nothing. */
#ifndef FVAMR_PROBLEM_GRAVITY_POTENTIAL_H
#define FVAMR_PROBLEM_GRAVITY_POTENTIAL_H

#include "src/problem/problem.h"

/* NULL if the settings have none. It borrows the problem. Not collective. */
struct potential *potential_create(struct problem *problem);
void potential_destroy(struct potential *potential);

/* Whether there is such a sum to keep: the potential is constant in time, and the gas has an energy. */
bool potential_conserves_energy(const struct settings *settings);

/* As the callback `potential_energy`, for such a potential. Not collective. */
void potential_energy_of(struct potential *potential, int level, const struct view *view, struct box box,
                         double *values);

/* Likewise. Sets each cell's rate of work, from the mass fluxes on the faces of each axis, and adds the flux
 * of potential energy to the step's fluxes of energy. */
void potential_find_work(struct potential *potential, const struct block_step *step,
                         double *const mass_fluxes[3], double *work);

/* Collective. The whole of it, with the same bits on any number of ranks. */
double potential_total(struct potential *potential, const struct mesh *mesh, double time);

#endif
