/* Compiling formulas, and the names that they may use. All text must have been through value_plain. */
#ifndef FVAMR_SETTINGS_FORMULA_SCOPE_H
#define FVAMR_SETTINGS_FORMULA_SCOPE_H

#include "src/settings/formula.h"

enum {
    FORMULA_MAX_LENGTH = 4000,
    FORMULA_MAX_DEPTH = 200,
    FORMULA_MAX_NAME_LENGTH = 64,
    FORMULA_MAX_DEFINITIONS = 1000,
};

/* The cause and its remedy. */
struct formula_error {
    char reason[1024];
};

/* A run file's own name hides a built-in one, except from built-in formulas. Neither can take a
 * reserved one. */
enum formula_owner { FORMULA_OWN, FORMULA_BUILT_IN, FORMULA_RESERVED };

/* Starts with x, y, z, t, r and pi, and owns every formula and group that is made from it. `kernels` is as
 * for arithmetic_of. */
struct formula_scope;
struct formula_scope *formula_scope_create(const char *kernels);
void formula_scope_destroy(struct formula_scope *scope);

/* Adds a name that has no value yet. It fails only for FORMULA_OWN, and the others may pass no `error`. */
bool formula_scope_declare(struct formula_scope *scope, const char *name, enum formula_owner owner,
                           struct formula_error *error);

/* Each gives a name that was declared for that owner its value. The tags, from FORMULA_FIRST_TAG up, pass
 * into the uses of every formula that holds the name. */
void formula_scope_define(struct formula_scope *scope, const char *name, enum formula_owner owner,
                          const struct formula *formula);
void formula_scope_set(struct formula_scope *scope, const char *name, enum formula_owner owner, double value,
                       unsigned tags);

/* Adds dx, dy and dz, and makes derivatives along unused axes zero. */
void formula_scope_add_cells(struct formula_scope *scope, int dimensions);

/* The value of a name that stands for a constant number. False leaves it alone. */
bool formula_scope_constant(const struct formula_scope *scope, const char *name, double *value);

/* NULL on failure. */
const struct formula *formula_compile(struct formula_scope *scope, const char *text, enum formula_owner owner,
                                      struct formula_error *error);

/* One variable of the state, which can have those signs. */
const struct formula *formula_of_state(struct formula_scope *scope, int variable, unsigned signs);

/* The potential of self-gravity, as that variable. */
const struct formula *formula_of_potential(struct formula_scope *scope, int variable);

/* The order of the block that a point lies in. */
const struct formula *formula_of_order(struct formula_scope *scope);

/* Whether the text itself holds the name, other than as a function's. */
bool formula_mentions(const char *text, const char *name);

/* Asking for the same members again costs no more memory. */
const struct formula_group *formula_group_create(struct formula_scope *scope,
                                                 const struct formula *const *members, int count);

#endif
