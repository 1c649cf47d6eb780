/* Special-relativistic gas dynamics, with c = 1 and a Lorentz factor W.
 *
 * The conserved variables are the mass D = rho W, the momentum S and the energy without the rest mass. The
 * primitives are the rest-frame density, the four-velocity u = W v and the pressure: any u is slower than
 * light, however it was interpolated. Users name the three-velocity v. struct system describes the functions.
 */
#ifndef FVAMR_PHYSICS_SYSTEMS_RELATIVISTIC_RELATIVISTIC_H
#define FVAMR_PHYSICS_SYSTEMS_RELATIVISTIC_RELATIVISTIC_H

#include "physics/systems/euler/euler.h"

enum { RELATIVISTIC_PRESSURE = EULER_VELOCITY + 3, RELATIVISTIC_VARIABLES };

struct relativistic_parameters {
    struct euler_parameters gas;
    bool taub_mathews, may_pile_up;
};

extern const struct system relativistic_system PER_KERNEL_SET(relativistic_system);
extern const struct solver relativistic_hllc_solver PER_KERNEL_SET(relativistic_hllc_solver);
extern const struct solver relativistic_hll_solver PER_KERNEL_SET(relativistic_hll_solver);
extern const struct solver relativistic_llf_solver PER_KERNEL_SET(relativistic_llf_solver);

/* The primitives of the gas alone, in place or not. A state that has none gets a density or a pressure that
 * is not positive. */
void relativistic_recover(const struct equations *equations, struct strip conserved, ptrdiff_t count,
                          struct strip primitive) PER_KERNEL_SET(relativistic_recover);

void relativistic_to_primitive(const struct equations *equations, struct strip conserved, ptrdiff_t count,
                               struct strip primitive) PER_KERNEL_SET(relativistic_to_primitive);
void relativistic_to_conserved(const struct equations *equations, struct strip primitive, ptrdiff_t count,
                               struct strip conserved) PER_KERNEL_SET(relativistic_to_conserved);
void relativistic_to_named(const struct equations *equations, struct strip conserved, ptrdiff_t count,
                           struct strip named) PER_KERNEL_SET(relativistic_to_named);
void relativistic_from_named(const struct equations *equations, struct strip named, ptrdiff_t count,
                             struct strip conserved) PER_KERNEL_SET(relativistic_from_named);
void relativistic_to_carrier(struct strip primitive, ptrdiff_t count) PER_KERNEL_SET(relativistic_to_carrier);

void relativistic_flux(const struct equations *equations, int axis, struct span span, struct strip primitive,
                       struct strip conserved, struct strip flux) PER_KERNEL_SET(relativistic_flux);
void relativistic_wave_speeds(const struct equations *equations, const struct faces *faces,
                              struct strip speeds) PER_KERNEL_SET(relativistic_wave_speeds);
void relativistic_sound_speed(const struct equations *equations, struct span span, struct strip primitive,
                              double *speed) PER_KERNEL_SET(relativistic_sound_speed);

enum physics_health relativistic_measure(const struct equations *equations, struct strip conserved,
                                         ptrdiff_t count, const double spacing[3],
                                         struct physics_max_speeds *max_speeds)
    PER_KERNEL_SET(relativistic_measure);
void relativistic_inspect(const struct equations *equations, struct strip conserved, ptrdiff_t count,
                          uint8_t *health) PER_KERNEL_SET(relativistic_inspect);
void relativistic_apply_floor(const struct equations *equations, double *conserved)
    PER_KERNEL_SET(relativistic_apply_floor);

bool relativistic_find_shocks(const struct equations *equations, const struct faces *faces,
                              double *first_order) PER_KERNEL_SET(relativistic_find_shocks);

void relativistic_predict(const struct equations *equations, const struct prediction *prediction)
    PER_KERNEL_SET(relativistic_predict);
void relativistic_predict_with_mc(const struct equations *equations, const struct prediction *prediction)
    PER_KERNEL_SET(relativistic_predict_with_mc);

extern const struct curvilinear relativistic_curvilinear PER_KERNEL_SET(relativistic_curvilinear);

#endif
