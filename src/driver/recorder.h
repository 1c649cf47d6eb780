/* Writes a simulation's history, snapshots, images, extracts and checkpoints into its output folder. Calls
 * are collective, and false comes with a failure that all ranks share. */
#ifndef FVAMR_DRIVER_RECORDER_H
#define FVAMR_DRIVER_RECORDER_H

#include "io/output.h"
#include "src/driver/history_row.h"
#include "src/settings/command_line.h"

/* It borrows the simulation and the output, and must not move once it has begun. */
struct recorder {
    struct simulation *simulation;
    struct output *output;
    struct output_options options;
    struct history_row row;
    char *settings_text;
    struct output_extract *extracts;
    const char *images[SETTINGS_MAX_FIELDS];

    /* What a snapshot is made from: the primitives, and then the derived fields that it holds. */
    const char *primitives[SETTINGS_MAX_FIELDS];
    int fields[SETTINGS_MAX_FIELDS];
    struct settings_formula derived[SETTINGS_MAX_FIELDS];

    /* While a file is written. */
    struct field_set *set;
    int drawn;
    double *exact;

    char *exact_names[PHYSICS_MAX_VARIABLES];

    bool beyond_precision[SETTINGS_MAX_FIELDS]; /* a warning has said so */
    int64_t snapshot_step, checkpoint_step;     /* of the latest, or -1 */
    double history_seconds, snapshot_seconds, checkpoint_seconds;
    double longest_checkpoint, longest_snapshot, longest_extract[SETTINGS_MAX_EXTRACTS]; /* in seconds */
};

/* Makes the first change to the folder. `from` has no path on a fresh start. */
bool recorder_begin(struct recorder *recorder, struct simulation *simulation, struct output *output,
                    const struct command_line *line, const struct checkpoint *from, struct failure *failure);

/* Takes the totals, and appends it. */
bool recorder_history(struct recorder *recorder, struct failure *failure);

/* These do nothing if the settings ask for none, or if this step has one already. */
bool recorder_snapshot(struct recorder *recorder, bool scheduled, struct failure *failure);
bool recorder_checkpoint(struct recorder *recorder, struct failure *failure);

/* The index-th slice, projection or profile of the settings. */
bool recorder_extract(struct recorder *recorder, int index, bool scheduled, struct failure *failure);

/* Not collective. Takes a zeroed one too. */
void recorder_free(struct recorder *recorder);

#endif
