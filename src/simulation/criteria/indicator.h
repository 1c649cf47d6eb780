/* What calls for refinement in each cell: the largest of the criterion, on primitives and on derived fields,
 * of refine.indicator, and of the plugin's. Nothing here is collective. */
#ifndef FVAMR_SIMULATION_CRITERIA_INDICATOR_H
#define FVAMR_SIMULATION_CRITERIA_INDICATOR_H

#include "src/problem/problem.h"

/* NULL if the run has none of those. It borrows the problem. */
struct indicator *indicator_create(struct problem *problem);
void indicator_destroy(struct indicator *indicator);

/* As the callback `indicate`. */
void indicator_fill(struct indicator *indicator, struct place place, const struct roughness *roughness,
                    double *values);

/* Whether the criterion measures a derived field against its range over the run. Otherwise it takes its own
 * values, which are always positive. */
bool indicator_needs_range(const struct settings *settings, int field);

#endif
