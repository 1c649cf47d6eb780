/* Where to cut a level so that the ranks have the same work, and few blocks move. A block of high order
 * counts as many of low order. */
#ifndef FVAMR_AMR_REGRID_LOAD_BALANCE_H
#define FVAMR_AMR_REGRID_LOAD_BALANCE_H

#include "amr/stepper_state.h"

/* For a level above the root that has changed, and still has its old cuts: new ones, which stay before the
 * same blocks as far as the balance allows. The caller owns them; NULL stands for even ones. Not collective.
 */
int64_t *load_balance_carry_cuts(const struct stepper *stepper, const struct tree *old_tree, int level);

/* Collective, where a regrid from `base` may come. Moves blocks on the finer levels, and on the root level if
 * that is the base, wherever changes of order have upset the balance. */
void load_balance_restore(struct stepper *stepper, int base);

#endif
