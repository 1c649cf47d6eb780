#include "io/folder/tidy.h"

#include "amr/support/memory.h"
#include "io/folder/history.h"
#include "io/folder/journal.h"
#include "io/folder/series.h"
#include "io/support/file.h"
#include "io/support/text.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* Lists the families that runs have written here, which tells their files from anybody else's. */
#define FAMILIES_FILE ".fvamr-files"
#define PREVIOUS "previous."

struct plan {
    const struct tidy_request *request;
    struct names present, families;
    struct names leaving; /* moved, or deleted by --overwrite */
    struct names copied;  /* about to be changed in place */
    bool deleting;
    bool went_on;               /* an earlier launch did, from the checkpoint */
    char *subfolder, *previous; /* the name and path of previous.N, if one is needed */
    char *history, *settings, *summary, *families_file;
};

static bool is_of_snapshots(const char *family) { return text_ends_with(family, ".hdf"); }

static void add_missing(struct names *names, const struct names *more) {
    for (size_t i = 0; i < more->count; i++)
        if (!names_contain(names, more->items[i])) names_add(names, memory_copy_text(more->items[i]));
}

/* An extract's next number may hold files that are off its schedule. They are no later than the checkpoint,
 * unless the run went on from there. */
static int64_t first_later_extract(const struct plan *plan, const char *stem, int length) {
    int64_t next = 0;
    char *name = text_format("%.*s", length, stem);
    values_get_integer(&plan->request->progress.extracts, name, &next);
    free(name);
    return plan->request->checkpoint ? next + !plan->went_on : 0;
}

static bool is_member_from(const struct plan *plan, const char *name, int64_t first_snapshot) {
    for (size_t i = 0; i < plan->families.count; i++) {
        const char *family = plan->families.items[i], *slash = strchr(family, '/');
        const int64_t number = names_number(slash ? slash + 1 : family, name);
        if (number >= 0 &&
            number >= (slash ? first_later_extract(plan, family, (int)(slash - family)) : first_snapshot))
            return true;
    }
    return false;
}

/* A killed release that wrote through Open MPI also leaves FILE.data.RANK and FILE.metadata.RANK. */
static bool is_temporary(const char *name) {
    size_t length = strlen(name);
    while (length > 0 && isdigit((unsigned char)name[length - 1])) length--;
    char *stem = text_format("%.*s", (int)length, name);
    bool temporary = text_ends_with(name, FILE_TEMPORARY) || text_ends_with(stem, FILE_TEMPORARY ".data.") ||
                     text_ends_with(stem, FILE_TEMPORARY ".metadata.");
    free(stem);
    return temporary;
}

static bool remove_temporaries(const struct plan *plan, struct failure *failure) {
    bool removed = true;
    for (size_t i = 0; removed && i < plan->present.count; i++) {
        char *path = file_join(plan->request->folder, plan->present.items[i]);
        if (is_temporary(plan->present.items[i])) removed = file_remove(path, failure);
        free(path);
    }
    return removed;
}

/* The first snapshot number that is later than the checkpoint. The next number may hold a last snapshot of
 * the checkpoint's own moment, off the schedule, and the series' times tell. */
static int64_t first_later_snapshot(const struct plan *plan, struct failure *failure) {
    const struct tidy_request *request = plan->request;
    int64_t first = request->progress.snapshots;
    if (!request->checkpoint) return 0;
    bool listed = false, replaced = false;
    struct series series = {0};
    for (size_t i = 0; i < plan->families.count; i++) {
        const char *family = plan->families.items[i];
        if (!is_of_snapshots(family) ||
            !series_load(&series, request->folder, family, request->folder, failure))
            continue;
        for (size_t entry = 0; entry < series.count; entry++) {
            if (series.entries[entry].number != first) continue;
            listed = true;
            replaced |= series.entries[entry].time != request->progress.stamp.time;
        }
    }
    free(series.entries);
    return first + (listed && !replaced);
}

/* A checkpoint that was continued from under another name supersedes the one that has its number. */
static bool is_later_checkpoint(const struct tidy_request *request, const char *name) {
    int64_t number = names_number(CHECKPOINT_FAMILY, name);
    if (number < 0 || !request->checkpoint) return number >= 0;
    return number >= request->progress.checkpoints - 1 && strcmp(name, file_name(request->checkpoint)) != 0;
}

static void plan_numbered_files(struct plan *plan, int64_t first_snapshot) {
    for (size_t i = 0; i < plan->present.count; i++) {
        const char *name = plan->present.items[i];
        if (is_later_checkpoint(plan->request, name) || is_member_from(plan, name, first_snapshot))
            names_add(&plan->leaving, memory_copy_text(name));
    }
}

static void add_if_present(const struct plan *plan, struct names *names, const char *name) {
    if (names_contain(&plan->present, name)) names_add(names, memory_copy_text(name));
}

static bool settings_are_the_run_file(const struct plan *plan) {
    return plan->request->run_file && file_is_same(plan->request->run_file, plan->settings);
}

static bool run_file_would_change(const struct plan *plan) {
    if (!settings_are_the_run_file(plan)) return false;
    char *text = file_read(plan->settings);
    bool differs = !text || strcmp(text, plan->request->settings) != 0;
    free(text);
    return differs;
}

