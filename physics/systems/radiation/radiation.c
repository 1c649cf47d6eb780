/* The two systems: radiation alone, and with an ideal gas. The variables of the second are those of the gas,
 * then those of the radiation, and then any passive scalars. */
#include "physics/systems/radiation/radiation.h"

#include "physics/riemann/riemann.h"
#include "physics/systems/common/unbounded.h"

#include <string.h>

#define AT(member) offsetof(struct radiation_parameters, member)

static const char *const closures[] = {[CLOSURE_M1] = "m1", [CLOSURE_EDDINGTON] = "eddington", NULL};

/* The coefficients are in the order that physics/radiation.h gives them. */
/* clang-format off */
#define RADIATION_PARAMETERS                                                                                 \
    {"light_speed", PHYSICS_NUMBER_ABOVE, AT(light_speed), "1", .meaning = "The speed of light."},           \
    {"reduced_light_speed", PHYSICS_NUMBER_ABOVE, AT(reduced_speed), "auto", .automatic = "`light_speed`",   \
     .meaning = "The speed at which radiation is transported. A lower one allows longer steps."},            \
    {"closure", PHYSICS_CHOICE, AT(closure), "m1", .choices = closures,                                      \
     .meaning = "How the radiation's pressure follows from its energy and flux."},                           \
    {"absorption", PHYSICS_COEFFICIENT, 0, "0", .meaning = "A formula of the state for the absorption per length."}, \
    {"scattering", PHYSICS_COEFFICIENT, 0, "0", .meaning = "A formula of the state for the scattering per length."}, \
    {"emission", PHYSICS_COEFFICIENT, 0, "0",                                                                \
     .meaning = "A formula of the state for the radiation's energy that sources add, per volume and time."}

static const struct physics_parameter parameters[] = {RADIATION_PARAMETERS, {0}};

static const struct physics_parameter hydro_parameters[] = {
    IDEAL_GAS_PARAMETERS,
    RADIATION_PARAMETERS,
    {"radiation_constant", PHYSICS_NUMBER_ABOVE, AT(constant), "1",
     .meaning = "The a in aT⁴, which is the energy of radiation in balance with gas at the `temperature` T."},
    {0}};

#define RADIATION_DERIVED                                                                                    \
    {"reduced_flux", OF_FLUX("sqrt(" SHARE("x") "^2 + " SHARE("y") "^2 + " SHARE("z") "^2)")},               \
    {"reduced_flux", OF_FLUX("sqrt(" SHARE("x") "^2 + " SHARE("y") "^2)")},                                  \
    {"reduced_flux", OF_FLUX("abs(" SHARE("x") ")")}
#define SHARE(axis) "(radiation_flux_" axis " / radiation_energy)"
#define OF_FLUX(length) "radiation_energy > 0 ? " length " / physics_light_speed : 0"

static const struct physics_derived derived[] = {RADIATION_DERIVED, {0}};

static const struct physics_derived hydro_derived[] = {
    IDEAL_GAS_DERIVED,
    RADIATION_DERIVED,
    {"radiation_temperature", "sqrt(sqrt(radiation_energy / physics_radiation_constant))"},
    {0}};
/* clang-format on */

static bool configure(struct equations *equations, struct physics_variable *variables,
                      struct physics_refusal *refusal) {
    struct radiation_parameters *own = equations->parameters;
    if (!own->has_gas) equations->components = equations->dimensions;
    equations->radiation = equations->count;
    equations->medium_variables = MEDIUM_VARIABLES;
    equations->jump_scale[equations->count] = SCALE_BY_VALUE_UNLESS_FAINT;
    variables[equations->count] = equations_free_variable("radiation_energy", true);
    variables[equations->count++].non_negative = true;
    for (int c = 0; c < equations->components; c++, equations->count++) {
        variables[equations->count] = equations_free_component("radiation_flux", c);
        variables[equations->count].normal_to = c;
        equations->jump_scale[equations->count] = SCALE_BY_ONE;
    }
    if (own->reduced_speed == 0) own->reduced_speed = own->light_speed;
    return own->reduced_speed <= own->light_speed ||
           physics_refuse(refusal, "physics.reduced_light_speed",
                          "%g is above physics.light_speed; give at most %g", own->reduced_speed,
                          own->light_speed);
}

/* The bound has room for a direction that was typed to nine digits. */
static bool check_named(const struct equations *equations, struct strip state,
                        struct physics_excess *excess) {
    const struct strip light = radiation_in(equations, state);
    double length = 0;
    for (int c = 0; c < equations->components; c++)
        length = hypot(length, *strip_variable(light, RADIATION_FLUX + c));
    *excess = (struct physics_excess){equations->radiation + RADIATION_FLUX, "flux of radiation", length,
                                      "at most physics.light_speed times the radiation_energy",
                                      radiation_parameters(equations)->light_speed * *light.at};
    return length <= (1 + 1e-8) * excess->limit;
}

static double light_rate(const struct equations *equations, const double spacing[3]) {
    double per_length[3] = {0};
    for (int axis = 0; axis < equations->dimensions && axis < 3; axis++) per_length[axis] = 1 / spacing[axis];
    return radiation_parameters(equations)->reduced_speed * ((per_length[0] + per_length[1]) + per_length[2]);
}

