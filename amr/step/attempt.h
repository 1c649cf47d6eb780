/* An attempt at one step of a level: what the files that take the step share. */
#ifndef FVAMR_AMR_STEP_ATTEMPT_H
#define FVAMR_AMR_STEP_ATTEMPT_H

#include "amr/interlevel/order_registers.h"
#include "amr/mesh/orders.h"
#include "amr/runge_kutta.h"
#include "amr/step/troubled_cells.h"
#include "amr/step/wave_speeds.h"
#include "amr/stepper_state.h"

/* What the present attempt did to a block. */
struct outcome {
    enum health health;
    struct repair repair;
    double *notes;
    double *start_tile; /* kept from the first stage, for a block near troubled cells */
};

/* The blocks of a level that take one scheme. */
struct pass {
    const struct amr_callbacks *callbacks;
    const struct runge_kutta *tableau;
    struct halo *halo;
    bool is_high; /* they are those with the flag ORDER_HIGH, and otherwise all the rest */
};

/* level_step.c owns it, and its arrays. */
struct attempt {
    struct stepper *stepper;
    int level;
    struct pass pass;                        /* on a level with both orders, the high one */
    struct pass low;                         /* on such a level; otherwise all zero */
    struct order_registers *order_registers; /* likewise */
    struct flux_registers *registers[2];     /* towards the coarser level and the finer */
    bool last_resort;
    struct troubled_cells troubled;
    struct outcome *outcomes;
    struct measurement measurement;
};

/* A block's kind is ORDER_HIGH, ORDER_BESIDE_HIGH or this, as all are on a level without the high order. */
enum { KIND_ELSEWHERE = 0 };

static inline unsigned attempt_kind_of_block(const struct attempt *attempt, int64_t local) {
    const struct mesh *mesh = attempt->stepper->mesh;
    return orders_flags(mesh, attempt->level, mesh->levels[attempt->level].first + local) &
           (ORDER_HIGH | ORDER_BESIDE_HIGH);
}

/* Runs the next statement for the owned blocks of one kind. */
// NOLINTBEGIN(bugprone-macro-parentheses): `local` is the name of the variable declared
#define FOR_EACH_OF_KIND(local, attempt, kind)                                                               \
    for (int64_t local = 0; (local) < (attempt)->stepper->mesh->levels[(attempt)->level].count; (local)++)   \
        if (attempt_kind_of_block(attempt, local) == (kind))
// NOLINTEND(bugprone-macro-parentheses)

/* Where a block's stages and its new state go. */
static inline double *attempt_result(const struct attempt *attempt, int64_t local) {
    const struct mesh *mesh = attempt->stepper->mesh;
    return mesh_slot(mesh, attempt->level, local, !mesh->levels[attempt->level].current);
}

/* Completes the states of a pass's blocks of one kind after a stage, and returns their worst health. Not
 * collective. */
enum health attempt_settle(struct attempt *attempt, const struct pass *pass, unsigned kind, int stage);

/* Collective. Tells all ranks whether no block is broken after a stage, given the worst of this rank's. After
 * the last stage it also measures the level. */
bool attempt_agree(struct attempt *attempt, int stage, enum health worst);

#endif
