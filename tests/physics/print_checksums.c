/* Prints a checksum of a few steps on seeded data, for every method and Riemann solver of every system.
 * tools/test --aarch64 compares the lines of two architectures. */
#include "tests/physics/flows.h"
#include "tests/physics/systems.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { STEPS = 3 };

/* FNV-1a. Processors differ in the sign that they give a new NaN, so all NaNs count as one. */
static void add_values(uint64_t *checksum, const double *values, size_t count) {
    for (size_t n = 0; n < count; n++) {
        const double value = isnan(values[n]) ? NAN : values[n];
        const unsigned char *bytes = (const unsigned char *)&value;
        for (size_t i = 0; i < sizeof value; i++) *checksum = (*checksum ^ bytes[i]) * 0x100000001b3U;
    }
}

/* The states and maximum speeds up to the first step that is not healthy, or the rates of one stage. */
static void add_run(uint64_t *checksum, struct physics_options options) {
    const int cells[3][3] = {{151}, {21, 10}, {11, 9, 3}};
    struct testbed_setup setup = {options, .boundary = {TESTBED_OUTFLOW, TESTBED_PERIODIC, TESTBED_OUTFLOW}};
    memcpy(setup.cells, cells[options.dimensions - 1], sizeof setup.cells);
    struct testbed bed = testbed_create(setup);
    const size_t values = bed.count * (size_t)bed.variables;
    flow_fill_rough(&bed, 1);
    /* The data come from the C library's sin and exp, whose last bits must not matter. */
    for (size_t n = 0; n < values; n++) bed.state[n] = (float)bed.state[n];
    for (size_t cell = 0; cell < bed.count; cell += 23) bed.troubled[cell] = 1;

    enum physics_health health = PHYSICS_HEALTHY;
    for (int step = 0; step < (bed.traits.stages > 1 ? 1 : STEPS) && health == PHYSICS_HEALTHY; step++) {
        health = testbed_step(&bed, testbed_time_step(&bed));
        add_values(checksum, bed.state, values);
        if (health == PHYSICS_HEALTHY) add_values(checksum, bed.max_speeds.value, PHYSICS_MAX_SPEEDS);
    }
    testbed_destroy(&bed);
}

/* One line for every dimension and limiter that the scheme accepts, with and without smooth extrema. */
static void print_scheme(struct physics_options options) {
    const uint64_t empty = 0xcbf29ce484222325U;
    uint64_t checksum = empty;
    struct physics_traits traits;
    struct physics_refusal refusal;
    for (int l = 0; (options.limiter = physics_choice("scheme.limiter", l)); l++)
        for (int n = 0; n < 6; n++) {
            options.dimensions = 1 + n / 2;
            options.smooth_extrema = n % 2;
            if (physics_describe(&options, &traits, &refusal)) add_run(&checksum, options);
        }
    if (checksum != empty)
        printf("%s %s %s %s %016" PRIx64 "\n", options.equations, options.method, options.riemann,
               options.eos ? options.eos : "-", checksum);
}

static void print_system(struct physics_options options, void *context) {
    (void)context;
    for (int m = 0; (options.method = system_scheme(m)); m++)
        for (int s = 0; (options.riemann = physics_choice("scheme.riemann", s)); s++) print_scheme(options);
}

int main(void) {
    system_for_each(print_system, NULL);
    return 0;
}
