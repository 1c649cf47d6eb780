#include "src/driver/main_loop.h"

#include "src/driver/environment/stop_signals.h"
#include "src/driver/report.h"
#include "src/driver/schedule.h"
#include "src/driver/summary.h"
#include "src/driver/warnings.h"
#include "src/simulation/memory_limit.h"

#include <math.h>

/* A shared file system would not thank us for a look at every step. */
static const double SECONDS_BETWEEN_POLLS = 0.2;

/* Until a write has been timed, the wall limit allows for a slow disk. */
static const double ASSUMED_BYTES_PER_SECOND = 1e8;

static double seconds_to_stop(const struct run *run) {
    const struct mesh *mesh = &run->simulation.mesh;
    double bytes = (double)tree_leaf_cells(&mesh->tree) * mesh->variables * sizeof(double);
    double checkpoint = run->recorder.longest_checkpoint, snapshot = run->recorder.longest_snapshot;
    if (checkpoint == 0) checkpoint = snapshot > 0 ? 2 * snapshot : bytes / ASSUMED_BYTES_PER_SECOND;
    for (int n = 0; n < run->simulation.settings->extract_count; n++)
        snapshot += run->recorder.longest_extract[n];
    return 2 * (run->last_step_seconds + checkpoint + snapshot) +
           fmin(0.1 * run->simulation.settings->time.wall_limit, 10);
}

/* What any rank's signals or clock call for, all ranks do. */
struct demands {
    int signal, out_of_time, checkpoint, poll;
};

static struct demands agree_on_demands(const struct run *run) {
    const struct settings *settings = run->simulation.settings;
    double now = MPI_Wtime();
    struct demands demands = {.signal = stop_signals_caught(),
                              .out_of_time =
                                  now - run->launched + seconds_to_stop(run) > settings->time.wall_limit,
                              .checkpoint = now - run->checkpointed > 60 * settings->checkpoint.minutes,
                              .poll = now - run->polled > SECONDS_BETWEEN_POLLS};
    MPI_Allreduce(MPI_IN_PLACE, &demands, sizeof demands / sizeof(int), MPI_INT, MPI_MAX,
                  run->simulation.mesh.comm);
    return demands;
}

static const char *reason_to_stop(struct run *run, struct demands demands) {
    if (stepper_progress(run->simulation.stepper)->steps >= run->simulation.settings->time.max_steps)
        return "time.max_steps";
    if (demands.signal) return stop_signals_name(demands.signal);
    if (demands.out_of_time) return "time.wall_limit";
    if (!demands.poll) return NULL;
    run->polled = MPI_Wtime();
    return output_stop_requested(run->recorder.output) ? "the STOP file" : NULL;
}

/* Those that are due or, at the end of a launch, the others. A bad value in a field costs none of them. */
static bool record_files(struct run *run, bool due, struct failure *failure) {
    const struct settings *settings = run->simulation.settings;
    const double time = stepper_progress(run->simulation.stepper)->time;
    bool written = schedule_is_due(settings, settings->output.interval, time) != due ||
                   recorder_snapshot(&run->recorder, due, failure);
    for (int n = 0; written && n < settings->extract_count; n++)
        written = schedule_is_due(settings, settings->extracts[n].interval, time) != due ||
                  recorder_extract(&run->recorder, n, due, failure);
    return written && simulation_check_fields(&run->simulation, failure);
}

static bool record_state(struct run *run, struct failure *failure) {
    return recorder_history(&run->recorder, failure) && record_files(run, true, failure);
}

static bool take_steps(struct run *run, struct failure *failure) {
    const struct settings *settings = run->simulation.settings;
    const struct progress *progress = stepper_progress(run->simulation.stepper);
    bool checkpoint_due = false;
    while (progress->time < settings->time.end) {
        struct demands demands = agree_on_demands(run);
        run->stop_reason = reason_to_stop(run, demands);
        if (run->stop_reason) return true;
        if (checkpoint_due || demands.checkpoint) {
            if (!recorder_checkpoint(&run->recorder, failure)) return false;
            run->checkpointed = MPI_Wtime();
        }

        double start = MPI_Wtime(), time = progress->time, interval = settings->checkpoint.interval;
        const double mass = run->simulation.totals.total[0];
        if (!simulation_step(&run->simulation, schedule_next(settings, time), failure)) return false;
        run->last_step_seconds = MPI_Wtime() - start;
        run->step_seconds += run->last_step_seconds;
        checkpoint_due =
            schedule_intervals_passed(progress->time, interval) > schedule_intervals_passed(time, interval);
        if (!record_state(run, failure)) return false;
        warnings_check_outflow(&run->simulation, mass);
        warnings_check_gravity(&run->simulation);
        warnings_check_jeans(&run->simulation);
        warnings_check_light(&run->simulation);
        report_progress(run);
    }
    return true;
}

/* The checkpoint goes first, because a job that was told to stop may have little time left. */
static bool record_end(struct run *run, struct failure *failure) {
    return recorder_checkpoint(&run->recorder, failure) && record_files(run, false, failure);
}

bool main_loop_run(struct run *run, bool fresh, struct failure *failure) {
    run->began = run->checkpointed = MPI_Wtime();
    run->polled = -INFINITY;
    run->first_time = stepper_progress(run->simulation.stepper)->time;
    report_start(run, fresh);
    warnings_check_jeans(&run->simulation);
    bool succeeded =
        (!fresh || record_state(run, failure)) && take_steps(run, failure) && record_end(run, failure);
    run->status = run->stop_reason ? RUN_STOPPED : RUN_FINISHED;
    if (!succeeded) run->status = RUN_FAILED;

    struct failure later = {0};
    if (run->simulation.intact_despite_failure) recorder_checkpoint(&run->recorder, &later);
    struct summary summary = summary_gather(run);
    if (!summary_write(run, &summary, failure, succeeded ? failure : &later)) run->status = RUN_FAILED;
    report_end(run, &summary);
    return run->status != RUN_FAILED;
}
