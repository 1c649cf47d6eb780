#include "src/driver/warnings.h"

#include "physics/radiation.h"
#include "src/driver/environment/terminal.h"
#include "src/problem/equilibrium/balance.h"
#include "src/problem/level_bounds.h"
#include "src/simulation/mesh_fields.h"
#include "src/simulation/outflow_gain.h"

#include <float.h>
#include <stdarg.h>
#include <stdio.h>

/* Relative to the rest of the mass. */
static const double MUCH_MASS = 0.25;

/* A share of the equilibrium's pressure, which costs about a tenth of a step to look for. */
static const double DEPLETED = 0.02;
enum { STEPS_BETWEEN_LOOKS = 8 };

/* The line of progress is cleared first. */
static void begin_warning(void) { printf("%sWarning: ", terminal_columns() > 0 ? "\r\033[K" : ""); }

__attribute__((format(printf, 2, 3))) static void warn_at_present(const struct simulation *simulation,
                                                                  const char *format, ...) {
    if (simulation->mesh.rank != 0) return;
    begin_warning();
    printf("by t = %.4g, ", stepper_progress(simulation->stepper)->time);
    va_list arguments;
    va_start(arguments, format);
    vprintf(format, arguments);
    va_end(arguments);
    printf("\n");
    fflush(stdout);
}

void warnings_check_outflow(struct simulation *simulation, double mass_before) {
    const struct progress *progress = stepper_progress(simulation->stepper);
    const double mass = simulation->totals.total[0];
    if (simulation->outflow.reported) return;
    const double gain = simulation->outflow.gain =
        outflow_gain_after(simulation->problem, &simulation->mesh, progress->time, progress->dt,
                           mass - mass_before, simulation->outflow.gain);
    simulation->outflow.reported = gain > 0 && gain > MUCH_MASS * (mass - gain);
    if (simulation->outflow.reported)
        warn_at_present(simulation,
                        "%.0f%% of the mass has come in through outflow boundaries. If it should not, use "
                        "diode, which lets none in.",
                        100 * gain / mass);
}

static bool holds_anywhere(const struct simulation *simulation, bool here) {
    int any = here;
    MPI_Allreduce(MPI_IN_PLACE, &any, 1, MPI_INT, MPI_LOR, simulation->mesh.comm);
    return any;
}

void warnings_check_gravity(struct simulation *simulation) {
    struct problem *problem = simulation->problem;
    const struct progress *progress = stepper_progress(simulation->stepper);
    if ((problem->potential || problem->self_gravity) && !simulation->warned_of_cold &&
        holds_anywhere(simulation, problem->work_is_unpaid)) {
        simulation->warned_of_cold = true;
        warn_at_present(
            simulation,
            "some gas is too cold to conserve energy plus potential_energy. Use physics.dual_energy = true.");
    }
    const bool due =
        progress->steps % STEPS_BETWEEN_LOOKS == 0 || progress->time >= simulation->settings->time.end;
    if (problem->equilibrium && due && !simulation->warned_of_depletion &&
        holds_anywhere(simulation,
                       balance_least_pressure(problem, &simulation->mesh, progress->time) < DEPLETED)) {
        simulation->warned_of_depletion = true;
        warn_at_present(simulation,
                        "the pressure has fallen under %g%% of the equilibrium's, whose truncation "
                        "error will spoil the flow there. Remove [equilibrium].",
                        100 * DEPLETED);
    }
}

/* A coarser leaf that is too wide is about to be refined, unless refine.at_most forbids that. */
static double worst_jeans_ratio(struct simulation *simulation) {
    const struct settings *settings = simulation->settings;
    const struct mesh *mesh = &simulation->mesh;
    const double time = stepper_progress(simulation->stepper)->time;
    const bool is_bounded = level_bounds_have_most(simulation->problem);
    struct field_set *set = mesh_fields_begin(simulation, &settings->refine.jeans, 1, 0);
    double worst = 0;
    FOR_EACH_LEAF (mesh, level, local) {
        if (level < settings->refine.max_level && !is_bounded) continue;
        const struct place place = {level, mesh->levels[level].blocks[local].position, time};
        double ends[2] = {0};
        simulation->problem->arithmetic->widen(mesh_fields_of_block(simulation, set, level, local), NULL,
                                               (ptrdiff_t)grid_block_cells(&settings->grid), ends);
        if (ends[1] > fmax(worst, 1) && (level == settings->refine.max_level ||
                                         level_bounds_most_in_block(simulation->problem, place) <= level))
            worst = ends[1];
    }
    field_set_destroy(set);
    MPI_Allreduce(MPI_IN_PLACE, &worst, 1, MPI_DOUBLE, MPI_MAX, mesh->comm);
    return worst;
}

