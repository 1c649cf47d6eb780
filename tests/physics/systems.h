/* Every system of equations, with parameters for tests. */
#ifndef FVAMR_TESTS_PHYSICS_SYSTEMS_H
#define FVAMR_TESTS_PHYSICS_SYSTEMS_H

#include "tests/physics/testbed/testbed.h"

struct physics_system system_named(const char *equations);

/* The default scheme with the entropy fix and without smooth extrema. Required parameters take their
 * examples, and a function is Buckley and Leverett's flux. */
struct physics_options system_options(const char *equations);

#define SYSTEM_SET(options, name, ...)                                                                       \
    (physics_value_set(&(options)->values, name)->list =                                                     \
         (struct physics_list){COUNT(((double[]){__VA_ARGS__})), {__VA_ARGS__}})

/* Of a parameter that has been set. */
const double *system_numbers(const struct physics_options *options, const char *name);

/* Runs a check on the options of every system in the catalog, with each of its equations of state. */
void system_for_each(void (*check)(struct physics_options options, void *context), void *context);

bool system_accepts(struct physics_options options, int dimensions);
int system_most_dimensions(const char *equations);

/* The physical flux along x of a primitive state, written apart from the library's. False for a system that
 * has no such second opinion. */
bool system_flux(const struct testbed *bed, const double *primitive, double *flux);

/* A testbed of one dimension on [0, 1] with outflow, at the exact solution at some time of a jump at 0.5. */
struct testbed system_tube(struct physics_options options, int cells, const double *left, const double *right,
                           double time);

/* The mean absolute difference of the first variable. */
double system_distance(const struct testbed *a, const struct testbed *b);

/* That between a tube that has run to the end and its exact solution. */
double system_tube_error(struct physics_options options, int cells, const double *left, const double *right,
                         double end);

/* The index-th method that is a scheme of its own, as `hp` is not, or NULL past the last. */
const char *system_scheme(int index);

#endif
