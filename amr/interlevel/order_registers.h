/* What crossed the faces between leaves of the two orders in one step of a level, as each side saw it. The
 * side of low order is then corrected to the other's flux, as in refluxing. A face beside a covered block
 * needs none of this, since refluxing decides it. They hold while the level and its orders do. */
#ifndef FVAMR_AMR_INTERLEVEL_ORDER_REGISTERS_H
#define FVAMR_AMR_INTERLEVEL_ORDER_REGISTERS_H

#include "amr/callbacks.h"

/* They borrow the mesh. Not collective. */
struct order_registers *order_registers_create(const struct mesh *mesh, int level);
void order_registers_destroy(struct order_registers *registers);

/* These two are as for flux registers, and not collective. */
bool order_registers_want(const struct order_registers *registers, int64_t local, int face);
void order_registers_record(struct order_registers *registers, int64_t local, int face, const double *flux,
                            double weight, bool first_stage);

/* Collective, once all stages are recorded. Between the two the fluxes travel. */
void order_registers_start(struct order_registers *registers);
void order_registers_finish(struct order_registers *registers);

/* After those, for a block of low order: writes its state after the step, with any corrections, and returns
 * whether it had any. That may break cells. Not collective. */
bool order_registers_correct(const struct order_registers *registers, const struct amr_callbacks *callbacks,
                             int64_t local, const double *state, double *corrected);

#endif