void warnings_check_jeans(struct simulation *simulation) {
    const struct settings *settings = simulation->settings;
    if (!settings->refine.jeans.formula || simulation->warned_of_jeans) return;
    const double worst = worst_jeans_ratio(simulation);
    simulation->warned_of_jeans = worst > 1;
    if (simulation->warned_of_jeans)
        warn_at_present(
            simulation,
            "the Jeans length spans only %.3g cells of the finest level allowed, and refine.jeans_cells "
            "is %g. The gas may fragment artificially. Raise refine.max_level%s.",
            floor(100 * settings->refine.jeans_cells / worst) / 100, settings->refine.jeans_cells,
            level_bounds_have_most(simulation->problem) ? " or refine.at_most" : "");
}

void warnings_check_light(struct simulation *simulation) {
    const struct settings *settings = simulation->settings;
    if (!settings->traits.radiation || !settings->physics.has_coefficients || simulation->warned_of_light)
        return;
    const double light =
        physics_radiation_rate(simulation->problem->physics, (const double[3]){1, INFINITY, INFINITY});
    double fastest = 0;
    for (int v = 1; v <= settings->traits.components; v++)
        fastest = fmax(fastest, fmax(simulation->totals.most[v], -simulation->totals.least[v]));
    simulation->warned_of_light = fastest > 0.5 * light;
    if (simulation->warned_of_light)
        warn_at_present(
            simulation,
            "the gas moves at %.3g and the radiation at %.3g, but their coupling holds only for gas that is "
            "much slower. Raise physics.reduced_light_speed or physics.light_speed.",
            fastest, light);
}

/* A variable that may be zero loses nothing by its small values, unless it has no others. */
static double value_beyond_single(const struct physics_variable *variable, double least, double most) {
    const double largest = -least > most ? least : most, smallest = variable->positive ? least : largest;
    if (fabs(largest) > FLT_MAX) return largest;
    return fabs(smallest) < FLT_MIN ? smallest : 0;
}

/* That of a derived field is judged at its extremes too. */
static double beyond_single_in(struct simulation *simulation, int field) {
    const struct settings *settings = simulation->settings;
    if (field < settings->traits.variable_count)
        return value_beyond_single(&settings->traits.variables[field], simulation->totals.least[field],
                                   simulation->totals.most[field]);
    double ends[1][2];
    mesh_fields_extremes(simulation, &settings->fields[field], 1, 0, ends);
    const struct physics_variable kind = {.positive = formula_signs(settings->fields[field].formula) ==
                                                      FORMULA_POSITIVE};
    return isfinite(ends[0][0] + ends[0][1]) ? value_beyond_single(&kind, -ends[0][0], ends[0][1]) : 0;
}

void warnings_check_precision(struct simulation *simulation, bool warned[SETTINGS_MAX_FIELDS]) {
    const struct settings *settings = simulation->settings;
    if (settings->output.precision != SETTINGS_SINGLE) return;
    for (int field = 0; field < settings->output.fields.count; field++) {
        const int v = settings->output.fields.variable[field];
        const double value = beyond_single_in(simulation, v);
        if (value == 0 || warned[v] || simulation->mesh.rank != 0) continue;
        warned[v] = true;
        begin_warning();
        printf("%s reaches %.3g, which single precision cannot hold, so snapshots have %s there. Use "
               "output.precision = double, or other units.\n",
               settings->fields[v].name, value, fabs(value) > 1 ? "infinity" : "zero or too few digits");
        fflush(stdout);
    }
}
