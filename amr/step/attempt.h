/* An attempt at one step of a level: the state that level_step.c and stage.c share. */
#ifndef FVAMR_AMR_STEP_ATTEMPT_H
#define FVAMR_AMR_STEP_ATTEMPT_H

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

/* level_step.c owns it, and its arrays. */
struct attempt {
    struct stepper *stepper;
    int level;
    const struct runge_kutta *tableau;
    struct halo *halo;
    struct flux_registers *registers[2]; /* towards the coarser level and the finer */
    bool last_resort;
    struct troubled_cells troubled;
    struct outcome *outcomes;
    struct measurement measurement;
};

/* Collective. Advances this rank's blocks through one stage, and records their fluxes in the registers. With
 * troubled cells, a one-step scheme redoes only the blocks beside the newest. */
void stage_advance(struct attempt *attempt, int number);

#endif
