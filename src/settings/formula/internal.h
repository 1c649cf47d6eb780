/* What the files of this folder share. */
#ifndef FVAMR_SETTINGS_FORMULA_INTERNAL_H
#define FVAMR_SETTINGS_FORMULA_INTERNAL_H

#include "src/settings/formula/program.h"
#include "src/settings/formula/scope.h"
#include "src/settings/spelling.h"

struct name {
    char text[FORMULA_MAX_NAME_LENGTH + 1];
    enum formula_owner owner;
    int node; /* -1 until it has a value */
    unsigned uses;
};

struct formula {
    int node;
    unsigned uses; /* by its text, which may be more than its node does */
    const struct formula_group *alone;
    struct formula *next;
};

struct formula_group {
    struct formula_scope *scope;
    struct node_list members;
    unsigned uses;
    struct group_parts *parts;
    struct formula_group *next;
};

void formula_group_destroy(struct formula_group *group);

struct formula_scope {
    struct graph graph;
    struct name *names;
    size_t name_count, name_capacity;
    int dimensions; /* 0 until the cells are known */
    struct formula *formulas;
    struct formula_group *groups;
};

/* The name as a formula of that owner sees it, or NULL. */
struct name *formula_scope_find(const struct formula_scope *scope, const char *name,
                                enum formula_owner owner);

/* Fills in the node and the uses of a zeroed formula. */
bool formula_parse(struct formula_scope *scope, const char *text, enum formula_owner owner,
                   struct formula *formula, struct formula_error *error);

/* Returns false. */
__attribute__((format(printf, 2, 3))) bool formula_refuse(struct formula_error *error, const char *format,
                                                          ...);

enum token_kind { TOKEN_END, TOKEN_NUMBER, TOKEN_NAME, TOKEN_SIGN };

struct token {
    enum token_kind kind;
    const char *start, *end;
    char text[FORMULA_MAX_NAME_LENGTH + 2]; /* cut short if it is too long for a name; "^" for "**" */
    double number;
};

/* The token at or after `from`. Whatever is neither a number nor a name is a sign. */
struct token token_read(const char *from);

struct function {
    const char *name;
    int arity; /* 0 for any number above zero */

    /* Makes the node of a call, from `operation` or `callee` if it needs them. */
    int (*build)(struct graph *graph, const struct function *function, struct node_list arguments);
    int operation; /* or the axis of a derivative */
    struct callee callee;
};

/* The index-th function, or NULL past the last. */
const struct function *function_at(int index);
const struct function *function_find(const char *name);
bool function_is_derivative(const struct function *function);

#endif
