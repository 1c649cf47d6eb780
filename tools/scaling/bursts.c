#include "tools/scaling/bursts.h"

#include "amr/support/memory.h"
#include "tools/scaling/quiet.h"

#include <simgrid/actor.h>
#include <simgrid/engine.h>
#include <simgrid/link.h>
#include <stdlib.h>

/* Less than this is carried over, since every sleep costs the simulator an event. */
static const double SHORTEST_SLEEP = 2e-6;

/* With links this much faster, all messages of an exchange arrive in one event. */
static const double FREE_NETWORK = 1 << 20;

/* The ranks share one process, so each keeps this with its actor. */
struct bursts {
    struct quiet *quiet; /* the first rank's */
    double *least;
    size_t count, capacity, next, per_pass;
    bool timed, charged;
    double began;  /* by the real clock */
    double owed;   /* simulated seconds that have not yet been slept */
    double posted; /* the part of those before the last posting */
    struct posting *first, *last;
    struct traffic traffic;
};

static bool is_first_rank(void) {
    int rank;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return rank == 0;
}

static void scale_bandwidth(double factor) {
    PMPI_Barrier(MPI_COMM_WORLD);
    if (is_first_rank()) {
        sg_link_t *links = sg_link_list();
        for (size_t i = 0; i < sg_link_count(); i++)
            sg_link_set_bandwidth(links[i], factor * sg_link_get_bandwidth(links[i]));
        free(links);
    }
    PMPI_Barrier(MPI_COMM_WORLD);
}

void bursts_create(void) {
    struct bursts *bursts = memory_zeroed(1, sizeof *bursts);
    sg_actor_self_set_data(bursts);
    if (is_first_rank()) {
        bursts->quiet = memory_zeroed(1, sizeof *bursts->quiet);
        *bursts->quiet = quiet_calibrate();
    }
    PMPI_Bcast(&bursts->quiet, sizeof(struct quiet *), MPI_BYTE, 0, MPI_COMM_WORLD);
    scale_bandwidth(FREE_NETWORK);
}

void bursts_free(void) {
    struct bursts *bursts = sg_actor_self_get_data();
    if (is_first_rank()) free(bursts->quiet);
    free(bursts->least);
    free(bursts);
    sg_actor_self_set_data(NULL);
}

void bursts_begin(bool charged) {
    struct bursts *bursts = sg_actor_self_get_data();
    scale_bandwidth(charged ? 1 / FREE_NETWORK : 1);
    bursts->timed = true;
    bursts->charged = charged;
    bursts->next = 0;
    bursts->traffic = (struct traffic){0};
    bursts_resume();
}

bool bursts_end(void) {
    struct bursts *bursts = sg_actor_self_get_data();
    scale_bandwidth(bursts->charged ? FREE_NETWORK : 1);
    bursts->timed = false;
    if (bursts->per_pass == 0) bursts->per_pass = bursts->next;
    return bursts->next == bursts->per_pass;
}

struct traffic *bursts_traffic(void) {
    return &((struct bursts *)sg_actor_self_get_data())->traffic;
}

void bursts_charge(double seconds) {
    struct bursts *bursts = sg_actor_self_get_data();
    if (bursts->timed && bursts->charged) bursts->owed += seconds;
}

void bursts_pause(void) {
    struct bursts *bursts = sg_actor_self_get_data();
    if (!bursts->timed) return;
    double seconds = quiet_seconds() - bursts->began;
    if (bursts->next == bursts->count) {
        bursts->least = memory_grow(bursts->least, bursts->count, &bursts->capacity, sizeof seconds);
        bursts->least[bursts->count++] = seconds;
    }
    double *least = &bursts->least[bursts->next++];
    if (seconds < *least) *least = seconds;
    if (bursts->charged) bursts->owed += *least;
}

void bursts_resume(void) {
    struct bursts *bursts = sg_actor_self_get_data();
    if (!bursts->timed) return;
    quiet_await(bursts->quiet);
    bursts->began = quiet_seconds();
}

double bursts_clock(void) {
    const struct bursts *bursts = sg_actor_self_get_data();
    return simgrid_get_clock() + bursts->owed;
}

void bursts_post(struct posting *posting) {
    struct bursts *bursts = sg_actor_self_get_data();
    posting->after = bursts->owed - bursts->posted;
    bursts->posted = bursts->owed;
    *(bursts->first ? &bursts->last->next : &bursts->first) = posting;
    bursts->last = posting;
}

/* Returns what is left. */
static double sleep_off(double seconds) {
    if (seconds < SHORTEST_SLEEP) return seconds;
    sg_actor_sleep_for(seconds);
    return 0;
}

void bursts_catch_up(void) {
    struct bursts *bursts = sg_actor_self_get_data();
    double left = 0;
    for (struct posting *post = bursts->first; post; post = post->next) {
        left = sleep_off(left + post->after);
        if (post->sending)
            PMPI_Isend(post->data, post->count, post->type, post->peer, post->tag, post->comm,
                       &post->request);
        else
            PMPI_Irecv(post->data, post->count, post->type, post->peer, post->tag, post->comm,
                       &post->request);
    }
    bursts->owed = sleep_off(left + bursts->owed - bursts->posted);
    bursts->posted = 0;
    bursts->first = NULL;
}
