#include "tools/scaling/quiet.h"

#include <math.h>
#include <time.h>

#undef clock_gettime
#undef nanosleep

static const double CALIBRATION_SECONDS = 3, TRUSTED_SECONDS = 3e-4, TOLERANCE = 1.15;

/* With each failed look the standard drops by this factor, or one lucky reading could stall the run. */
static const double LENIENCE = 1 + 1e-5;

double quiet_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* Like the solver it loads, multiplies and stores, so that another user of any of those units shows. */
static double time_loop(void) {
    enum { CELLS = 256, SWEEPS = 20 };
    _Alignas(64) double values[CELLS + 8] = {0}, results[CELLS];
    double start = quiet_seconds();
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
        __asm__ volatile("" : : "r"(values), "r"(results) : "memory"); /* or the compiler would drop it all */
        for (int i = 0; i < CELLS; i++) {
            double below = values[i + 1] - values[i], above = values[i + 2] - values[i + 1];
            results[i] = (values[i] + 0.5 * (below < above ? below : above)) * values[i + 4] + below * above;
        }
    }
    return quiet_seconds() - start;
}

/* The host often wakes a sleeper on a core that is free. */
static void doze(void) { nanosleep(&(struct timespec){.tv_nsec = 200000}, NULL); }

struct quiet quiet_calibrate(void) {
    struct quiet quiet = {.quickest = INFINITY};
    for (double end = quiet_seconds() + CALIBRATION_SECONDS; quiet_seconds() < end; doze())
        quiet.quickest = fmin(quiet.quickest, fmin(time_loop(), time_loop()));
    return quiet;
}

void quiet_await(struct quiet *quiet) {
    if (quiet_seconds() < quiet->looked + TRUSTED_SECONDS) return;
    for (;; doze()) {
        double seconds = fmin(time_loop(), time_loop());
        quiet->quickest = fmin(quiet->quickest, seconds);
        if (seconds < TOLERANCE * quiet->quickest) break;
        quiet->quickest *= LENIENCE;
    }
    quiet->looked = quiet_seconds();
}
