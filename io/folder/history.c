#include "io/folder/history.h"

#include "amr/support/memory.h"
#include "io/folder/names.h"
#include "io/support/file.h"
#include "io/support/text.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

struct lines {
    FILE *stream; /* NULL for a file that could not be opened */
    char *line;
    size_t capacity;
};

/* A kill can leave a line without its end, and a crash of the machine one with NULs in it. */
static bool next_whole_line(struct lines *lines) {
    if (!lines->stream) return false;
    ssize_t length = getline(&lines->line, &lines->capacity, lines->stream);
    return length > 0 && lines->line[length - 1] == '\n' && strlen(lines->line) == (size_t)length;
}

static bool next_kept_row(struct lines *lines, int64_t last_step) {
    return next_whole_line(lines) && isdigit((unsigned char)lines->line[0]) &&
           strtoll(lines->line, NULL, 10) <= last_step;
}

static void close_lines(struct lines *lines) {
    if (lines->stream) fclose(lines->stream);
    free(lines->line);
}

/* The fields keep their quotes. */
static struct names split(const char *line) {
    struct names fields = {0};
    bool quoted = false;
    for (const char *start = line, *next = line; *next; next++) {
        if (*next == '"') quoted = !quoted;
        if (quoted || (*next != ',' && *next != '\n')) continue;
        names_add(&fields, text_format("%.*s", (int)(next - start), start));
        start = next + 1;
    }
    return fields;
}

char *history_header(const char *const *columns, int count) {
    struct text text = {0};
    for (int column = 0; column < count; column++) {
        if (column > 0) text_add(&text, ",");
        text_add_csv(&text, columns[column]);
    }
    text_add(&text, "\n");
    return text.bytes;
}

bool history_would_change(const char *path, const char *header, int64_t last_step) {
    struct lines lines = {.stream = fopen(path, "re")};
    if (!lines.stream) return errno != ENOENT;
    bool same = next_whole_line(&lines) && (!header || strcmp(lines.line, header) == 0);
    while (same) {
        int next = getc(lines.stream);
        if (next == EOF) break;
        ungetc(next, lines.stream);
        same = next_kept_row(&lines, last_step);
    }
    close_lines(&lines);
    return !same;
}

/* Where each new column is among the old, or SIZE_MAX. The caller frees it. */
static size_t *match_columns(const struct names *columns, const char *old_header) {
    struct names old = split(old_header);
    size_t *sources = memory_zeroed(columns->count, sizeof *sources);
    for (size_t column = 0; column < columns->count; column++) {
        sources[column] = SIZE_MAX;
        for (size_t i = 0; i < old.count && sources[column] == SIZE_MAX; i++)
            if (strcmp(old.items[i], columns->items[column]) == 0) {
                sources[column] = i;
                old.items[i][0] = '\0'; /* so that repeated names pair off in order */
            }
    }
    names_free(&old);
    return sources;
}

static void copy_rows(struct lines *lines, const char *header, int64_t last_step, FILE *stream) {
    struct names columns = split(header);
    size_t *sources = match_columns(&columns, lines->line);
    while (next_kept_row(lines, last_step)) {
        struct names fields = split(lines->line);
        for (size_t column = 0; column < columns.count; column++)
            fprintf(stream, "%s%c", sources[column] < fields.count ? fields.items[sources[column]] : "nan",
                    column + 1 < columns.count ? ',' : '\n');
        names_free(&fields);
    }
    free(sources);
    names_free(&columns);
}

bool history_rewrite(const char *path, const char *header, int64_t last_step, struct failure *failure) {
    struct lines lines = {.stream = fopen(path, "re")};
    if (!lines.stream && errno != ENOENT) return file_failed(failure, "read", path);
    FILE *stream = file_begin(path, failure);
    if (stream) {
        fputs(header, stream);
        if (next_whole_line(&lines)) copy_rows(&lines, header, last_step, stream);
        if (lines.stream && ferror(lines.stream)) file_failed(failure, "read", path);
    }
    bool rewritten = stream && file_finish(stream, path, failure);
    close_lines(&lines);
    return rewritten;
}

bool history_append(FILE *stream, const double *row, int count) {
    struct text text = {0};
    for (int column = 0; column < count; column++) {
        text_add_real(&text, row[column]);
        text_add(&text, "%c", column + 1 < count ? ',' : '\n');
    }
    bool written = fwrite(text.bytes, 1, text.length, stream) == text.length && fflush(stream) == 0;
    free(text.bytes);
    return written;
}
