/* Scalar conservation laws: one implementation, with a struct scalar_law for each axis. */
#ifndef FVAMR_PHYSICS_SYSTEMS_SCALAR_LAW_SCALAR_LAW_H
#define FVAMR_PHYSICS_SYSTEMS_SCALAR_LAW_SCALAR_LAW_H

#include "physics/core/kernel_set.h"
#include "physics/core/system.h"

extern const struct system advection_system PER_KERNEL_SET(advection_system);
extern const struct system burgers_system PER_KERNEL_SET(burgers_system);
extern const struct system traffic_system PER_KERNEL_SET(traffic_system);
extern const struct system formula_law_system PER_KERNEL_SET(formula_law_system);

/* The flux along one axis: the formula if there is one, or else (linear + quadratic u) u. */
struct scalar_law {
    struct physics_function formula;
    double linear, quadratic;
};

struct scalar_law_parameters {
    double velocity[3];              /* of `advection` */
    double max_speed;                /* of `traffic` */
    struct physics_function flux[3]; /* of `scalar` */
    struct scalar_law laws[3];
};

static inline struct scalar_law_parameters *scalar_laws_of(const struct equations *equations) {
    return equations->parameters;
}

/* The speed f' can vanish at every value present and not between them, so what is measured is the range
 * of u. */
enum { MEASURED_MINUS_U = MEASURED_OWN, MEASURED_U };

/* plain/laws.c */
extern const struct physics_parameter advection_parameters[], traffic_parameters[], formula_law_parameters[];
bool scalar_law_configure_advection(struct equations *equations, struct physics_variable *variables,
                                    struct physics_refusal *refusal);
bool scalar_law_configure_burgers(struct equations *equations, struct physics_variable *variables,
                                  struct physics_refusal *refusal);
bool scalar_law_configure_traffic(struct equations *equations, struct physics_variable *variables,
                                  struct physics_refusal *refusal);
bool scalar_law_configure_formula(struct equations *equations, struct physics_variable *variables,
                                  struct physics_refusal *refusal);

/* plain/calculus.c. Where a function takes two values of u, they may come in either order. */
double scalar_law_flux(const struct scalar_law *law, double u);

/* The Rankine-Hugoniot speed, or f' if the values are equal. */
double scalar_law_jump_speed(const struct scalar_law *law, double a, double b);

/* The least and the greatest f' between two values. */
void scalar_law_speed_range(const struct scalar_law *law, double a, double b, double range[2]);
double scalar_law_max_speed(const struct equations *equations, const struct physics_max_speeds *max_speeds,
                            int axis);

/* Both faces of each cell beside a front, if the flux has an inflection in the level's range of u. Sharp
 * slopes there can turn a compound wave into a shock that breaks the entropy condition. */
bool scalar_law_find_first_order(const struct equations *equations, const struct faces *faces,
                                 double *first_order);

/* The exact solution of a Riemann problem at x/t = speed. */
double scalar_law_sample(const struct scalar_law *law, double left, double right, double speed);

struct scalar_law_exact {
    double left, right;
};

void scalar_law_exact_solve(const struct equations *equations, const double *left, const double *right,
                            void *solution);
void scalar_law_exact_average(const struct equations *equations, const void *solution, double from, double to,
                              double time, double *conserved);

/* plain/total_variation.c */
void scalar_law_bound_fluxes(const struct equations *equations, const struct physics_step *step,
                             const double *cells, ptrdiff_t count, double *flux);

#endif