static void plan_fresh_start(struct plan *plan) {
    struct names lists = {0};
    for (size_t i = 0; i < plan->families.count; i++)
        if (is_of_snapshots(plan->families.items[i])) series_file_names(plan->families.items[i], &lists);
    for (size_t i = 0; i < lists.count; i++) add_if_present(plan, &plan->leaving, lists.items[i]);
    names_free(&lists);
    add_if_present(plan, &plan->leaving, HISTORY_FILE);
    add_if_present(plan, &plan->leaving, SUMMARY_FILE);

    /* The run file stays in its place until it is replaced, so that the same command works after a kill. */
    plan->deleting = plan->request->overwrite;
    if (!settings_are_the_run_file(plan))
        add_if_present(plan, &plan->leaving, SETTINGS_FILE);
    else if (run_file_would_change(plan) || (plan->leaving.count > 0 && !plan->deleting))
        add_if_present(plan, &plan->copied, SETTINGS_FILE);
}

static void plan_continuation(struct plan *plan) {
    const struct tidy_request *request = plan->request;
    if (history_would_change(plan->history, request->history_header, request->progress.stamp.step))
        add_if_present(plan, &plan->copied, HISTORY_FILE);
    if (plan->leaving.count + plan->copied.count == 0 && !run_file_would_change(plan)) return;
    add_if_present(plan, &plan->copied, SETTINGS_FILE);
    add_if_present(plan, &plan->leaving, SUMMARY_FILE);
}

static bool make_previous(struct plan *plan, struct failure *failure) {
    int64_t last = 0;
    for (size_t i = 0; i < plan->present.count; i++) {
        const char *name = plan->present.items[i];
        int64_t number = text_starts_with(name, PREVIOUS) ? strtoll(name + strlen(PREVIOUS), NULL, 10) : 0;
        if (number > last && number < INT64_MAX) last = number;
    }
    plan->subfolder = text_format(PREVIOUS "%" PRId64, last + 1);
    plan->previous = file_join(plan->request->folder, plan->subfolder);
    return file_make_folder(plan->previous, failure);
}

static void announce(const struct plan *plan) {
    const struct tidy_request *request = plan->request;
    const char *what = request->checkpoint ? "The files that this launch would replace" : "The earlier files";
    if (plan->leaving.count == 0 || plan->deleting)
        what = names_contain(&plan->copied, HISTORY_FILE) ? "The earlier history and settings"
                                                          : "The run file's contents";
    fprintf(request->log, "%s are now in %s/\n", what, plan->previous);
    fflush(request->log);
}

static bool set_aside(struct plan *plan, struct failure *failure) {
    const char *folder = plan->request->folder;
    bool needed = plan->copied.count > 0 || (plan->leaving.count > 0 && !plan->deleting);
    bool done = !needed || make_previous(plan, failure);
    for (size_t i = 0; done && i < plan->copied.count; i++) {
        char *from = file_join(folder, plan->copied.items[i]),
             *to = file_join(plan->previous, plan->copied.items[i]);
        done = file_copy(from, to, failure);
        free(from);
        free(to);
    }
    done = done && journal_move(folder, &plan->leaving, plan->deleting ? NULL : plan->subfolder, failure);
    if (done && needed) announce(plan);
    return done;
}

/* Each folder gets the list of the snapshots that it now holds. */
static bool divide_series(const struct plan *plan, struct failure *failure) {
    const char *folder = plan->request->folder, *holders[] = {plan->previous, folder};
    struct series series = {0};
    bool done = true;
    for (size_t i = 0; i < plan->families.count; i++)
        for (int holder = 0; done && holder < 2; holder++) {
            const char *family = plan->families.items[i];
            if (!is_of_snapshots(family) || !holders[holder]) continue;
            done = series_load(&series, folder, family, holders[holder], failure) &&
                   series_save(&series, holders[holder], family, failure);
        }
    free(series.entries);
    return done;
}

static bool carry_out(struct plan *plan, struct failure *failure) {
    const struct tidy_request *request = plan->request;
    if (!journal_finish(request->folder, failure) ||
        !names_list_folder(&plan->present, request->folder, failure) ||
        !names_load(&plan->families, plan->families_file, failure))
        return false;
    add_missing(&plan->families, request->families);
    if (!remove_temporaries(plan, failure)) return false;

    plan->went_on = history_would_change(plan->history, NULL, request->progress.stamp.step);
    plan_numbered_files(plan, first_later_snapshot(plan, failure));
    if (request->checkpoint)
        plan_continuation(plan);
    else
        plan_fresh_start(plan);
    if (failure->kind != FAILURE_NONE || !set_aside(plan, failure)) return false;

    /* A summary would go on saying that the run has ended. */
    if (request->checkpoint && !(file_remove(plan->summary, failure) && divide_series(plan, failure)))
        return false;
    bool history_is_ready = file_exists(plan->history) && !names_contain(&plan->copied, HISTORY_FILE);
    return names_save(request->checkpoint ? &plan->families : request->families, plan->families_file,
                      failure) &&
           (history_is_ready ||
            history_rewrite(plan->history, request->history_header, request->progress.stamp.step, failure)) &&
           file_replace(plan->settings, request->settings, failure);
}

bool tidy_folder(const struct tidy_request *request, struct failure *failure) {
    struct plan plan = {.request = request,
                        .history = file_join(request->folder, HISTORY_FILE),
                        .settings = file_join(request->folder, SETTINGS_FILE),
                        .summary = file_join(request->folder, SUMMARY_FILE),
                        .families_file = file_join(request->folder, FAMILIES_FILE)};
    bool done = carry_out(&plan, failure);
    struct names *lists[] = {&plan.present, &plan.families, &plan.leaving, &plan.copied};
    char *paths[] = {plan.subfolder, plan.previous, plan.history,
                     plan.settings,  plan.summary,  plan.families_file};
    for (size_t i = 0; i < sizeof lists / sizeof lists[0]; i++) names_free(lists[i]);
    for (size_t i = 0; i < sizeof paths / sizeof paths[0]; i++) free(paths[i]);
    return done;
}
