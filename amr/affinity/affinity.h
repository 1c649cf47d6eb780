/* Binds ranks that the launcher left unbound, and renumbers them so that neighbours on the curve share a
 * node and a NUMA domain. */
#ifndef FVAMR_AMR_AFFINITY_AFFINITY_H
#define FVAMR_AMR_AFFINITY_AFFINITY_H

#include "amr/support/ranks.h"

#include <mpi.h>
#include <stdbool.h>

/* What became of a node's ranks, from best to worst. */
enum binding {
    BINDING_ALONE,
    BINDING_BY_LAUNCHER,
    BINDING_BY_US,
    BINDING_TURNED_OFF,
    BINDING_UNAVAILABLE,
    BINDING_OTHER_RUN,
    BINDING_OVERSUBSCRIBED
};

/* The figures but for `node` describe the whole job, and are the same on every rank. */
struct affinity {
    MPI_Comm comm;     /* the same ranks in the new order, with the same rank 0 */
    struct ranks node; /* this rank's, in the new order */
    int nodes, most_ranks_on_a_node;
    enum binding binding; /* of the worst node */
    bool shares_cores;

    int *claims, claim_count; /* private: open files */
};

/* Collective. Call it before touching much memory, which stays where it is first touched. */
struct affinity affinity_create(MPI_Comm comm, bool may_bind);

/* Collective. The ranks stay bound, but another run may bind to their cores. */
void affinity_free(struct affinity *affinity);

/* Such as "bound by the launcher". */
const char *affinity_binding_text(enum binding binding);

#endif
