/* The sequence of checkpoints in a folder: adding one, keeping a few, and finding the newest whole one. */
#include "io/folder/state.h"

#include "amr/mesh/tree/morton.h"
#include "amr/support/memory.h"
#include "io/folder/journal.h"
#include "io/support/file.h"
#include "io/support/text.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Names in the checkpoint's integers, and so part of its format. */
#define SNAPSHOTS "output.snapshots"
#define CHECKPOINTS "output.checkpoints"
#define EXTRACT "output.extract."

/* In rising order. */
static bool list_numbers(const struct output *output, struct key_set *numbers, struct failure *failure) {
    struct names present = {0};
    bool listed = names_list_folder(&present, output->folder, failure);
    for (size_t i = 0; i < present.count; i++) {
        int64_t number = names_number(CHECKPOINT_FAMILY, present.items[i]);
        if (number >= 0) key_set_add(numbers, (uint64_t)number);
    }
    names_free(&present);
    key_set_sort(numbers);
    return listed;
}

/* Collective. Takes the last of rank 0's numbers, and returns its path or NULL. */
static char *take_newest(const struct output *output, struct key_set *numbers) {
    int64_t number = numbers->count > 0 ? (int64_t)numbers->items[--numbers->count] : -1;
    MPI_Bcast(&number, 1, MPI_INT64_T, 0, output->comm);
    return number < 0 ? NULL : names_member_path(output->folder, CHECKPOINT_FAMILY, number);
}

static bool open_newest_whole(const struct output *output, struct key_set *numbers,
                              struct checkpoint *checkpoint, struct failure *failure) {
    char *path = take_newest(output, numbers);
    if (!path) return true;
    struct failure newest = {0};
    while (path) {
        struct failure refusal = {0};
        bool opened = checkpoint_open(checkpoint, path, output->comm, &refusal);
        free(path);
        if (opened) return true;
        if (!checkpoint->damaged) return failure_set(failure, refusal.kind, "%s", refusal.message);
        if (newest.kind == FAILURE_NONE) newest = refusal;
        path = take_newest(output, numbers);
        if (path && output->rank == 0) {
            fprintf(output->log, "Falling back to %s: %s\n", path, refusal.message);
            fflush(output->log);
        }
    }
    return failure_set(failure, FAILURE_INPUT,
                       "%s No whole checkpoint is left in %s; to start again, leave out --resume.",
                       newest.message, output->folder);
}

bool output_find_checkpoint(struct output *output, struct checkpoint *checkpoint, struct failure *failure) {
    *checkpoint = (struct checkpoint){0};
    struct key_set numbers = {0};
    if (output->rank == 0 && file_exists(output->folder) && journal_finish(output->folder, failure))
        list_numbers(output, &numbers, failure);
    bool found =
        failure_agree(failure, output->comm) && open_newest_whole(output, &numbers, checkpoint, failure);
    key_set_free(&numbers);
    return found;
}

void output_restore_progress(struct output *output, const struct checkpoint *from) {
    struct progress *progress = &output->progress;
    progress->stamp = from->stamp;
    values_get_integer(&from->values, SNAPSHOTS, &progress->snapshots);
    values_get_integer(&from->values, CHECKPOINTS, &progress->checkpoints);
    const struct value_list *integers = &from->values.integers;
    for (size_t i = 0; i < integers->count; i++)
        if (text_starts_with(integers->items[i].name, EXTRACT))
            values_set_integer(&progress->extracts, integers->items[i].name + strlen(EXTRACT),
                               integers->items[i].integer);

    /* --resume goes by the names, so the next must sort after this one even if it was renamed. */
    int64_t named = names_number(CHECKPOINT_FAMILY, file_name(from->path));
    if (named >= 0) progress->checkpoints = named + 1;
    output->last_checkpoint = memory_copy_text(from->path);
}

static void delete_oldest(const struct output *output, struct failure *failure) {
    struct key_set numbers = {0};
    bool going = list_numbers(output, &numbers, failure);
    for (size_t i = 0; going && i + (size_t)output->options.keep < numbers.count; i++) {
        char *path = names_member_path(output->folder, CHECKPOINT_FAMILY, (int64_t)numbers.items[i]);
        if ((int64_t)numbers.items[i] < output->progress.checkpoints - 1) going = file_remove(path, failure);
        free(path);
    }
    key_set_free(&numbers);
}

bool output_checkpoint(struct output *output, const struct mesh *mesh, struct stamp stamp,
                       const struct values *values, struct failure *failure) {
    if (output->options.keep == 0) return true;
    /* A run that resumes from here will not write these rows again. The other files are on disk already. */
    if (output->rank == 0 && fsync(fileno(output->history)) != 0)
        file_failed(failure, "write", output->history_path);
    if (!failure_agree(failure, output->comm)) return false;

    /* A second checkpoint of one step replaces the first, so that those kept are all different. */
    int64_t number = output->progress.checkpoints - (stamp.step == output->checkpoint_step);
    struct values all = values_copy(values);
    values_set_integer(&all, SNAPSHOTS, output->progress.snapshots);
    values_set_integer(&all, CHECKPOINTS, number + 1);
    const struct value_list *extracts = &output->progress.extracts.integers;
    for (size_t i = 0; i < extracts->count; i++) {
        char *name = text_format(EXTRACT "%s", extracts->items[i].name);
        values_set_integer(&all, name, extracts->items[i].integer);
        free(name);
    }
    char *path = names_member_path(output->folder, CHECKPOINT_FAMILY, number);
    bool written = checkpoint_write(path, mesh, output->options.content.settings, stamp, &all, failure);
    values_free(&all);
    if (!written) {
        free(path);
        return false;
    }
    free(output->last_checkpoint);
    output->last_checkpoint = path;
    output->progress.checkpoints = number + 1;
    output->checkpoint_step = stamp.step;
    if (output->rank == 0) delete_oldest(output, failure);
    return failure_agree(failure, output->comm);
}

const char *output_last_checkpoint(const struct output *output) { return output->last_checkpoint; }
