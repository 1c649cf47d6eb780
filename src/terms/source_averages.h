/* Cell averages of pointwise sources to fourth order, for a Runge-Kutta stage: S(U - L U / 24) + L S(U) / 24,
 * with L the undivided Laplacian (McCorquodale and Colella 2011). Where the flow is rough they are just S(U).
 * Nothing here is collective. */
#ifndef FVAMR_TERMS_SOURCE_AVERAGES_H
#define FVAMR_TERMS_SOURCE_AVERAGES_H

#include "src/problem/problem.h"

/* Conserved variables and their rates of change, both dense over the box. */
struct source_box {
    int level;
    double time, dt; /* `dt` is 0 where only the rates are of interest */
    struct box box;
    const double *states;
    double *rates;
    uint8_t *irregular; /* gets 1 for each cell whose rates must not be interpolated, and 0 for the others */
};
typedef void source_box_rates(void *self, const struct source_box *cells);

struct source_averages {
    const struct problem *problem;
    const struct scheme *scheme;
    double *averages;   /* dense over the block */
    uint8_t *irregular; /* likewise: as the function flagged the block's own states */

    /* Private. */
    double *states, *pointwise, *centres, *spare;
    uint8_t *flags;
};

/* It borrows the problem and the scheme. */
struct source_averages *source_averages_create(const struct problem *problem, const struct scheme *scheme);
void source_averages_destroy(struct source_averages *averages);

/* From the scheme's tile, which it leaves as it is. */
void source_averages_find(struct source_averages *averages, const struct block_step *step,
                          source_box_rates *function, void *self);

/* Whether the index-th cell of the step's block falls back to first order. */
bool source_averages_is_troubled(const struct source_averages *averages, const struct block_step *step,
                                 size_t index);

#endif
