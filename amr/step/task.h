/* The work of a stage on one block, or on a family of them, and the state that stage.c shares with it.
 * Nothing here is collective. */
#ifndef FVAMR_AMR_STEP_TASK_H
#define FVAMR_AMR_STEP_TASK_H

#include "amr/step/attempt.h"

/* What is advanced at once: a block or, where the callbacks offer that, a whole family of siblings. */
struct task {
    int64_t local;
    int blocks, turn;
    enum distance distance;
};

/* Room for what a step leaves for the registers. */
struct surface {
    double *fluxes[6], *edges;
};

struct stage {
    struct attempt *attempt;
    const struct pass *pass;
    const struct mesh *mesh;
    const struct amr_callbacks *callbacks;
    int level, number;
    struct instant instant;
    struct task *tasks;
    size_t task_count;

    /* Scratch. The last two are a family's. */
    uint8_t *troubled_tile;
    struct surface block, family;
    double *start, *result;
};

/* Whether the sources take half a step before the scheme. */
static inline bool task_is_split(const struct amr_callbacks *callbacks) {
    return callbacks->stages == 1 && callbacks->apply_sources;
}

void task_allocate_scratch(struct stage *stage);
void task_free_scratch(struct stage *stage);

/* Whether the registers let a block, which is that child of its parent, advance with its family. */
bool task_may_join_siblings(const struct stage *stage, int64_t local, int child);

/* Once the halo has arrived from the task's distance. */
void task_run(struct stage *stage, struct task task);

#endif
