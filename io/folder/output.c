/* Opening a folder, and the files that a run adds to it, but for checkpoints. */
#include "io/folder/state.h"

#include "amr/support/memory.h"
#include "io/folder/history.h"
#include "io/support/file.h"
#include "io/support/text.h"

#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

/* A folder that is missing or unwritable is no failure yet, since the run may have nothing to write. */
static void lock_if_possible(struct output *output, struct failure *failure) {
    struct failure attempt = {0};
    if (lock_take(&output->lock, output->folder, &attempt) == LOCK_BUSY) *failure = attempt;
}

struct output *output_open(MPI_Comm comm, const char *directory, FILE *log, struct failure *failure) {
    signal(SIGXFSZ, SIG_IGN); /* a write past the limit on file size then fails like any other */
    struct output *output = memory_zeroed(1, sizeof *output);
    *output = (struct output){.comm = comm, .log = log, .checkpoint_step = -1};
    MPI_Comm_rank(comm, &output->rank);
    output->folder = memory_copy_text(*directory ? directory : ".");
    output->history_path = file_join(output->folder, HISTORY_FILE);
    output->stop_path = file_join(output->folder, "STOP");
    if (output->rank == 0) lock_if_possible(output, failure);
    if (failure_agree(failure, comm)) return output;
    output_close(output);
    return NULL;
}

void output_close(struct output *output) {
    if (!output) return;
    if (output->history) fclose(output->history);
    lock_release(&output->lock);
    names_free(&output->families);
    values_free(&output->progress.extracts);
    free(output->series.entries);
    free(output->last_checkpoint);
    free(output->stop_path);
    free(output->history_path);
    free(output->folder);
    free(output);
}

char *output_earlier_summary(const struct output *output) {
    char *path = file_join(output->folder, SUMMARY_FILE), *text = file_read(path);
    free(path);
    return text;
}

bool output_stop_requested(struct output *output) {
    int requested = output->rank == 0 && file_exists(output->stop_path);
    if (requested) remove(output->stop_path);
    MPI_Bcast(&requested, 1, MPI_INT, 0, output->comm);
    return requested;
}

static char *image_family(const struct output *output, const char *field) {
    return text_format("%s_%s.png", output->options.name, field);
}

static char *extract_family(const struct output_extract *extract, const char *field) {
    return field ? text_format("%s.%s.png", extract->stem, field)
                 : text_format("%s%s", extract->stem, extract->ending);
}

static bool name_extracts(struct output *output, struct failure *failure) {
    const struct output_options *options = &output->options;
    for (const struct output_extract *extract = options->extracts;
         extract < options->extracts + options->extract_count; extract++)
        for (int i = -1; i < extract->image_count; i++) {
            char *family = extract_family(extract, i < 0 ? NULL : extract->images[i]);
            if (names_contain(&output->families, family))
                failure_set(failure, FAILURE_INPUT,
                            "output.name gives other files the name of %s. Choose another.", family);
            names_add(&output->families, text_format("%s/%s", extract->stem, family));
            free(family);
        }
    return !failure->kind;
}

static bool name_families(struct output *output, struct failure *failure) {
    const struct output_options *options = &output->options;
    names_add(&output->families, text_format("%s.hdf", options->name));
    names_add(&output->families, text_format("%s.csv", options->name));
    for (int i = 0; i < options->image_count; i++)
        names_add(&output->families, image_family(output, options->images[i]));
    for (size_t i = 0; i < output->families.count; i++)
        for (const char *next = output->families.items[i]; *next; next++)
            if (*next == '/' || (unsigned char)*next < ' ')
                return failure_set(failure, FAILURE_INPUT,
                                   "output.name and output.images go into file names, so they cannot hold a "
                                   "slash or a control character. Put the folder in output.directory.");
    return name_extracts(output, failure);
}

static bool claim_folder(struct output *output, struct failure *failure) {
    if (!file_make_folder(output->folder, failure)) return false;
    if (!output->lock.path && lock_take(&output->lock, output->folder, failure) != LOCK_TAKEN) return false;
    output->lock.remove = false;
    if (!output->lock.enforced)
        fprintf(output->log,
                "The file system of %s has no locks: take care that no other run writes there.\n",
                output->folder);
    return true;
}