/* Whatever the waves of the present state, the next may be a beam. */
static enum physics_health measure(const struct equations *equations, struct strip conserved, ptrdiff_t count,
                                   const double spacing[3], struct physics_max_speeds *max_speeds) {
    max_speeds->value[MEASURED_RATE] = fmax(max_speeds->value[MEASURED_RATE], light_rate(equations, spacing));
    for (int axis = 0; axis < equations->dimensions; axis++)
        max_speeds->value[MEASURED_SPEED + axis] = radiation_parameters(equations)->reduced_speed;
    return radiation_health(equations, conserved, count);
}

static void inspect(const struct equations *equations, struct strip conserved, ptrdiff_t count,
                    uint8_t *health) {
    memset(health, PHYSICS_HEALTHY, (size_t)count);
    radiation_find_broken(equations, conserved, count, health);
}

#define ANY_RADIATION                                                                                        \
    .parameters_size = sizeof(struct radiation_parameters), .check_named = check_named,                      \
    .limit_speeds = radiation_limit_fluxes

static const struct radiative alone = {radiation_load_medium, radiation_exchange, .rate = light_rate};

static const struct solver *const solvers[] = {&radiation_hll_solver, &radiation_llf_solver,
                                               &radiation_glf_solver, NULL};

const struct system radiation_system = {
    ANY_RADIATION,
    .name = "radiation",
    .solvers = solvers,
    .parameters = parameters,
    .derived = derived,
    .radiative = &alone,
    .configure = configure,
    .to_primitive = radiation_to_primitive,
    .to_conserved = radiation_to_conserved,
    .to_named = unbounded_convert,
    .from_named = unbounded_convert,
    .measure = measure,
    .inspect = inspect,
    .apply_floor = radiation_apply_floor,
    .flux = radiation_flux,
    .wave_speeds = radiation_wave_speeds,
    .curvilinear = &radiation_curvilinear,
    .predict = radiation_predict,
    .predict_with_mc = radiation_predict_with_mc,
};

/* A gas that radiates can pile up behind a shock. */
static bool configure_hydro(struct equations *equations, struct physics_variable *variables,
                            struct physics_refusal *refusal) {
    ((struct radiation_parameters *)equations->parameters)->has_gas = true;
    equations->may_cool |= equations->has_medium;
    euler_describe_gas(equations, variables);
    return configure(equations, variables, refusal);
}

static void hydro_to_primitive(const struct equations *equations, struct strip conserved, ptrdiff_t count,
                               struct strip primitive) {
    euler_to_primitive(equations, conserved, count, primitive);
    radiation_to_primitive(equations, conserved, count, primitive);
}

static void hydro_to_conserved(const struct equations *equations, struct strip primitive, ptrdiff_t count,
                               struct strip conserved) {
    euler_to_conserved(equations, primitive, count, conserved);
    radiation_to_conserved(equations, primitive, count, conserved);
}

static void hydro_to_named(const struct equations *equations, struct strip conserved, ptrdiff_t count,
                           struct strip named) {
    unbounded_convert(equations, conserved, count, named);
    euler_to_primitive(equations, conserved, count, named);
}

static void hydro_from_named(const struct equations *equations, struct strip named, ptrdiff_t count,
                             struct strip conserved) {
    unbounded_convert(equations, named, count, conserved);
    euler_to_conserved(equations, named, count, conserved);
}

static enum physics_health hydro_measure(const struct equations *equations, struct strip conserved,
                                         ptrdiff_t count, const double spacing[3],
                                         struct physics_max_speeds *max_speeds) {
    const enum physics_health gas = euler_measure(equations, conserved, count, spacing, max_speeds),
                              light = radiation_health(equations, conserved, count);
    return gas > light ? gas : light;
}

static void hydro_inspect(const struct equations *equations, struct strip conserved, ptrdiff_t count,
                          uint8_t *health) {
    euler_inspect(equations, conserved, count, health);
    radiation_find_broken(equations, conserved, count, health);
}

static void hydro_apply_floor(const struct equations *equations, double *conserved) {
    radiation_apply_floor(equations, conserved);
    euler_apply_floor(equations, conserved);
}

static const struct radiative with_gas = {
    radiation_load_medium, radiation_exchange,      light_rate,
    radiation_advance_gas, radiation_advance_light, radiation_trapped_rate};

/* These are the gas's. The radiation always takes its own `hll`. */
static const struct solver *const hydro_solvers[] = {&hllc_solver,    &hllc_hybrid_solver, &gas_hll_solver,
                                                     &gas_llf_solver, &glf_solver,         NULL};

static const struct system *const by_eos[] = {&radiation_hydro_system, NULL};

const struct system radiation_hydro_system = {
    ANY_RADIATION,
    .name = "radiation_hydro",
    .solvers = hydro_solvers,
    .parameters = hydro_parameters,
    .derived = hydro_derived,
    .radiative = &with_gas,
    .by_eos = by_eos,
    .eos = "ideal",
    .carries_scalars = true,
    .configure = configure_hydro,
    .to_primitive = hydro_to_primitive,
    .to_conserved = hydro_to_conserved,
    .to_named = hydro_to_named,
    .from_named = hydro_from_named,
    .measure = hydro_measure,
    .inspect = hydro_inspect,
    .apply_floor = hydro_apply_floor,
    .flux = euler_flux,
    .wave_speeds = euler_wave_speeds,
    .sound_speed = euler_sound_speed,
    .accelerate = euler_accelerate,
    .find_first_order = euler_find_pile_ups,
    .curvilinear = &euler_curvilinear,
    .diffuses = true,
    .predict = euler_predict,
    .predict_with_mc = euler_predict_with_mc,
};
