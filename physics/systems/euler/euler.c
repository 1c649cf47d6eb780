#include "physics/systems/euler/euler.h"

#include "physics/riemann/riemann.h"
#include "physics/systems/euler/exact_riemann.h"

static const struct physics_parameter parameters[] = {
    {"gamma", PHYSICS_NUMBER_ABOVE, offsetof(struct euler_parameters, gamma), "1.4", "The adiabatic index.",
     .low = 1, .in_formulas = true},
    {"gas_constant", PHYSICS_NUMBER_ABOVE, offsetof(struct euler_parameters, gas_constant), "1",
     "The `temperature` is the pressure over the density and this.", .in_formulas = true},
    {0}};

static const struct physics_derived derived[] = {{"temperature", "pressure / (density * gas_constant)"},
                                                 {"sound_speed", "sqrt(gamma * pressure / density)"},
                                                 {"entropy", "pressure / density^gamma"},
                                                 {0}};

static bool configure(struct equations *equations, struct physics_variable *variables,
                      struct physics_refusal *refusal) {
    (void)refusal;
    int pressure = euler_pressure_index(equations->dimensions);
    equations->count = pressure + 1;
    equations->has_mass = true;
    equations->pressure = pressure;
    equations->first_order_faces = euler_may_pile_up(equations);

    variables[EULER_DENSITY] = (struct physics_variable){
        "density", "mass", .normal_to = -1, .required = true, .positive = true, .refines_by_default = true};
    variables[pressure] =
        (struct physics_variable){"pressure",       "energy",         .normal_to = -1,
                                  .required = true, .positive = true, .refines_by_default = true};
    equations->jump_scale[EULER_DENSITY] = equations->jump_scale[pressure] = SCALE_BY_VALUE;
    equations_describe_velocities(equations, EULER_VELOCITY, variables);
    if (equations->system->dual_energy)
        variables[equations->count++] =
            (struct physics_variable){"residual_energy", "entropy_total", .normal_to = -1};
    return true;
}

static const struct solver exact_solver = {.name = "exact", .solve = euler_exact_fluxes};

static const struct solver *const solvers[] = {
    &hllc_solver,   &hllc_hybrid_solver, SMEARING_SOLVERS, &roe_solver,
    &linear_solver, &acoustic_solver,    &exact_solver,    NULL};

#define EULER_SYSTEM                                                                                         \
    .name = "euler", .solvers = solvers, .parameters = parameters, .derived = derived,                       \
    .parameters_size = sizeof(struct euler_parameters), .carries_scalars = true, .configure = configure,     \
    .measure = euler_measure, .inspect = euler_inspect, .apply_floor = euler_apply_floor,                    \
    .wave_speeds = euler_wave_speeds, .sound_speed = euler_sound_speed, .accelerate = euler_accelerate,      \
    .find_first_order = euler_find_pile_ups, .predict = euler_predict,                                       \
    .predict_with_mc = euler_predict_with_mc, .exact_size = sizeof(struct euler_exact),                      \
    .exact_solve = euler_exact_solve, .exact_average = euler_exact_average

static const struct system with_dual_energy = {
    EULER_SYSTEM,
    .dual_energy = &euler_dual_energy,
    .to_primitive = dual_to_primitive,
    .to_conserved = dual_to_conserved,
    .flux = dual_flux,
    .decomposition = &dual_decomposition,
};

const struct system euler_system = {
    EULER_SYSTEM,
    .with_dual_energy = &with_dual_energy,
    .to_primitive = euler_to_primitive,
    .to_conserved = euler_to_conserved,
    .flux = euler_flux,
    .decomposition = &euler_decomposition,
};
