/* steps PASSES together|apart RUN.ini [section.key=value...] runs the solver under SimGrid, with no files.
 * It prints the figures of the last pass: blocks, cell updates per rank, simulated seconds, and those of each
 * phase, as means over the ranks. The first root step is left out, since it pays for the first touch of
 * memory. With `apart`, each rank does the whole run by itself. */
#include "amr/memory.h"
#include "src/run/simulation.h"
#include "tools/scaling/bursts.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct figures {
    double blocks, updates, seconds, phases[PHASE_COUNT];
};

static bool step(struct simulation *simulation, struct failure *failure) {
    if (!simulation_step(simulation, simulation->settings->time.end, failure)) return false;
    simulation_take_census(simulation);
    return true;
}

static bool measure(struct simulation *simulation, bool last_pass, struct figures *figures,
                    struct failure *failure) {
    const struct mesh *mesh = &simulation->mesh;
    const struct progress *progress = stepper_progress(simulation->stepper);
    if (!step(simulation, failure)) return false;
    struct effort before = *stepper_effort(simulation->stepper);
    bursts_begin(last_pass);
    double start = MPI_Wtime();
    while (progress->time < simulation->settings->time.end &&
           progress->steps < simulation->settings->time.max_steps)
        if (!step(simulation, failure)) return false;

    const struct effort *after = stepper_effort(simulation->stepper);
    *figures = (struct figures){.updates = (double)(after->cell_updates - before.cell_updates) / mesh->ranks,
                                .seconds = MPI_Wtime() - start};
    if (!bursts_end()) fatal(FAILURE_INPUT, "the passes differ in their calls to MPI");
    for (int phase = 0; phase < PHASE_COUNT; phase++)
        figures->phases[phase] = after->seconds[phase] - before.seconds[phase];
    for (int level = 0; level < GRID_LEVELS; level++)
        figures->blocks += (double)tree_count(&mesh->tree, level);
    return true;
}

static struct figures run_pass(struct settings_source source, MPI_Comm comm, bool last) {
    struct failure failure = {0};
    struct simulation simulation = {0};
    struct figures figures = {0};
    char *bytes = settings_read_file(source.path, &source.size, &failure);
    source.bytes = bytes;
    struct settings *settings = bytes ? settings_create(&source, &failure) : NULL;
    if (!settings || !simulation_prepare(&simulation, settings, comm, &failure) ||
        !simulation_start(&simulation, &failure) || !measure(&simulation, last, &figures, &failure))
        fatal(failure.kind, "%s", failure.message);
    simulation_free(&simulation);
    settings_destroy(settings);
    free(bytes);
    return figures;
}

static void print_means(struct figures figures) {
    int rank, ranks;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    MPI_Allreduce(MPI_IN_PLACE, &figures, sizeof figures / sizeof(double), MPI_DOUBLE, MPI_SUM,
                  MPI_COMM_WORLD);
    if (rank != 0) return;
    printf("%.0f %.6g %.6g", figures.blocks / ranks, figures.updates / ranks, figures.seconds / ranks);
    for (int phase = 0; phase < PHASE_COUNT; phase++) printf(" %.4g", figures.phases[phase] / ranks);
    printf("\n");
}

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    bursts_create();
    memory_keep_freed();
    long passes = argc > 3 ? strtol(argv[1], NULL, 10) : 0;
    if (passes < 1) fatal(FAILURE_INPUT, "usage: steps PASSES together|apart RUN.ini [section.key=value...]");
    int rank;
    MPI_Comm comm;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_split(MPI_COMM_WORLD, strcmp(argv[2], "apart") == 0 ? rank : 0, rank, &comm);

    struct settings_source source = {
        .path = argv[3], .override_count = argc - 4, .overrides = (const char *const *)argv + 4};
    struct figures figures = {0};
    for (long pass = 0; pass < passes; pass++) figures = run_pass(source, comm, pass == passes - 1);
    print_means(figures);
    bursts_free();
    MPI_Comm_free(&comm);
    MPI_Finalize();
    return 0;
}
