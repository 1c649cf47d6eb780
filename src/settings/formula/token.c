#include "src/settings/formula/internal.h"

#include "io/ini/pieces.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"
#define LETTERS "abcdefghijklmnopqrstuvwxyz_"

/* With Fortran's exponent letter, as in 1d-5. */
static const char *read_number(const char *start, double *number) {
    const char *end = start + strspn(start, DIGITS);
    if (*end == '.') end += 1 + strspn(end + 1, DIGITS);
    const char *exponent = end;
    if (*end == 'e' || *end == 'd') {
        const char *digits = end + 1 + (end[1] == '+' || end[1] == '-');
        if (strspn(digits, DIGITS) > 0) end = digits + strspn(digits, DIGITS);
    }
    char *copy = text_trimmed(start, (size_t)(end - start));
    if (exponent < end) copy[exponent - start] = 'e';
    *number = strtod(copy, NULL);
    free(copy);
    return end;
}

static const char *read_sign(const char *start) {
    static const char *const pairs[] = {"**", "<=", ">=", "==", "!=", "&&", "||"};
    for (size_t i = 0; i < sizeof pairs / sizeof *pairs; i++)
        if (strncmp(start, pairs[i], 2) == 0) return start + 2;
    const char *end = start + 1;
    while ((unsigned char)*end >> 6 == 2) end++; /* the rest of a UTF-8 character */
    return end;
}

struct token token_read(const char *from) {
    const char *start = from + strspn(from, " ");
    struct token token = {.kind = TOKEN_END, .start = start, .end = start};
    if (!*start) return token;
    const char *first_digit = start + (*start == '.');
    if (*first_digit >= '0' && *first_digit <= '9') {
        token.kind = TOKEN_NUMBER;
        token.end = read_number(start, &token.number);
    } else if (strchr(LETTERS, *start)) {
        token.kind = TOKEN_NAME;
        token.end = start + strspn(start, LETTERS DIGITS);
    } else {
        token.kind = TOKEN_SIGN;
        token.end = read_sign(start);
    }
    snprintf(token.text, sizeof token.text, "%.*s", (int)(token.end - start), start);
    if (strcmp(token.text, "**") == 0) snprintf(token.text, sizeof token.text, "^");
    return token;
}

bool formula_mentions(const char *text, const char *name) {
    if (!strstr(text, name)) return false;
    for (struct token token = token_read(text); token.kind != TOKEN_END; token = token_read(token.end))
        if (token.kind == TOKEN_NAME && strcmp(token.text, name) == 0 && *token_read(token.end).text != '(')
            return true;
    return false;
}
