/* Euler's equations. The variables are the density, the velocities or momenta and, unless the gas is
 * isothermal, the pressure or total energy. struct system describes the functions. */
#ifndef FVAMR_PHYSICS_SYSTEMS_EULER_EULER_H
#define FVAMR_PHYSICS_SYSTEMS_EULER_EULER_H

#include "physics/core/kernel_set.h"
#include "physics/core/system.h"

enum { EULER_DENSITY, EULER_VELOCITY };

/* As in the decomposition. There is a shear wave for each axis but one. */
enum { WAVE_AGAINST, WAVE_ALONG, WAVE_ENTROPY, WAVE_SHEAR };

struct euler_parameters {
    double gamma, gas_constant, sound_speed;
};

static inline double euler_gamma(const struct equations *equations) {
    return ((const struct euler_parameters *)equations->parameters)->gamma;
}

/* For the list of a system whose own struct starts with that one. */
/* clang-format off */
#define IDEAL_GAS_PARAMETERS                                                                                 \
    {"gamma", PHYSICS_NUMBER_ABOVE, offsetof(struct euler_parameters, gamma), "1.4", "The adiabatic index.", \
     .low = 1, .in_formulas = true},                                                                         \
    {"gas_constant", PHYSICS_NUMBER_ABOVE, offsetof(struct euler_parameters, gas_constant), "1",             \
     "The `temperature` is the pressure over the density and this.", .in_formulas = true}
/* clang-format on */

extern const struct physics_parameter euler_parameters[] PER_KERNEL_SET(euler_parameters);

/* The derived fields of each kind of gas, for the start of a list. */
#define IDEAL_GAS_DERIVED                                                                                    \
    {"temperature", "pressure / (density * gas_constant)"},                                                  \
        {"sound_speed", "sqrt(gamma * pressure / density)"}, {                                               \
        "entropy", "pressure / density^gamma"                                                                \
    }
#define ISOTHERMAL_GAS_DERIVED                                                                               \
    {"sound_speed", "physics_sound_speed"}, {"pressure", "physics_sound_speed^2 * density"}, {               \
        "temperature", "physics_sound_speed^2 / gas_constant"                                                \
    }

/* For a `configure`. The first describes the variables of the gas itself, by the system's `eos`. The second
 * adds the entropy, if the system has dual energy. */
void euler_describe_gas(struct equations *equations, struct physics_variable *variables)
    PER_KERNEL_SET(euler_describe_gas);
void euler_describe_entropy(struct equations *equations, struct physics_variable *variables)
    PER_KERNEL_SET(euler_describe_entropy);

extern const struct system euler_system PER_KERNEL_SET(euler_system);
extern const struct solver hllc_solver PER_KERNEL_SET(hllc_solver);
extern const struct solver hllc_hybrid_solver PER_KERNEL_SET(hllc_hybrid_solver);
extern const struct solver gas_hll_solver PER_KERNEL_SET(gas_hll_solver);
extern const struct solver gas_llf_solver PER_KERNEL_SET(gas_llf_solver);
extern const struct solver acoustic_solver PER_KERNEL_SET(acoustic_solver);
extern const struct decomposition euler_decomposition PER_KERNEL_SET(euler_decomposition);

extern const struct decomposition isothermal_decomposition PER_KERNEL_SET(isothermal_decomposition);

/* dual_energy.c and dual_energy_switch.c. The conversions allow for the energy of a magnetic field, but leave
 * its components alone. */
extern const struct dual_energy euler_dual_energy PER_KERNEL_SET(euler_dual_energy);
extern const struct decomposition dual_decomposition PER_KERNEL_SET(dual_decomposition);
void dual_to_primitive(const struct equations *equations, struct strip conserved, ptrdiff_t count,
                       struct strip primitive) PER_KERNEL_SET(dual_to_primitive);
void dual_to_conserved(const struct equations *equations, struct strip primitive, ptrdiff_t count,
                       struct strip conserved) PER_KERNEL_SET(dual_to_conserved);
void dual_flux(const struct equations *equations, int axis, struct span span, struct strip primitive,
               struct strip conserved, struct strip flux) PER_KERNEL_SET(dual_flux);
void dual_add_entropy_flux(const struct equations *equations, int axis, struct span span,
                           struct strip primitive, struct strip conserved, struct strip flux)
    PER_KERNEL_SET(dual_add_entropy_flux);
void dual_survey(struct physics *physics, double *survey) PER_KERNEL_SET(dual_survey);
void dual_choose(const struct equations *equations, struct strip survey, double velocity_range,
                 struct strip start, ptrdiff_t count, struct strip result) PER_KERNEL_SET(dual_choose);

void euler_to_primitive(const struct equations *equations, struct strip conserved, ptrdiff_t count,
                        struct strip primitive) PER_KERNEL_SET(euler_to_primitive);
void euler_to_conserved(const struct equations *equations, struct strip primitive, ptrdiff_t count,
                        struct strip conserved) PER_KERNEL_SET(euler_to_conserved);

enum physics_health euler_measure(const struct equations *equations, struct strip conserved, ptrdiff_t count,
                                  const double spacing[3], struct physics_max_speeds *max_speeds)
    PER_KERNEL_SET(euler_measure);
void euler_inspect(const struct equations *equations, struct strip conserved, ptrdiff_t count,
                   uint8_t *health) PER_KERNEL_SET(euler_inspect);
void euler_apply_floor(const struct equations *equations, double *conserved)
    PER_KERNEL_SET(euler_apply_floor);

/* For an `apply_floor`: the verdict on one state, and the value that a variable is raised to. */
bool euler_is_healthy(const struct equations *equations, const double *conserved)
    PER_KERNEL_SET(euler_is_healthy);
double euler_floor(const struct equations *equations, int variable) PER_KERNEL_SET(euler_floor);

void euler_flux(const struct equations *equations, int axis, struct span span, struct strip primitive,
                struct strip conserved, struct strip flux) PER_KERNEL_SET(euler_flux);
void euler_wave_speeds(const struct equations *equations, const struct faces *faces, struct strip speeds)
    PER_KERNEL_SET(euler_wave_speeds);
void euler_sound_speed(const struct equations *equations, struct span span, struct strip primitive,
                       double *speed) PER_KERNEL_SET(euler_sound_speed);

void euler_accelerate(const struct equations *equations, const struct physics_gravity *gravity,
                      struct strip states, ptrdiff_t count, struct strip sums)
    PER_KERNEL_SET(euler_accelerate);

void euler_predict(const struct equations *equations, const struct prediction *prediction)
    PER_KERNEL_SET(euler_predict);
void euler_predict_with_mc(const struct equations *equations, const struct prediction *prediction)
    PER_KERNEL_SET(euler_predict_with_mc);

/* pile_up.c: whether the system needs its `find_first_order`, and that. */
bool euler_may_pile_up(const struct equations *equations) PER_KERNEL_SET(euler_may_pile_up);
bool euler_find_pile_ups(const struct equations *equations, const struct faces *faces, double *first_order)
    PER_KERNEL_SET(euler_find_pile_ups);

extern const struct curvilinear euler_curvilinear PER_KERNEL_SET(euler_curvilinear);

#endif
