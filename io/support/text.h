/* Text that grows as it is written. */
#ifndef FVAMR_IO_SUPPORT_TEXT_H
#define FVAMR_IO_SUPPORT_TEXT_H

#include <stdbool.h>
#include <stddef.h>

/* Starts zeroed. Once anything is added, `bytes` ends in a NUL, and the owner frees it. */
struct text {
    char *bytes;
    size_t length, capacity;
};

__attribute__((format(printf, 2, 3))) void text_add(struct text *text, const char *format, ...);

/* In few digits, but enough to read back the same bits. */
void text_add_real(struct text *text, double value);

/* As one field of a CSV file, quoted if need be. */
void text_add_csv(struct text *text, const char *field);

/* As one word of a shell's command, quoted if need be. */
void text_add_shell(struct text *text, const char *word);

/* The caller frees the result. */
__attribute__((format(printf, 1, 2))) char *text_format(const char *format, ...);

bool text_starts_with(const char *text, const char *start);
bool text_ends_with(const char *text, const char *ending);

#endif
