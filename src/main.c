#include "amr/support/memory.h"
#include "src/driver/environment/launcher.h"
#include "src/driver/environment/stop_signals.h"
#include "src/driver/launch.h"

#include <stdio.h>

/* Such as a failed allocation inside MPI, which would otherwise end the job with a status of its own. */
static void on_mpi_error(MPI_Comm *comm, int *code, ...) {
    char cause[MPI_MAX_ERROR_STRING];
    int length;
    (void)comm;
    MPI_Error_string(*code, cause, &length);
    fatal(FAILURE_RESOURCE,
          "MPI failed: %s. Check the nodes' memory and network; --resume continues from the last checkpoint.",
          cause);
}

static void start_mpi(int *argc, char ***argv) {
    launcher_prepare();
    MPI_Init(argc, argv);
    memory_keep_freed();
    MPI_Errhandler handler;
    MPI_Comm_create_errhandler(on_mpi_error, &handler);
    MPI_Comm_set_errhandler(MPI_COMM_WORLD, handler);
    MPI_Errhandler_free(&handler);
}

int main(int argc, char **argv) {
    stop_signals_listen();
    start_mpi(&argc, &argv);
    int rank;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);

    struct failure failure = {0};
    struct command_line line;
    if (command_line_parse(&line, argc, argv, &failure)) {
        if (line.command == COMMAND_RUN || line.command == COMMAND_CHECK)
            launch(&line, MPI_COMM_WORLD, &failure);
        else if (rank == 0)
            command_line_answer(&line, stdout);
        command_line_free(&line);
    }

    fflush(stdout);
    if (failure.kind && rank == 0) fprintf(stderr, "fvamr: error: %s\n", failure.message);
    MPI_Finalize();
    return (int)failure.kind;
}
