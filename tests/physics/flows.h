/* Flows of an ideal gas that several tests use. */
#ifndef FVAMR_TESTS_PHYSICS_FLOWS_H
#define FVAMR_TESTS_PHYSICS_FLOWS_H

#include "tests/physics/testbed/testbed.h"

/* A shock tube on [0, 1]; the states are density, velocity and pressure. */
struct tube {
    double left[3], right[3], jump, end;
};

/* Sod's, then tests 1 to 3 of Toro's chapters on approximate solvers. */
extern const struct tube flow_tubes[4];

/* Sets the exact cell averages of a tube at some time, in a testbed of one dimension. */
void flow_fill_tube(struct testbed *bed, const struct tube *tube, double time);

/* The mean absolute error of density at the end, on 100 cells. */
double flow_tube_error(struct physics_options options, const struct tube *tube);

/* The same for the isentropic vortex that crosses a periodic box of size 16 diagonally. */
double flow_vortex_error(struct physics_options options, int cells, double end);

/* Smooth waves with noisy, supersonic and still patches, to reach every branch of a scheme. */
void flow_fill_rough(struct testbed *bed, uint64_t seed);

/* The options of the index-th combination of one-step method, solver, limiter and smooth extrema that Euler's
 * equations are tested with, or false past the last. */
bool flow_scheme(int index, struct physics_options *options);

#endif
