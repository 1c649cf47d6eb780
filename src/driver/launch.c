#include "src/driver/launch.h"

#include "amr/support/memory.h"
#include "src/driver/check/check.h"
#include "src/driver/environment/launcher.h"
#include "src/driver/restart.h"
#include "src/driver/summary.h"

#include <libgen.h>
#include <stdlib.h>
#include <string.h>

struct launch {
    const struct command_line *line;
    MPI_Comm comm;
    int rank, ranks;
    struct settings *settings;
    struct checkpoint from; /* it has no path on a fresh start */
    struct output *output;
    struct run run;
};

static bool create_settings(struct launch *launch, const char *bytes, size_t size, struct failure *failure) {
    struct settings_source source = {.path = launch->line->file,
                                     .bytes = bytes,
                                     .size = size,
                                     .override_count = launch->line->override_count,
                                     .overrides = launch->line->overrides,
                                     .kernels = getenv("FVAMR_KERNELS"),
                                     .from_checkpoint = launch->from.path != NULL};
    launch->settings = settings_create(&source, failure);
    /* Nodes may differ in the kernels that they can run. */
    return failure_agree(failure, launch->comm);
}

static bool read_run_file(struct launch *launch, struct failure *failure) {
    size_t size = 0;
    char *bytes = launch->rank == 0 ? settings_read_file(launch->line->file, &size, failure) : NULL;
    bool valid = failure_agree(failure, launch->comm);
    if (valid) {
        int count = (int)size;
        MPI_Bcast(&count, 1, MPI_INT, 0, launch->comm);
        if (!bytes) bytes = memory_zeroed((size_t)count + 1, 1);
        MPI_Bcast(bytes, count, MPI_CHAR, 0, launch->comm);
        valid = create_settings(launch, bytes, (size_t)count, failure);
    }
    free(bytes);
    return valid;
}

static bool read_named_checkpoint(struct launch *launch, struct failure *failure) {
    if (!command_line_suits_checkpoint(launch->line, failure) ||
        !checkpoint_open(&launch->from, launch->line->file, launch->comm, failure) ||
        !create_settings(launch, launch->from.settings, strlen(launch->from.settings), failure))
        return false;
    char *path = memory_copy_text(launch->line->file);
    if (!launch->settings->output.directory_overridden)
        settings_set_directory(launch->settings, dirname(path));
    free(path);
    return true;
}

static bool open_folder(struct launch *launch, struct failure *failure) {
    launch->output = output_open(launch->comm, launch->settings->output.directory, stdout, failure);
    if (!launch->output) return false;
    if (!launch->line->resume) return true;
    if (!output_find_checkpoint(launch->output, &launch->from, failure)) return false;
    return !launch->from.path ||
           settings_continue(launch->settings, launch->from.settings, launch->from.path, failure);
}

/* A run whose last checkpoint is damaged or gone makes it again from the one before. */
static bool is_finished_already(const struct launch *launch) {
    const struct settings *settings = launch->settings;
    if (!launch->line->resume) return false;
    double time = summary_finished_at(launch->output, launch->comm);
    bool behind = launch->from.path && launch->from.stamp.time < settings->time.end;
    if (time < settings->time.end || (behind && settings->checkpoint.keep > 0)) return false;
    if (launch->rank == 0)
        printf("The run in %s has finished already, at t = %.9g.%s\n", settings->output.directory, time,
               launch->from.path ? " A later time.end would continue it." : "");
    return true;
}

static bool build_simulation(struct launch *launch, struct failure *failure) {
    struct simulation *simulation = &launch->run.simulation;
    if (!simulation_prepare(simulation, launch->settings, launch->comm, launch->run.placement.node, failure))
        return false;
    return (launch->from.path ? restart_restore(simulation, &launch->from, failure)
                              : simulation_start(simulation, failure)) &&
           history_row_check(simulation, failure);
}

static bool carry_out(struct launch *launch, struct failure *failure) {
    const struct command_line *line = launch->line;
    struct run *run = &launch->run;
    bool named = checkpoint_recognise(line->file, launch->comm);
    if (!(named ? read_named_checkpoint(launch, failure) : read_run_file(launch, failure))) return false;

    /* The mesh and the files both follow the new order of the ranks. */
    run->placement = affinity_create(launch->comm, launch->settings->placement.bind);
    launch->comm = run->placement.comm;

    if (line->command == COMMAND_CHECK) {
        if (!build_simulation(launch, failure)) return false;
        check_print(&run->simulation, line->ranks ? line->ranks : launch->ranks);
        return true;
    }
    if (!open_folder(launch, failure)) return false;
    if (is_finished_already(launch)) return true;
    return build_simulation(launch, failure) &&
           recorder_begin(&run->recorder, &run->simulation, launch->output, line, &launch->from, failure) &&
           main_loop_run(run, !launch->from.path, failure);
}

bool launch(const struct command_line *line, MPI_Comm comm, struct failure *failure) {
    struct launch launch = {.line = line, .comm = comm, .run.launched = MPI_Wtime()};
    MPI_Comm_rank(comm, &launch.rank);
    MPI_Comm_size(comm, &launch.ranks);
    bool succeeded = launcher_check(launch.ranks, failure) && carry_out(&launch, failure);
    output_close(launch.output);
    recorder_free(&launch.run.recorder);
    simulation_free(&launch.run.simulation);
    checkpoint_free(&launch.from);
    affinity_free(&launch.run.placement);
    if (launch.settings) settings_destroy(launch.settings);
    return succeeded;
}
