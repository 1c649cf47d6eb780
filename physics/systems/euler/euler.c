#include "physics/systems/euler/euler.h"

#include "physics/riemann/riemann.h"
#include "physics/systems/euler/exact_riemann.h"

#include <string.h>

const struct physics_parameter euler_parameters[] = {
    IDEAL_GAS_PARAMETERS,
    {"sound_speed", PHYSICS_NUMBER_ABOVE, offsetof(struct euler_parameters, sound_speed), "1",
     "The speed of sound in an isothermal gas.", .eos = "isothermal"},
    {0}};

void euler_describe_gas(struct equations *equations, struct physics_variable *variables) {
    equations->count = EULER_VELOCITY + equations->components;
    equations->has_mass = true;
    variables[EULER_DENSITY] = (struct physics_variable){
        "density", "mass", .normal_to = -1, .required = true, .positive = true, .refines_by_default = true};
    equations_describe_velocities(equations, EULER_VELOCITY, variables);
    if (strcmp(equations->system->eos, "isothermal") == 0) {
        const double sound = ((const struct euler_parameters *)equations->parameters)->sound_speed;
        equations->sound_squared = sound * sound;
    } else {
        equations->gas_constant = ((const struct euler_parameters *)equations->parameters)->gas_constant;
        equations->heat_capacity = equations->gas_constant / (euler_gamma(equations) - 1);
        equations->pressure = equations->count++;
        variables[equations->pressure] =
            (struct physics_variable){"pressure",       "energy",         .normal_to = -1,
                                      .required = true, .positive = true, .refines_by_default = true};
    }
    equations->jump_scale[EULER_DENSITY] = equations->jump_scale[equations->pressure] = SCALE_BY_VALUE;
    equations->first_order_faces = euler_may_pile_up(equations);
}

void euler_describe_entropy(struct equations *equations, struct physics_variable *variables) {
    if (!equations->system->dual_energy) return;
    equations->entropy = equations->count++;
    variables[equations->entropy] =
        (struct physics_variable){"residual_energy", "entropy_total", .normal_to = -1};
}

static bool configure(struct equations *equations, struct physics_variable *variables,
                      struct physics_refusal *refusal) {
    (void)refusal;
    euler_describe_gas(equations, variables);
    euler_describe_entropy(equations, variables);
    return true;
}

static const struct system isothermal_system;
static const struct system *const by_eos[] = {&euler_system, &isothermal_system, NULL};

#define ANY_GAS                                                                                              \
    .name = "euler", .by_eos = by_eos, .parameters = euler_parameters,                                       \
    .parameters_size = sizeof(struct euler_parameters), .carries_scalars = true, .configure = configure,     \
    .measure = euler_measure, .inspect = euler_inspect, .apply_floor = euler_apply_floor,                    \
    .wave_speeds = euler_wave_speeds, .sound_speed = euler_sound_speed, .accelerate = euler_accelerate,      \
    .find_first_order = euler_find_pile_ups, .predict = euler_predict, .curvilinear = &euler_curvilinear,    \
    .diffuses = true, .predict_with_mc = euler_predict_with_mc, .exact_size = sizeof(struct euler_exact)

static const struct solver exact_solver = {.name = "exact", .solve = euler_exact_fluxes};

static const struct solver *const solvers[] = {
    &hllc_solver, &hllc_hybrid_solver, &gas_hll_solver,  &gas_llf_solver, &glf_solver, &lax_friedrichs_solver,
    &roe_solver,  &linear_solver,      &acoustic_solver, &exact_solver,   NULL};

static const struct physics_derived derived[] = {IDEAL_GAS_DERIVED, {0}};

#define IDEAL_GAS                                                                                            \
    ANY_GAS, .eos = "ideal", .solvers = solvers, .derived = derived, .exact_solve = euler_exact_solve,       \
             .exact_average = euler_exact_average

static const struct system with_dual_energy = {
    IDEAL_GAS,
    .dual_energy = &euler_dual_energy,
    .to_primitive = dual_to_primitive,
    .to_conserved = dual_to_conserved,
    .flux = dual_flux,
    .decomposition = &dual_decomposition,
};

const struct system euler_system = {
    IDEAL_GAS,
    .with_dual_energy = &with_dual_energy,
    .to_primitive = euler_to_primitive,
    .to_conserved = euler_to_conserved,
    .flux = euler_flux,
    .decomposition = &euler_decomposition,
};

static const struct solver isothermal_exact_solver = {.name = "exact", .solve = isothermal_exact_fluxes};

static const struct solver *const isothermal_solvers[] = {
    &hllc_solver,           &hllc_hybrid_solver, &gas_hll_solver, &gas_llf_solver,          &glf_solver,
    &lax_friedrichs_solver, &roe_solver,         &linear_solver,  &isothermal_exact_solver, NULL};

static const struct physics_derived isothermal_derived[] = {ISOTHERMAL_GAS_DERIVED, {0}};

static const struct system isothermal_system = {
    ANY_GAS,
    .eos = "isothermal",
    .solvers = isothermal_solvers,
    .derived = isothermal_derived,
    .to_primitive = euler_to_primitive,
    .to_conserved = euler_to_conserved,
    .flux = euler_flux,
    .decomposition = &isothermal_decomposition,
    .exact_solve = isothermal_exact_solve,
    .exact_average = isothermal_exact_average,
};
