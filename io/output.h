/* A run's output folder: its lock, its numbering, and the order in which files reach the disk, which lets
 * a run that is killed at any instant resume to the same files. The calls come in this order:
 *
 *     output_open
 *     output_find_checkpoint, for --resume
 *     output_begin, which makes the first change to the folder
 *     for the initial state of a fresh start, and after each root step:
 *         output_history;  if due, output_snapshot and its images, extracts, and output_checkpoint
 *     output_checkpoint and, if the end is off the schedule, output_snapshot, in either order
 *     output_summary
 *     output_close
 *
 * A continued run repeats nothing of its checkpoint's step but files that are off the schedule.
 * Calls are collective unless they say otherwise, and false or NULL comes with a failure that all ranks
 * share. */
#ifndef FVAMR_IO_OUTPUT_H
#define FVAMR_IO_OUTPUT_H

#include "io/checkpoint.h"
#include "io/snapshot.h"

#include <stdio.h>

struct output;

/* A set of files with a schedule and numbers of its own: STEM_00000.h5, say, and STEM.density_00000.png. */
struct output_extract {
    const char *stem, *ending;
    int image_count;
    const char *const *images;
};

/* What this points to is borrowed until output_close. */
struct output_options {
    const char *name;
    const char *run_file; /* never lost, even if it is the folder's settings.ini; may be NULL */
    bool overwrite;       /* a fresh start deletes earlier files instead of moving them */
    int keep;             /* checkpoints; 0 writes none */

    int column_count;
    const char *const *columns; /* of history.csv; the first is the step */
    int image_count;
    const char *const *images; /* the fields that are drawn */
    int extract_count;
    const struct output_extract *extracts;

    struct snapshot_content content; /* its `settings` also go to settings.ini and into checkpoints */
};

/* Locks the folder if it exists. Rank 0 writes notices to `log`, a line each. */
struct output *output_open(MPI_Comm comm, const char *directory, FILE *log, struct failure *failure);

/* Not collective. Takes NULL. */
void output_close(struct output *output);

/* Opens the newest whole checkpoint, with a notice for each damaged one that it passes over. Succeeds with
 * a NULL path only if the folder has no checkpoints at all. */
bool output_find_checkpoint(struct output *output, struct checkpoint *checkpoint, struct failure *failure);

/* Not collective. The summary of the last launch, or NULL if it did not get that far. The caller frees it. */
char *output_earlier_summary(const struct output *output);

/* Creates the folder, sets aside the files that are later than `from` (all of them if it or its path is
 * NULL), cuts the history and series back, and writes settings.ini. */
bool output_begin(struct output *output, const struct output_options *options, const struct checkpoint *from,
                  struct failure *failure);

/* Appends rank 0's row, a value per column. Whole numbers are written as integers. */
bool output_history(struct output *output, const double *row, struct failure *failure);

/* Writes the next snapshot, its CSV in 1D, and the series. One that is not `scheduled` does not use up its
 * number, so the next replaces it. */
bool output_snapshot(struct output *output, const struct mesh *mesh, struct stamp stamp, bool scheduled,
                     struct failure *failure);

/* Not collective. Where the image that goes with the latest snapshot belongs. The caller frees it. */
char *output_image_path(const struct output *output, const char *field);

/* Neither is collective. Where an extract's next file or, given a field, its next image belongs, for the
 * caller to free. The second uses that number up; files that are off the schedule do not, so the next ones
 * replace them. */
char *output_extract_path(const struct output *output, const struct output_extract *extract,
                          const char *field);
void output_count_extract(struct output *output, const struct output_extract *extract);

/* Writes the next checkpoint, then deletes the oldest. It adds values whose names start with "output.". */
bool output_checkpoint(struct output *output, const struct mesh *mesh, struct stamp stamp,
                       const struct values *values, struct failure *failure);

/* Not collective. The checkpoint last written or continued from, or NULL. Borrowed until the next one. */
const char *output_last_checkpoint(const struct output *output);

/* Replaces summary.json with rank 0's text. */
bool output_summary(struct output *output, const char *text, struct failure *failure);

/* Whether there is a STOP file, which it removes. */
bool output_stop_requested(struct output *output);

#endif
