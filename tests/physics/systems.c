#include "tests/physics/systems.h"

#include <stdlib.h>
#include <string.h>

static double buckley_leverett(const void *context, double u) {
    (void)context;
    return u * u / (u * u + 0.5 * (1 - u) * (1 - u));
}

struct physics_system system_named(const char *equations) {
    struct physics_system system;
    for (int index = 0; physics_system_at(index, &system); index++)
        if (strcmp(system.name, equations) == 0) return system;
    fail_msg("there is no system %s", equations);
    abort();
}

static void set_example(const struct physics_parameter *parameter, int axis, struct physics_values *values) {
    char name[PHYSICS_NAME_SIZE], *end = NULL;
    struct physics_value *value = physics_value_set(values, physics_parameter_name(parameter, axis, name));
    value->function.evaluate = buckley_leverett;
    if (!parameter->example[axis]) fail_msg("physics.%s is required, so it needs an example", name);
    for (const char *at = parameter->example[axis]; parameter->kind != PHYSICS_FUNCTION && at && *at;
         at = end) {
        value->list.numbers[value->list.count++] = strtod(at, &end);
        assert_ptr_not_equal(at, end);
    }
}

struct physics_options system_options(const char *equations) {
    struct physics_options options = {.equations = equations, .entropy_fix = true, .cfl = 0.8};
    for (const struct physics_parameter *parameter = system_named(equations).parameters; parameter->name;
         parameter++) {
        for (int axis = 0; !parameter->default_value && axis < physics_parameter_keys(parameter, 3); axis++)
            set_example(parameter, axis, &options.values);
        if (parameter->kind == PHYSICS_VECTOR) SYSTEM_SET(&options, parameter->name, 0.7, -0.4, 0.2);
    }
    if (strcmp(equations, "acoustics") == 0) {
        SYSTEM_SET(&options, "density", 1.5);
        SYSTEM_SET(&options, "sound_speed", 2);
    }
    if (strcmp(equations, "linear") == 0) {
        SYSTEM_SET(&options, "matrix_x", 0.5, 4, 1, 0.5);
        SYSTEM_SET(&options, "matrix_z", 0, -2, -0.5, 0);
    }
    return options;
}

const double *system_numbers(const struct physics_options *options, const char *name) {
    return physics_value_find(&options->values, name)->list.numbers;
}

bool system_accepts(struct physics_options options, int dimensions) {
    struct physics_traits traits;
    struct physics_refusal refusal;
    options.dimensions = dimensions;
    return physics_describe(&options, &traits, &refusal);
}

void system_for_each(void (*check)(struct physics_options options, void *context), void *context) {
    for (int e = 0; physics_choice("physics.equations", e); e++) {
        struct physics_options options = system_options(physics_choice("physics.equations", e));
        check(options, context);
        for (int n = 1;
             system_named(options.equations).has_eos && (options.eos = physics_choice("physics.eos", n)); n++)
            if (system_accepts(options, 1)) check(options, context);
    }
}

int system_most_dimensions(const char *equations) {
    int dimensions = 3;
    while (dimensions > 1 && !system_accepts(system_options(equations), dimensions)) dimensions--;
    return dimensions;
}

static bool is(const struct testbed *bed, const char *equations) {
    return strcmp(bed->traits.equations, equations) == 0;
}

static void multiply(const struct testbed *bed, const double *matrix, const double *w, double *flux) {
    for (int row = 0; row < bed->variables; row++) {
        flux[row] = 0;
        for (int v = 0; v < bed->variables; v++) flux[row] += matrix[row * bed->variables + v] * w[v];
    }
}

