#include "src/driver/schedule.h"

#include <math.h>

/* A time within this fraction of an interval of a multiple of it is on the schedule: 3 * 0.1 is not 0.3. */
static const double SCHEDULE_SLACK = 1e-9;

/* An end within this fraction of an interval past a snapshot's time stands for it: 3 * 0.333333 is not 1. */
static const double TWIN_SLACK = 1e-5;

double schedule_intervals_passed(double time, double interval) {
    return floor(time / interval + SCHEDULE_SLACK);
}

bool schedule_is_due(const struct settings *settings, double interval, double time) {
    double passed = schedule_intervals_passed(time, interval);
    double slack = time == settings->time.end ? TWIN_SLACK : SCHEDULE_SLACK;
    return time == 0 || (passed > 0 && time / interval - passed <= slack);
}

/* The time `until` stands for one on this schedule that differs by rounding. */
static double next_before(double interval, double time, double until, double slack) {
    if (isinf(interval)) return until;
    const double next = (schedule_intervals_passed(time, interval) + 1) * interval;
    return next < until - slack * interval ? next : until;
}

double schedule_next(const struct settings *settings, double time) {
    const double end = settings->time.end;
    double next =
        settings->output.snapshots ? next_before(settings->output.interval, time, end, TWIN_SLACK) : end;
    for (int n = 0; n < settings->extract_count; n++)
        next = next_before(settings->extracts[n].interval, time, next,
                           next == end ? TWIN_SLACK : 0.5 * SCHEDULE_SLACK);
    return next;
}
