#include "src/driver/environment/terminal.h"

#include "io/support/file.h"

#include <fcntl.h>
#include <mpi.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

enum { USUAL_COLUMNS = 80 };

static int columns_of(int descriptor) {
    struct winsize size = {0};
    if (!isatty(descriptor)) return 0;
    return ioctl(descriptor, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : USUAL_COLUMNS;
}

/* Open MPI gives each rank a pseudo-terminal wherever the output goes, so only mpirun's own output tells. Any
 * other parent, such as a script or the daemon on another node, counts as a log. */
static int columns_of_parent(void) {
    char path[64];
    snprintf(path, sizeof path, "/proc/%ld/fd/1", (long)getppid());
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISCHR(status.st_mode) || file_is_same(path, "/proc/self/fd/1"))
        return 0;
    int descriptor = open(path, O_WRONLY | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (descriptor < 0) return 0;
    int columns = columns_of(descriptor);
    close(descriptor);
    return columns;
}

int terminal_columns(void) {
    const char *kind = getenv("TERM");
    if (!isatty(STDOUT_FILENO) || (kind && strcmp(kind, "dumb") == 0)) return 0;
#if defined OMPI_MAJOR_VERSION && OMPI_MAJOR_VERSION >= 5
    if (getenv("OMPI_COMM_WORLD_SIZE")) return 0; /* its mpirun holds a line back until it ends */
#endif
    return getenv("OMPI_COMM_WORLD_SIZE") ? columns_of_parent() : columns_of(STDOUT_FILENO);
}
