#include "io/support/text.h"

#include "amr/support/memory.h"

#include <float.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

__attribute__((format(printf, 2, 0))) static void add_list(struct text *text, const char *format,
                                                           va_list arguments) {
    va_list again;
    va_copy(again, arguments);
    size_t room = text->capacity - text->length;
    int added = vsnprintf(room ? text->bytes + text->length : NULL, room, format, arguments);
    if (added < 0) memory_exhausted();
    if ((size_t)added >= room) {
        text->bytes = memory_grow(text->bytes, text->length + (size_t)added, &text->capacity, 1);
        vsnprintf(text->bytes + text->length, text->capacity - text->length, format, again);
    }
    va_end(again);
    text->length += (size_t)added;
}

void text_add(struct text *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    add_list(text, format, arguments);
    va_end(arguments);
}

char *text_format(const char *format, ...) {
    struct text text = {0};
    va_list arguments;
    va_start(arguments, format);
    add_list(&text, format, arguments);
    va_end(arguments);
    return text.bytes;
}

void text_add_real(struct text *text, double value) {
    char digits[32];
    for (int precision = DBL_DIG; precision <= DBL_DECIMAL_DIG; precision++) {
        snprintf(digits, sizeof digits, "%.*g", precision, value);
        if (strtod(digits, NULL) == value) break;
    }
    text_add(text, "%s", digits);
}

void text_add_csv(struct text *text, const char *field) {
    const char *quote = strpbrk(field, ",\"\r\n") ? "\"" : "";
    text_add(text, "%s", quote);
    for (const char *next = field; *next; next++) text_add(text, "%s%c", *next == '"' ? "\"" : "", *next);
    text_add(text, "%s", quote);
}

void text_add_shell(struct text *text, const char *word) {
    const char *quote = strpbrk(word, " \t\n!\"#$&'()*;<>?[\\]^`{|}~") ? "'" : "";
    text_add(text, "%s", quote);
    for (const char *next = word; *next; next++) text_add(text, "%s%c", *next == '\'' ? "'\\'" : "", *next);
    text_add(text, "%s", quote);
}

bool text_starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

bool text_ends_with(const char *text, const char *ending) {
    size_t length = strlen(text), tail = strlen(ending);
    return length >= tail && strcmp(text + length - tail, ending) == 0;
}
