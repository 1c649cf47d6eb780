/* steps PASSES run|step|folded RUN.ini [section.key=value...] runs the solver under SimGrid, with no files.
 * It prints the figures of the last pass: blocks, cell updates per rank, simulated seconds, the traffic, and
 * the seconds of each phase, as means over the ranks. The first root step is left out, since it pays for the
 * first touch of memory.
 *
 * A pass is the whole `run`, or on a uniform mesh the next `step`. So it is when `folded`, but then all ranks
 * keep their blocks in the same memory. That is right only if each has the same flow in as many blocks. */
#include "amr/support/memory.h"
#include "src/simulation/simulation.h"
#include "tools/scaling/bursts.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct figures {
    double blocks, updates, seconds, phases[PHASE_COUNT];
    struct traffic traffic; /* in a root step */
};

struct trial {
    struct settings *settings;
    struct simulation simulation;
    struct failure failure;
    char *bytes;
};

static void require(const struct trial *trial, bool success) {
    if (!success) fatal(trial->failure.kind, "%s", trial->failure.message);
}

static void step(struct trial *trial) {
    require(trial, simulation_step(&trial->simulation, trial->settings->time.end, &trial->failure));
    simulation_update_totals(&trial->simulation);
}

/* The ranks share one process, so the first can stock the pools of all. */
static void fold(struct mesh *mesh) {
    size_t count = (size_t)(tree_count(&mesh->tree, 0) / mesh->ranks);
    double **items = memory_zeroed(count, sizeof *items);
    for (size_t i = 0; mesh->rank == 0 && i < count; i++) items[i] = pool_take(&mesh->pool);
    MPI_Bcast(items, (int)(count * sizeof *items), MPI_BYTE, 0, mesh->comm);
    while (count > 0) pool_give_back(&mesh->pool, items[--count]);
    free(items);
}

static struct ranks own_node(void) {
    enum { CORES = 32 }; /* as in cluster.xml */
    int rank, ranks;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    int first = rank / CORES * CORES;
    return (struct ranks){first, first + CORES < ranks ? first + CORES : ranks};
}

static void begin_trial(struct trial *trial, struct settings_source source, bool folded) {
    *trial = (struct trial){0};
    source.bytes = trial->bytes = settings_read_file(source.path, &source.size, &trial->failure);
    require(trial, trial->bytes != NULL);
    trial->settings = settings_create(&source, &trial->failure);
    require(trial, trial->settings != NULL);
    require(trial, simulation_prepare(&trial->simulation, trial->settings, MPI_COMM_WORLD, own_node(),
                                      &trial->failure));
    if (folded) fold(&trial->simulation.mesh);
    require(trial, simulation_start(&trial->simulation, &trial->failure));
    step(trial);
}

static void end_trial(struct trial *trial) {
    simulation_free(&trial->simulation);
    settings_destroy(trial->settings);
    free(trial->bytes);
}

static struct figures time_pass(struct trial *trial, bool whole_run, bool last) {
    const struct mesh *mesh = &trial->simulation.mesh;
    const struct progress *progress = stepper_progress(trial->simulation.stepper);
    const struct work_counters *after = stepper_counters(trial->simulation.stepper), before = *after;
    bursts_begin(last);
    const int64_t first_step = progress->steps;
    double start = MPI_Wtime();
    do step(trial);
    while (whole_run && progress->time < trial->settings->time.end &&
           progress->steps < trial->settings->time.max_steps);

    struct figures figures = {.updates = (double)(after->cell_updates - before.cell_updates) / mesh->ranks,
                              .seconds = MPI_Wtime() - start};
    const struct traffic all = *bursts_traffic();
    const double steps = (double)(progress->steps - first_step);
    figures.traffic = (struct traffic){all.messages / steps, all.bytes / steps, all.collectives / steps};
    if (!bursts_end()) fatal(FAILURE_INPUT, "the passes differ in their calls to MPI");
    for (int phase = 0; phase < PHASE_COUNT; phase++)
        figures.phases[phase] = after->seconds[phase] - before.seconds[phase];
    figures.blocks = (double)tree_total(&mesh->tree);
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
    printf(" %.6g %.6g %.6g", figures.traffic.messages / ranks, figures.traffic.bytes / ranks,
           figures.traffic.collectives / ranks);
    for (int phase = 0; phase < PHASE_COUNT; phase++) printf(" %.4g", figures.phases[phase] / ranks);
    printf("\n");
}

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    bursts_create();
    memory_keep_freed();
    long passes = argc > 3 ? strtol(argv[1], NULL, 10) : 0;
    if (passes < 1)
        fatal(FAILURE_INPUT, "usage: steps PASSES run|step|folded RUN.ini [section.key=value...]");
    bool whole_run = strcmp(argv[2], "run") == 0, folded = strcmp(argv[2], "folded") == 0;
    struct settings_source source = {
        .path = argv[3], .override_count = argc - 4, .overrides = (const char *const *)argv + 4};

    struct trial trial;
    struct figures figures = {0};
    for (long pass = 1; pass <= passes; pass++) {
        if (whole_run || pass == 1) begin_trial(&trial, source, folded);
        figures = time_pass(&trial, whole_run, pass == passes);
        if (whole_run || pass == passes) end_trial(&trial);
    }
    print_means(figures);
    bursts_free();
    MPI_Finalize();
    return 0;
}
