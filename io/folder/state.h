/* What the parts of io/output.h share. */
#ifndef FVAMR_IO_FOLDER_STATE_H
#define FVAMR_IO_FOLDER_STATE_H

#include "io/folder/lock.h"
#include "io/folder/series.h"
#include "io/folder/tidy.h"
#include "io/output.h"

/* The places in `families`; one for each image follows, and then those of the extracts. */
enum { FAMILY_SNAPSHOTS, FAMILY_PROFILES, FAMILY_IMAGES };

struct output {
    MPI_Comm comm;
    int rank;
    char *folder, *history_path, *stop_path;
    FILE *log;
    struct output_options options;
    struct names families;
    struct progress progress;
    int64_t latest_snapshot; /* its number */
    char *last_checkpoint;
    int64_t checkpoint_step; /* of the last one that this launch wrote, or -1 */

    /* On rank 0 only. */
    struct lock lock;
    FILE *history;
    struct series series;
};

/* Not collective. Takes up the numbering where a checkpoint left it. */
void output_restore_progress(struct output *output, const struct checkpoint *from);

#endif
