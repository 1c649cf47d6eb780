#include "src/driver/environment/launcher.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Or -1, if the variable is not a count. */
static long number_in(const char *variable) {
    const char *text = getenv(variable);
    char *end;
    long number = text ? strtol(text, &end, 10) : -1;
    return text && end > text && *end == '\0' && number >= 0 ? number : -1;
}

/* A batch script and salloc's shell have the job's variables too, but no step, or one with a reserved number.
 * The shell of `srun --pty` is a step, in which only the first task runs what is typed. */
static bool is_task_of_srun(void) {
    const long first_reserved = 0xfffffff0;
    long step = number_in(getenv("SLURM_STEP_ID") ? "SLURM_STEP_ID" : "SLURM_STEPID");
    if (number_in("SLURM_PROCID") > 0) return true;
    if (getenv("SLURM_PTY_PORT") && (isatty(STDIN_FILENO) || isatty(STDERR_FILENO))) return false;
    return step >= 0 ? step < first_reserved : !getenv("SLURM_STEP_ID") && getenv("SLURM_STEP_NUM_TASKS");
}

/* The variable by which the launcher tells of several tasks, or NULL. Launchers nest, as when mpirun starts
 * its daemons through srun, and then the first in this list is the inner one. */
static const char *find_evidence(void) {
    static const char *const sizes[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE",
                                        "SLURM_STEP_NUM_TASKS", "SLURM_NTASKS"};
    static const char *const places[] = {"PMIX_RANK",   "PMI_RANK",    "PMI_ID",
                                         "PALS_RANKID", "ALPS_APP_PE", "SLURM_PROCID"};
    static const char *const sizes_on_node[] = {"MPI_LOCALNRANKS", "PALS_LOCAL_SIZE"};
    for (size_t i = 0; i < sizeof sizes_on_node / sizeof *sizes_on_node; i++)
        if (number_in(sizes_on_node[i]) > 1 && !getenv("OMPI_COMM_WORLD_SIZE") && !getenv("PMI_SIZE"))
            return sizes_on_node[i];
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        bool applies = strncmp(sizes[i], "SLURM", 5) != 0 || is_task_of_srun();
        if (applies && number_in(sizes[i]) > 0) return number_in(sizes[i]) > 1 ? sizes[i] : NULL;
    }
    for (size_t i = 0; i < sizeof places / sizeof *places; i++)
        if (number_in(places[i]) > 0) return places[i];
    return NULL;
}

static bool wants_one_rank(void) {
    const char *wish = getenv("FVAMR_ONE_RANK");
    return wish && *wish && strcmp(wish, "0") != 0;
}

/* Without a launcher, Open MPI would start a daemon that only MPI_Comm_spawn needs, and Ctrl-C kills. With no
 * daemon, all such runs would share one scratch folder, which each removes under the others as it ends. */
void launcher_prepare(void) {
    if (getenv("PMIX_RANK") || getenv("PMI_RANK")) return;
    const char *scratch = getenv("TMPDIR");
    char folder[4096];
    snprintf(folder, sizeof folder, "%s/ompi.fvamr.%ld.%ld", scratch && *scratch ? scratch : "/tmp",
             (long)getuid(), (long)getpid());
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_orte_top_session_dir", folder, 0);
#ifdef OPEN_MPI
    /* In a step of Slurm's, Open MPI 4 insists on a PMI even for one rank. */
    if (wants_one_rank() || !find_evidence()) {
        unsetenv("SLURM_STEP_ID");
        unsetenv("SLURM_STEPID");
        unsetenv("SLURM_STEP_NUM_TASKS");
    }
#endif
}

bool launcher_check(int ranks, struct failure *failure) {
    const char *variable = ranks == 1 && !wants_one_rank() ? find_evidence() : NULL;
    if (!variable) return true;
    char library[MPI_MAX_LIBRARY_VERSION_STRING];
    int length;
    MPI_Get_library_version(library, &length);
    for (char *tab = strchr(library, '\t'); tab; tab = strchr(tab, '\t')) *tab = ' ';
    return failure_set(failure, FAILURE_INPUT,
                       "the launcher started several tasks (%s=%s), but MPI sees only one rank, so they "
                       "would be separate runs that overwrite each other. Launch with the mpirun of the MPI "
                       "that fvamr was built with (%.*s), or with srun --mpi=pmix or --mpi=pmi2, whichever "
                       "that MPI supports. If each task is meant to be a run on one rank, set "
                       "FVAMR_ONE_RANK=1.",
                       variable, getenv(variable), (int)strcspn(library, ",\n"), library);
}