/* `flux` comes with the conserved variables. */
static void gas_flux(const struct testbed *bed, const double *w, double *flux) {
    const struct physics_traits *traits = &bed->traits;
    const double none[3] = {0}, *field = traits->magnetic ? w + traits->magnetic : none;
    const double pressure = (traits->pressure ? w[traits->pressure] : traits->sound_squared * w[0]) +
                            (field[0] * field[0] + field[1] * field[1] + field[2] * field[2]) / 2;
    for (int v = 0; v < bed->variables; v++) flux[v] *= w[1];
    flux[1] += pressure;
    if (traits->pressure) flux[traits->pressure] += w[1] * pressure;
    for (int c = 0; traits->magnetic && c < 3; c++) {
        flux[1 + c] -= field[0] * field[c];
        flux[traits->magnetic + c] -= w[1 + c] * field[0];
        if (traits->pressure) flux[traits->pressure] -= field[0] * w[1 + c] * field[c];
    }
}

/* Levermore's closure, at c = 1. */
static void radiation_flux(const struct testbed *bed, const double *w, double *flux) {
    double squared = 0;
    for (int v = 1; v < bed->variables; v++) squared += w[v] * w[v];
    const double f_squared = squared / (w[0] * w[0]),
                 chi = (3 + 4 * f_squared) / (5 + 2 * sqrt(4 - 3 * f_squared));
    flux[0] = w[1];
    for (int v = 1; v < bed->variables; v++)
        flux[v] = w[0] * ((1 - chi) / 2 * (v == 1) + (3 * chi - 1) / 2 * w[1] * w[v] / squared);
}

bool system_flux(const struct testbed *bed, const double *primitive, double *flux) {
    const struct physics_options *options = &bed->setup.options;
    const int last = bed->variables - 1;
    const double *w = primitive;
    physics_to_conserved(bed->physics, w, 1, 1, flux);
    if (is(bed, "euler") || is(bed, "mhd") || is(bed, "relativistic")) {
        gas_flux(bed, w, flux);
    } else if (is(bed, "radiation")) {
        radiation_flux(bed, w, flux);
    } else if (is(bed, "shallow_water")) {
        for (int v = 0; v <= last; v++) flux[v] *= w[1];
        flux[1] += 9.81 * w[0] * w[0] / 2;
    } else if (is(bed, "acoustics")) {
        const double density = *system_numbers(options, "density"),
                     sound = *system_numbers(options, "sound_speed");
        for (int v = 0; v <= last; v++) flux[v] *= *system_numbers(options, "velocity");
        flux[0] += density * w[1];
        flux[1] += w[last] / density;
        flux[last] += density * sound * sound * w[1];
    } else if (is(bed, "linear")) {
        multiply(bed, system_numbers(options, "matrix_x"), w, flux);
    } else if (is(bed, "advection")) {
        flux[0] *= *system_numbers(options, "velocity");
    } else if (is(bed, "burgers") || is(bed, "traffic")) {
        flux[0] = is(bed, "burgers") ? w[0] * w[0] / 2 : w[0] * (1 - w[0]);
    } else if (is(bed, "scalar")) {
        flux[0] = physics_value_find(&options->values, "flux_x")->function.evaluate(NULL, w[0]);
    } else {
        return false;
    }
    return true;
}

struct testbed system_tube(struct physics_options options, int cells, const double *left, const double *right,
                           double time) {
    struct testbed bed =
        testbed_create((struct testbed_setup){options, .cells = {cells}, .boundary = {TESTBED_OUTFLOW}});
    testbed_fill_riemann(&bed, left, right, 0.5, time);
    return bed;
}

double system_distance(const struct testbed *a, const struct testbed *b) {
    double sum = 0;
    for (size_t i = 0; i < a->count; i++) sum += fabs(a->state[i] - b->state[i]) / (double)a->count;
    return sum;
}

double system_tube_error(struct physics_options options, int cells, const double *left, const double *right,
                         double end) {
    struct testbed bed = system_tube(options, cells, left, right, 0),
                   exact = system_tube(options, cells, left, right, end);
    testbed_run_until(&bed, end);
    double error = system_distance(&bed, &exact);
    testbed_destroy(&bed);
    testbed_destroy(&exact);
    return error;
}

const char *system_scheme(int index) {
    const char *name;
    for (int m = 0; (name = physics_choice("scheme.method", m)); m++)
        if (strcmp(name, "hp") != 0 && index-- == 0) break;
    return name;
}
