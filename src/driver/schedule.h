/* When files are due. Nothing here is collective. */
#ifndef FVAMR_DRIVER_SCHEDULE_H
#define FVAMR_DRIVER_SCHEDULE_H

#include "src/settings/settings.h"

double schedule_intervals_passed(double time, double interval);

/* The start is on every schedule. */
bool schedule_is_due(const struct settings *settings, double interval, double time);

/* The next time at which a snapshot or an extract is due, or the end if that comes first or is the same but
 * for rounding. */
double schedule_next(const struct settings *settings, double time);

#endif
