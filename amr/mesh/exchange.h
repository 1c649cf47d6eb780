/* Moves boxes of states between ranks, in one packed message per pair.
 *
 * Both ends list the same parcels from the replicated tree, in any order and with repeats, and planning
 * lays them out alike, so nobody asks for anything. A rank may address parcels to itself. */
#ifndef FVAMR_AMR_MESH_EXCHANGE_H
#define FVAMR_AMR_MESH_EXCHANGE_H

#include "amr/mesh/faces.h"

#include <mpi.h>

struct parcel {
    int peer;
    int group; /* with `block`, names the data; its meaning is the caller's */
    int64_t block;
    struct box box; /* a box that lies inside another of the same data travels only once */
    bool merges;    /* all boxes of its data travel as the one around them */
    int face_axes;  /* along which the faces of its cells follow them: the dimensions, or 0 */
    double *data;   /* dense over `box`; set by exchange_plan */
};

enum { PARCELS_REMEMBERED = 256 };
struct parcels {
    struct parcel *items;
    size_t count, capacity;
    uint32_t recent[PARCELS_REMEMBERED]; /* by a hash of their data, the items last added */
    double *buffer;
};

/* Starts zeroed, and owns its lists and buffers. */
struct exchange {
    struct parcels sends, receives;
    MPI_Comm comm;
    int variables;
    bool has_long_message;
    MPI_Request *requests;
    int *sources; /* of the first requests, which receive */
    size_t request_count, request_capacity, source_count, source_capacity;
};

void parcels_add(struct parcels *parcels, struct parcel parcel);

/* Sorts the lists and gives each parcel its data. It does not communicate. */
void exchange_plan(struct exchange *exchange, MPI_Comm comm, int variables);

/* Collective among the peers, who start their exchanges in the same order. Fill the data of `sends` first,
 * and read those of `receives` after exchange_finish. */
void exchange_start(struct exchange *exchange);
void exchange_finish(struct exchange *exchange);

/* Between those two, this waits only for what comes from the peers from `first` up to `end`. */
void exchange_await(struct exchange *exchange, int first, int end);

/* MPI moves large messages only while it is being called, so call this now and then during other work. */
void exchange_progress(struct exchange *exchange);

/* Collective among the peers. Sends the data of `receives` back into those of `sends`. */
void exchange_return(struct exchange *exchange);

/* The planned parcel that holds one that was listed. */
const struct parcel *parcels_find(const struct parcels *parcels, struct parcel listed);

static inline struct view parcel_view(const struct parcel *parcel) {
    return view_dense(parcel->data, parcel->box);
}

/* In doubles. */
static inline size_t parcel_size(const struct parcel *parcel, int variables) {
    return box_cells(parcel->box) * (size_t)variables +
           (parcel->face_axes ? faces_count(parcel->box, parcel->face_axes) : 0);
}

void exchange_free(struct exchange *exchange);

#endif
