/* The solver with no files attached: a problem, its mesh and the stepper. Calls are collective unless they
 * say otherwise, and false comes with a failure that all ranks share. */
#ifndef FVAMR_SIMULATION_SIMULATION_H
#define FVAMR_SIMULATION_SIMULATION_H

#include "amr/stepper.h"
#include "src/problem/exact.h"
#include "src/simulation/amr_callbacks.h"
#include "src/simulation/totals.h"

/* Starts zeroed, and owns all but the settings. */
struct simulation {
    struct settings *settings;
    struct problem *problem;
    struct coupling *coupling;
    struct exact *exact; /* or NULL */
    struct mesh mesh;
    struct stepper *stepper;
    double memory;        /* that the nodes offer */
    struct totals totals; /* of the present state */
    struct {
        double gain; /* see outflow_gain.h */
        int64_t reported;
    } outflow;
    bool warned_of_cold, warned_of_depletion, warned_of_light, warned_of_jeans; /* in this launch */
    bool intact_despite_failure; /* a bad formula was found before the step that needed it, or in output */
    struct failure bad_field;    /* on this rank; see mesh_fields.h */
};

/* Makes the problem and a mesh with no storage, unless even the root level would not fit in memory. `node`
 * has the ranks that share this one's. */
bool simulation_prepare(struct simulation *simulation, struct settings *settings, MPI_Comm comm,
                        struct ranks node, struct failure *failure);

/* What a restored mesh has beside its states. */
struct restored {
    bool orders, potential;
};

/* One of these follows. The first builds the initial mesh; the second takes a mesh, floors and ranges that
 * the caller has restored. */
bool simulation_start(struct simulation *simulation, struct failure *failure);
bool simulation_continue(struct simulation *simulation, struct progress progress, struct restored restored,
                         struct failure *failure);

/* One root step, not past `until`. */
bool simulation_step(struct simulation *simulation, double until, struct failure *failure);

/* Whether all is well, as far as the formulas, the plugin and the stepper have told. */
bool simulation_check(struct simulation *simulation, struct failure *failure);

/* Whether the formulas that are evaluated between steps have been good. If not, the state is still intact. */
bool simulation_check_fields(struct simulation *simulation, struct failure *failure);

/* Brings the totals up to date, and with it the ranges that refinement depends on. It follows
 * every step. */
void simulation_update_totals(struct simulation *simulation);

/* Not collective. */
void simulation_free(struct simulation *simulation);

#endif
