/* The exact solution of the Riemann problem for a gas, vacuum included (Toro 2009, chapter 4). */
#ifndef FVAMR_PHYSICS_SYSTEMS_EULER_EXACT_RIEMANN_H
#define FVAMR_PHYSICS_SYSTEMS_EULER_EXACT_RIEMANN_H

#include "physics/systems/euler/euler.h"

/* One side of the contact. Speeds along x count outwards, so the left side is held as its mirror image and
 * one piece of code serves both. */
struct euler_exact_side {
    double density, velocity[3], pressure, sound; /* undisturbed */
    double head, tail;                            /* the speeds of the wave's edges; equal for a shock */
    double star_density, star_velocity;           /* between the wave and the contact or the vacuum */
};

struct euler_exact {
    struct euler_exact_side side[2]; /* left, right */
    double star_pressure;
    double fractions[2][PHYSICS_MAX_SCALARS];
};

void euler_exact_solve(const struct equations *equations, const double *left, const double *right,
                       void *solution);
void euler_exact_average(const struct equations *equations, const void *solution, double from, double to,
                         double time, double *conserved);

/* The Riemann solver. */
void euler_exact_fluxes(const struct equations *equations, const struct faces *faces);

/* The same for an isothermal gas, whose solution has no pressures and no vacuum. */
void isothermal_exact_solve(const struct equations *equations, const double *left, const double *right,
                            void *solution);
void isothermal_exact_average(const struct equations *equations, const void *solution, double from, double to,
                              double time, double *conserved);
void isothermal_exact_fluxes(const struct equations *equations, const struct faces *faces);

#endif
