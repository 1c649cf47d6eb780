#include "src/settings/formula/internal.h"

#include "amr/support/memory.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool formula_refuse(struct formula_error *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->reason, sizeof error->reason, format, arguments);
    va_end(arguments);
    return false;
}

static void add_name(struct formula_scope *scope, const char *text, enum formula_owner owner, int node) {
    scope->names = memory_grow(scope->names, scope->name_count, &scope->name_capacity, sizeof *scope->names);
    struct name *name = &scope->names[scope->name_count++];
    *name = (struct name){.owner = owner, .node = node, .uses = node < 0 ? 0 : scope->graph.nodes[node].uses};
    snprintf(name->text, sizeof name->text, "%s", text);
}

struct formula_scope *formula_scope_create(const char *kernels) {
    struct formula_scope *scope = memory_zeroed(1, sizeof *scope);
    struct graph *graph = &scope->graph;
    graph->arithmetic = arithmetic_of(kernels);
    for (int axis = 0; axis < 3; axis++)
        add_name(scope, (char[]){"xyz"[axis], '\0'}, FORMULA_RESERVED,
                 graph_input(graph, NODE_POSITION, axis, FORMULA_ANY_SIGN));
    add_name(scope, "t", FORMULA_RESERVED, graph_input(graph, NODE_TIME, 0, FORMULA_ZERO | FORMULA_POSITIVE));
    add_name(scope, "r", FORMULA_RESERVED,
             formula_compile(scope, "sqrt(x^2 + y^2 + z^2)", FORMULA_BUILT_IN, NULL)->node);
    add_name(scope, "pi", FORMULA_RESERVED, graph_number(graph, M_PI));
    return scope;
}

void formula_scope_add_cells(struct formula_scope *scope, int dimensions) {
    scope->dimensions = dimensions;
    for (int axis = 0; axis < 3; axis++)
        add_name(scope, (char[]){'d', "xyz"[axis], '\0'}, FORMULA_BUILT_IN,
                 graph_input(&scope->graph, NODE_WIDTH, axis, FORMULA_POSITIVE));
}

void formula_scope_destroy(struct formula_scope *scope) {
    while (scope->formulas) {
        struct formula *formula = scope->formulas;
        scope->formulas = formula->next;
        free(formula);
    }
    while (scope->groups) {
        struct formula_group *group = scope->groups;
        scope->groups = group->next;
        formula_group_destroy(group);
    }
    graph_free(&scope->graph);
    free(scope->names);
    free(scope);
}

struct name *formula_scope_find(const struct formula_scope *scope, const char *name,
                                enum formula_owner owner) {
    struct name *found = NULL;
    for (size_t i = 0; i < scope->name_count; i++)
        if (strcmp(scope->names[i].text, name) == 0 &&
            (!found || (found->owner != owner && scope->names[i].owner == owner)))
            found = &scope->names[i];
    return found;
}

bool formula_scope_declare(struct formula_scope *scope, const char *name, enum formula_owner owner,
                           struct formula_error *error) {
    const struct token token = token_read(name);
    const struct name *taken = formula_scope_find(scope, name, FORMULA_RESERVED);
    if (owner == FORMULA_OWN && (token.kind != TOKEN_NAME || token.start != name || *token.end ||
                                 strlen(name) > FORMULA_MAX_NAME_LENGTH))
        return formula_refuse(error, "a name has up to %d of a-z, 0-9 and '_', and no digit first; rename it",
                              FORMULA_MAX_NAME_LENGTH);
    if (owner == FORMULA_OWN && taken && taken->owner == FORMULA_RESERVED)
        return formula_refuse(
            error, "clashes with the built-in name '%s' (letter case is ignored); rename it", name);
    add_name(scope, name, owner, -1);
    return true;
}

static void give_value(struct formula_scope *scope, const char *text, enum formula_owner owner, int node,
                       unsigned uses) {
    struct name *name = formula_scope_find(scope, text, owner);
    name->node = node;
    name->uses = uses;
}

void formula_scope_define(struct formula_scope *scope, const char *name, enum formula_owner owner,
                          const struct formula *formula) {
    give_value(scope, name, owner, formula->node, formula->uses);
}

void formula_scope_set(struct formula_scope *scope, const char *name, enum formula_owner owner, double value,
                       unsigned tags) {
    give_value(scope, name, owner, graph_number(&scope->graph, value), tags);
}

bool formula_scope_constant(const struct formula_scope *scope, const char *name, double *value) {
    const struct name *found = formula_scope_find(scope, name, FORMULA_OWN);
    if (!found || found->node < 0 || found->uses) return false;
    *value = scope->graph.nodes[found->node].number;
    return true;
}

static const struct formula *keep(struct formula_scope *scope, struct formula formula) {
    struct formula *kept = memory_zeroed(1, sizeof *kept);
    *kept = (struct formula){formula.node, formula.uses, .next = scope->formulas};
    kept->alone = formula_group_create(scope, (const struct formula *[]){kept}, 1);
    return scope->formulas = kept;
}

const struct formula *formula_of_state(struct formula_scope *scope, int variable, unsigned signs) {
    return keep(scope, (struct formula){graph_input(&scope->graph, NODE_STATE, variable, signs),
                                        .uses = FORMULA_USES_STATE});
}

const struct formula *formula_of_potential(struct formula_scope *scope, int variable) {
    return keep(scope, (struct formula){graph_input(&scope->graph, NODE_STATE, variable, FORMULA_ANY_SIGN),
                                        .uses = FORMULA_USES_STATE | FORMULA_USES_POTENTIAL});
}

const struct formula *formula_of_order(struct formula_scope *scope) {
    return keep(scope, (struct formula){graph_input(&scope->graph, NODE_ORDER, 0, FORMULA_POSITIVE),
                                        .uses = FORMULA_USES_WIDTH});
}

const struct formula *formula_compile(struct formula_scope *scope, const char *text, enum formula_owner owner,
                                      struct formula_error *error) {
    if (strlen(text) > FORMULA_MAX_LENGTH) {
        formula_refuse(error,
                       "the formula has %zu characters and the limit is %d; move parts of it to [define]",
                       strlen(text), FORMULA_MAX_LENGTH);
        return NULL;
    }
    struct formula formula = {0};
    return formula_parse(scope, text, owner, &formula, error) ? keep(scope, formula) : NULL;
}