/* The files of a folder have nothing to do with a checkpoint from elsewhere, so they all make way. */
static bool holds_checkpoint(const struct output *output) {
    if (!output->last_checkpoint) return false;
    char *beside = file_folder(output->last_checkpoint);
    bool holds = file_is_same(beside, output->folder);
    free(beside);
    return holds;
}

static bool prepare_folder(struct output *output, struct failure *failure) {
    const struct output_options *options = &output->options;
    if (!claim_folder(output, failure)) return false;
    char *header = history_header(options->columns, options->column_count);
    struct tidy_request request = {.folder = output->folder,
                                   .families = &output->families,
                                   .history_header = header,
                                   .settings = options->content.settings,
                                   .run_file = options->run_file,
                                   .overwrite = options->overwrite,
                                   .checkpoint = holds_checkpoint(output) ? output->last_checkpoint : NULL,
                                   .progress = output->progress,
                                   .log = output->log};
    bool tidied = tidy_folder(&request, failure);
    free(header);
    if (!tidied) return false;
    output->history = fopen(output->history_path, "ae");
    if (!output->history) return file_failed(failure, "write", output->history_path);
    return series_load(&output->series, output->folder, output->families.items[FAMILY_SNAPSHOTS],
                       output->folder, failure);
}

bool output_begin(struct output *output, const struct output_options *options, const struct checkpoint *from,
                  struct failure *failure) {
    output->options = *options;
    if (!name_families(output, failure)) return false;
    if (from && from->path) output_restore_progress(output, from);
    if (output->rank == 0) prepare_folder(output, failure);
    return failure_agree(failure, output->comm);
}

bool output_history(struct output *output, const double *row, struct failure *failure) {
    if (output->rank == 0 && !history_append(output->history, row, output->options.column_count))
        file_failed(failure, "write", output->history_path);
    return failure_agree(failure, output->comm);
}

bool output_snapshot(struct output *output, const struct mesh *mesh, struct stamp stamp, bool scheduled,
                     struct failure *failure) {
    const struct snapshot_content *content = &output->options.content;
    const char *family = output->families.items[FAMILY_SNAPSHOTS];
    int64_t number = output->progress.snapshots;
    char *path = names_member_path(output->folder, family, number);
    char *profile = names_member_path(output->folder, output->families.items[FAMILY_PROFILES], number);
    bool written = snapshot_write(path, mesh, content, stamp, failure) &&
                   (mesh->tree.grid.dimensions > 1 || snapshot_write_csv_1d(profile, mesh, content, failure));
    free(profile);
    free(path);
    if (!written) return false;

    output->progress.snapshots += scheduled;
    output->latest_snapshot = number;
    if (output->rank == 0) {
        series_put(&output->series, number, stamp.time);
        series_save(&output->series, output->folder, family, failure);
    }
    return failure_agree(failure, output->comm);
}

char *output_image_path(const struct output *output, const char *field) {
    char *family = image_family(output, field);
    char *path = names_member_path(output->folder, family, output->latest_snapshot);
    free(family);
    return path;
}

char *output_extract_path(const struct output *output, const struct output_extract *extract,
                          const char *field) {
    int64_t number = 0;
    values_get_integer(&output->progress.extracts, extract->stem, &number);
    char *family = extract_family(extract, field), *path = names_member_path(output->folder, family, number);
    free(family);
    return path;
}

void output_count_extract(struct output *output, const struct output_extract *extract) {
    int64_t number = 0;
    values_get_integer(&output->progress.extracts, extract->stem, &number);
    values_set_integer(&output->progress.extracts, extract->stem, number + 1);
}

/* A failed run has a summary too, so the failure that ended it must not count against this file. */
bool output_summary(struct output *output, const char *text, struct failure *failure) {
    struct failure own = {0};
    char *path = file_join(output->folder, SUMMARY_FILE);
    if (output->rank == 0) file_replace(path, text, &own);
    free(path);
    return failure_agree(&own, output->comm) || failure_set(failure, own.kind, "%s", own.message);
}
