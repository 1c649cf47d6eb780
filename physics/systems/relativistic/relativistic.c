#include "physics/systems/relativistic/relativistic.h"

#include "physics/riemann/riemann.h"
#include "physics/systems/relativistic/exact_riemann.h"

static const struct system taub_mathews_system;

static bool configure(struct equations *equations, struct physics_variable *variables,
                      struct physics_refusal *refusal) {
    struct relativistic_parameters *parameters = equations->parameters;
    parameters->taub_mathews = equations->system == &taub_mathews_system;
    equations->components = 3;
    euler_describe_gas(equations, variables);
    parameters->may_pile_up = parameters->taub_mathews ? equations->may_cool : euler_may_pile_up(equations);
    equations->first_order_faces = true;
    return parameters->taub_mathews || parameters->gas.gamma <= 2 ||
           physics_refuse(
               refusal, "physics.gamma",
               "above 2, sound in hot gas would outrun light; give at most 2, or use physics.eos = "
               "taub_mathews");
}

static bool check_named(const struct equations *equations, struct strip state,
                        struct physics_excess *excess) {
    (void)equations;
    const double *v[3] = {strip_variable(state, EULER_VELOCITY), strip_variable(state, EULER_VELOCITY + 1),
                          strip_variable(state, EULER_VELOCITY + 2)};
    const double squared = (*v[0] * *v[0] + *v[1] * *v[1]) + *v[2] * *v[2];
    *excess = (struct physics_excess){EULER_VELOCITY, "speed", sqrt(squared), "below that of light", 1};
    return squared < 1;
}

static const struct physics_parameter parameters[] = {IDEAL_GAS_PARAMETERS, {0}};
static const struct solver *const solvers[] = {&relativistic_hllc_solver, &relativistic_hll_solver,
                                               &relativistic_llf_solver, NULL};
static const struct system *const by_eos[] = {&relativistic_system, &taub_mathews_system, NULL};

/* clang-format off */
#define ANY_DERIVED                                                                                          \
    {"lorentz_factor", "1 / sqrt(1 - (velocity_x^2 + velocity_y^2 + velocity_z^2))"},                        \
    {"temperature", "pressure / (density * gas_constant)"}

static const struct physics_derived derived[] = {
    ANY_DERIVED,
    {"enthalpy", "1 + gamma / (gamma - 1) * pressure / density"},
    {"sound_speed", "sqrt(gamma * pressure / (density * enthalpy))"},
    {"entropy", "pressure / density^gamma"},
    {0}};

static const struct physics_derived taub_mathews_derived[] = {
    ANY_DERIVED,
    {"enthalpy", "2.5 * pressure / density + sqrt(1 + (1.5 * pressure / density)^2)"},
    {"sound_speed", "sqrt(pressure / (density * enthalpy) * (5 / 3 - pressure / (density * enthalpy - pressure)))"},
    {"entropy", "pressure / density^(5 / 3) * (enthalpy - pressure / density)"},
    {0}};
/* clang-format on */

#define ANY_FLUID                                                                                            \
    .name = "relativistic", .by_eos = by_eos, .solvers = solvers, .parameters = parameters,                  \
    .parameters_size = sizeof(struct relativistic_parameters), .carries_scalars = true,                      \
    .configure = configure, .to_primitive = relativistic_to_primitive,                                       \
    .to_conserved = relativistic_to_conserved, .to_named = relativistic_to_named,                            \
    .from_named = relativistic_from_named, .check_named = check_named,                                       \
    .to_carrier = relativistic_to_carrier, .measure = relativistic_measure, .inspect = relativistic_inspect, \
    .apply_floor = relativistic_apply_floor, .flux = relativistic_flux,                                      \
    .wave_speeds = relativistic_wave_speeds, .sound_speed = relativistic_sound_speed,                        \
    .find_first_order = relativistic_find_shocks, .predict = relativistic_predict,                           \
    .curvilinear = &relativistic_curvilinear, .predict_with_mc = relativistic_predict_with_mc,               \
    .exact_size = sizeof(struct relativistic_exact), .exact_solve = relativistic_exact_solve,                \
    .exact_average = relativistic_exact_average

const struct system relativistic_system = {ANY_FLUID, .eos = "ideal", .derived = derived};

static const struct system taub_mathews_system = {ANY_FLUID, .eos = "taub_mathews",
                                                  .derived = taub_mathews_derived};
