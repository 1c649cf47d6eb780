/* The figures of a run that has ended, and summary.json. Calls are collective. */
#ifndef FVAMR_DRIVER_SUMMARY_H
#define FVAMR_DRIVER_SUMMARY_H

#include "src/driver/main_loop.h"

enum {
    TIMER_SETUP = PHASE_COUNT,
    TIMER_HISTORY,
    TIMER_SNAPSHOTS,
    TIMER_CHECKPOINTS,
    TIMER_TOTAL,
    TIMER_COUNT
};

/* The same on every rank. */
struct summary {
    uint64_t checksum;
    double step_seconds, cell_updates_per_second;
    double timers[TIMER_COUNT]; /* the mean over the ranks */
    int64_t fourth_order_updates;
    int64_t peak_memory_bytes;
    bool has_errors;
    struct error_norms errors[PHYSICS_MAX_VARIABLES];
};

struct summary summary_gather(const struct run *run);

/* `cause` is why the run failed, if it did. */
bool summary_write(const struct run *run, const struct summary *summary, const struct failure *cause,
                   struct failure *failure);

/* The time at which the folder's last launch finished, or -infinity if it did not finish. */
double summary_finished_at(const struct output *output, MPI_Comm comm);

#endif
