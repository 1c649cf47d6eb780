/* Measures the maximum wave speeds of blocks and levels, from which the time step follows. */
#ifndef FVAMR_AMR_STEP_WAVE_SPEEDS_H
#define FVAMR_AMR_STEP_WAVE_SPEEDS_H

#include "amr/stepper_state.h"

/* A level's maximum speeds and its worst health, as doubles that combine by their maximum. */
struct measurement {
    struct max_speeds max_speeds;
    double health;
};

struct max_speeds max_speeds_none(void);

/* Measures one state of an owned block into the block's maximum speeds. States below a floor are raised to
 * it, and so are broken ones as a `last_resort`; that is added to `repair`. Not collective. */
enum health wave_speeds_of_block(const struct stepper *stepper, int level, int64_t local, double *state,
                                 bool last_resort, struct repair *repair);

/* From the maximum speeds of this rank's blocks, of their sources and of the inflow beside them, for the
 * states in a slot. Not collective. */
struct measurement wave_speeds_of_level(const struct stepper *stepper, int level, int slot, double time,
                                        enum health worst);

/* Collective. */
void wave_speeds_reduce(struct stepper *stepper, struct measurement *measurements, int count);

/* Collective. Brings the maximum speeds of `level` and all finer ones up to date; false after a breakdown. */
bool wave_speeds_refresh(struct stepper *stepper, int level);

#endif
