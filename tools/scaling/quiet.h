/* Tells when the real core is undisturbed. A virtual machine shares its cores with other threads, which come
 * and go for seconds at a time and can slow the solver by half. A short loop is slowed too, and shows them.
 */
#ifndef FVAMR_TOOLS_SCALING_QUIET_H
#define FVAMR_TOOLS_SCALING_QUIET_H

struct quiet {
    double quickest; /* seconds that the loop takes undisturbed */
    double looked;   /* when it last did so */
};

/* The real clock, which under smpicc the usual calls are not. */
double quiet_seconds(void);

/* Watches the core for a few seconds. */
struct quiet quiet_calibrate(void);

/* Returns once the core is undisturbed; at once if it was so a moment ago. */
void quiet_await(struct quiet *quiet);

#endif
