/* Flux registers: what crossed the faces between a level and the next finer one, as each side saw it.
 * They hold until either level changes, which happens only when both are at the same time. Nothing here
 * is collective.
 *
 * A face is 2 * axis + upper. A register holds flux times time, a value per variable and coarse face. */
#ifndef FVAMR_AMR_INTERLEVEL_FLUX_REGISTERS_H
#define FVAMR_AMR_INTERLEVEL_FLUX_REGISTERS_H

#include "amr/interlevel/face_field/edge_registers.h"
#include "amr/mesh/exchange.h"
#include "amr/mesh/mesh.h"

/* Owns everything but the mesh. The arrays go by 6 * local block + face, and are NULL for other faces. */
struct flux_registers {
    const struct mesh *mesh;
    int level;           /* the coarser one */
    double **coarse;     /* of its last step, on faces that it shares with a covered block */
    double **fine_step;  /* of the finer level's present attempt at a step */
    double **fine_total; /* of its accepted steps; these are the data of `exchange.sends` */
    double *storage;     /* of the first two */
    int64_t coarse_blocks, fine_blocks;
    struct edge_registers *edges; /* for a face field, or NULL */
    struct exchange exchange; /* a parcel's group is the fine block's face; its box, the coarse cells there */
};

struct flux_registers *flux_registers_create(const struct mesh *mesh, int level);
void flux_registers_destroy(struct flux_registers *registers);

/* The cells along a face of a block, numbered from its corner. */
struct box flux_registers_face_cells(const struct grid *grid, int face);

/* The parcels that the fine blocks across a coarse block's face send to it, as listed; returns how many. */
int flux_registers_facing(const struct flux_registers *registers, int64_t local, int face,
                          struct parcel parcels[4]);

/* Whether a block of either level must record its flux through a face. `registers` may be NULL. */
bool flux_registers_want(const struct flux_registers *registers, int level, int64_t local, int face);

/* Adds `weight` times a flux to a wanted face's register. A step's first stage replaces what was there,
 * so a step that is redone leaves no trace. The flux is overwritten. */
void flux_registers_record(struct flux_registers *registers, int level, int64_t local, int face, double *flux,
                           double weight, bool first_stage);

static inline void flux_registers_accumulate(double *sum, const double *flux, size_t size, double weight,
                                             bool first_stage) {
    for (size_t i = 0; i < size; i++) sum[i] = (first_stage ? 0 : sum[i]) + weight * flux[i];
}

/* Adds the finer level's step to its totals. */
void flux_registers_accept_fine_step(struct flux_registers *registers);

void flux_registers_clear_fine_totals(struct flux_registers *registers);

#endif
