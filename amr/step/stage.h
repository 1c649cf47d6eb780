/* One stage of a level, for the blocks of one pass: fills their ghosts, advances them, and records their
 * fluxes in the registers. With troubled cells, a one-step scheme redoes only the blocks beside the newest,
 * and those beside blocks of high order. */
#ifndef FVAMR_AMR_STEP_STAGE_H
#define FVAMR_AMR_STEP_STAGE_H

#include "amr/step/attempt.h"

/* Collective. The whole stage. */
void stage_advance(struct attempt *attempt, const struct pass *pass, int number);

/* The same in parts, all collective. Blocks beside those of high order have a turn of their own, and the rest
 * are dealt evenly into turns from 0. The last call frees the stage. */
enum { STAGE_TURN_BESIDE_HIGH = -1 };
struct stage *stage_begin(struct attempt *attempt, const struct pass *pass, int number, int turns);
void stage_take_turn(struct stage *stage, int turn);
void stage_end(struct stage *stage);

#endif
