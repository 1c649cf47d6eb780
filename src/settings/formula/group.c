/* Groups of formulas. Most are never evaluated in some way or other, so each part is made when first
 * needed. */
#include "src/settings/formula/internal.h"

#include "amr/support/memory.h"

#include <stdlib.h>
#include <string.h>

/* In additions. Anything cheaper is worked out faster than it is fetched from memory. */
static const float WORTH_KEEPING = 12;

enum variant { PLAIN, WITH_STEADY_PARTS, WITH_OWN_TIMES, VARIANTS };

struct group_parts {
    const struct formula_group *steady, *differentiated;
    struct node_list derivatives;
    struct program *programs[VARIANTS];
};

/* Takes the list over. */
static struct formula_group *group_of_nodes(struct formula_scope *scope, struct node_list members) {
    struct formula_group *group = memory_zeroed(1, sizeof *group);
    *group = (struct formula_group){scope, members, .next = scope->groups};
    for (int i = 0; i < members.count; i++) group->uses |= scope->graph.nodes[members.nodes[i]].uses;
    return scope->groups = group;
}

const struct formula_group *formula_group_create(struct formula_scope *scope,
                                                 const struct formula *const *members, int count) {
    struct node_list list = {0};
    for (int i = 0; i < count; i++) node_list_append(&list, members[i]->node);
    unsigned uses = 0;
    for (int i = 0; i < count; i++) uses |= members[i]->uses;
    for (const struct formula_group *group = scope->groups; group; group = group->next) {
        if (group->members.count != count || group->uses != uses || !list.nodes ||
            memcmp(group->members.nodes, list.nodes, (size_t)count * sizeof *list.nodes) != 0)
            continue;
        free(list.nodes);
        return group;
    }
    struct formula_group *group = group_of_nodes(scope, list);
    group->uses = uses;
    return group;
}

void formula_group_destroy(struct formula_group *group) {
    for (int variant = 0; group->parts && variant < VARIANTS; variant++)
        program_destroy(group->parts->programs[variant]);
    if (group->parts) free(group->parts->derivatives.nodes);
    free(group->parts);
    free(group->members.nodes);
    free(group);
}

/* Walks down from the members to the derivatives, and to the largest expressions in place alone. */
static struct group_parts *find_parts(const struct formula_group *group) {
    const struct graph *graph = &group->scope->graph;
    struct group_parts *parts = memory_zeroed(1, sizeof *parts);
    struct node_list steady = {0}, differentiated = {0};
    bool *reached = memory_zeroed(graph->count, sizeof *reached);
    for (int i = 0; i < group->members.count; i++) reached[group->members.nodes[i]] = true;
    for (int index = (int)graph->count - 1; index >= 0; index--) {
        const struct node *node = &graph->nodes[index];
        if (!reached[index]) continue;
        if (node->kind == NODE_DERIVATIVE) {
            node_list_append(&parts->derivatives, index);
            node_list_append(&differentiated, node->operand[0]);
        } else if ((node->uses & ~FORMULA_USES_WIDTH) != FORMULA_USES_SPACE) {
            for (int n = 0; n < 3 && node->operand[n] >= 0; n++) reached[node->operand[n]] = true;
        } else if (node->cost >= WORTH_KEEPING && group->uses & (FORMULA_USES_TIME | FORMULA_USES_STATE)) {
            node_list_append(&steady, index);
        }
    }
    free(reached);
    if (steady.count > 0) parts->steady = group_of_nodes(group->scope, steady);
    if (differentiated.count > 0) parts->differentiated = group_of_nodes(group->scope, differentiated);
    return parts;
}

static struct group_parts *parts_of(const struct formula_group *group) {
    if (!group->parts) ((struct formula_group *)group)->parts = find_parts(group);
    return group->parts;
}

static struct program *program_of(const struct formula_group *group, enum variant variant) {
    struct group_parts *parts = parts_of(group);
    if (parts->programs[variant]) return parts->programs[variant];
    struct program_inputs inputs = {parts->derivatives, .own_times = variant == WITH_OWN_TIMES};
    if (variant == WITH_STEADY_PARTS) inputs.steady = parts->steady->members;
    return parts->programs[variant] = program_create(&group->scope->graph, group->members, inputs);
}

void formula_group_evaluate_rows(const struct formula_group *group, const struct formula_points *points,
                                 double *values, size_t stride) {
    const enum variant variant = points->steady.at  ? WITH_STEADY_PARTS
                                 : points->times.at ? WITH_OWN_TIMES
                                                    : PLAIN;
    (points->count == 1 ? program_run_once : program_run)(program_of(group, variant), points, values, stride);
}

void formula_group_evaluate(const struct formula_group *group, const double position[3], double time,
                            double *values, size_t stride) {
    program_run_once(program_of(group, PLAIN), &(struct formula_points){1, time, .position = {position, 1}},
                     values, stride);
}

double formula_evaluate(const struct formula *formula, const double position[3], double time) {
    const struct node *node = &formula->alone->scope->graph.nodes[formula->node];
    double value = node->number;
    if (node->kind != NODE_NUMBER) formula_group_evaluate(formula->alone, position, time, &value, 1);
    return value;
}

double formula_evaluate_at_state(const struct formula *formula, double state) {
    double value;
    program_run_once(program_of(formula->alone, PLAIN), &(struct formula_points){1, .state = {&state, 1}},
                     &value, 1);
    return value;
}

unsigned formula_uses(const struct formula *formula) { return formula->uses; }

unsigned formula_signs(const struct formula *formula) {
    return formula->alone->scope->graph.nodes[formula->node].signs;
}

unsigned formula_signs_given(const struct formula *formula, const unsigned *of_state) {
    return signs_given(&formula->alone->scope->graph, formula->node, of_state);
}

const struct formula_group *formula_as_group(const struct formula *formula) { return formula->alone; }

int formula_group_size(const struct formula_group *group) { return group->members.count; }

unsigned formula_group_uses(const struct formula_group *group) { return group->uses; }

const struct formula_group *formula_group_steady_parts(const struct formula_group *group) {
    return parts_of(group)->steady;
}

const struct formula_group *formula_group_differentiated(const struct formula_group *group) {
    return parts_of(group)->differentiated;
}

int formula_group_derivative_axis(const struct formula_group *group, int member) {
    return group->scope->graph.nodes[parts_of(group)->derivatives.nodes[member]].index;
}
