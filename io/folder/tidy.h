/* Brings a folder to the state in which a run starts or continues, and loses nothing on the way. If it is
 * killed, tidying again gives the same state. Not collective. */
#ifndef FVAMR_IO_FOLDER_TIDY_H
#define FVAMR_IO_FOLDER_TIDY_H

#include "io/folder/names.h"
#include "io/support/stamp.h"
#include "io/support/values.h"

#include <stdio.h>

/* How far a run's files have come. */
struct progress {
    struct stamp stamp;
    int64_t snapshots;      /* on the schedule, and so the number of the next */
    int64_t checkpoints;    /* the number of the next */
    struct values extracts; /* likewise, by stem, also of those that the run no longer writes */
};

struct tidy_request {
    const char *folder;
    const struct names *families; /* of this launch; an extract's are given as STEM/FAMILY */
    const char *history_header, *settings;
    const char *run_file; /* may be NULL */
    bool overwrite;
    const char *checkpoint; /* the file in the folder that the run continues from, or NULL to clear it */
    struct progress progress;
    FILE *log;
};

bool tidy_folder(const struct tidy_request *request, struct failure *failure);

#endif
