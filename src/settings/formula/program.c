/* Orders the steps of a program, and shares rows of scratch out among them. */
#include "src/settings/formula/steps.h"

#include "amr/support/memory.h"

#include <math.h>
#include <stdlib.h>

#define INPUT(member) ((int)offsetof(struct formula_points, member))

void node_list_append(struct node_list *list, int node) {
    list->nodes = memory_resize(list->nodes, (size_t)list->count + 1, sizeof *list->nodes);
    list->nodes[list->count++] = node;
}

static int place_in(struct node_list list, int node) {
    for (int i = 0; i < list.count; i++)
        if (list.nodes[i] == node) return i;
    return -1;
}

static struct step step_of(const struct graph *graph, int index, struct program_inputs inputs) {
    struct step step = {graph->nodes[index], .result = -1};
    const enum node_kind kind = step.node.kind;
    if (kind == NODE_POSITION) step.input = INPUT(position);
    if (kind == NODE_STATE) step.input = INPUT(state);
    if (kind == NODE_TIME && inputs.own_times) step.input = INPUT(times);
    if (kind == NODE_DERIVATIVE) {
        step.input = INPUT(derivatives);
        step.node.index = place_in(inputs.derivatives, index);
    }
    if (place_in(inputs.steady, index) >= 0) {
        step.input = INPUT(steady);
        step.node.index = place_in(inputs.steady, index);
    }
    for (int n = 0; step.input && n < 3; n++) step.node.operand[n] = -1;
    return step;
}

static struct power_table *table_for(const struct graph *graph, const struct node *node) {
    if (node->kind != NODE_OPERATION || node->index != OPERATION_POWER || !(node->uses & FORMULA_USES_STATE))
        return NULL;
    const struct node *power = &graph->nodes[node->operand[1]];
    if (power->kind != NODE_NUMBER || !(fabs(power->number) <= LARGEST_POWER) ||
        power->number == rint(power->number))
        return NULL;
    struct power_table *table = memory_zeroed(1, sizeof *table);
    graph->arithmetic->tabulate(power->number, table);
    return table;
}

/* Sets 1 for each node that the results need, and returns how many there are. */
static int mark_needed(const struct graph *graph, struct node_list results, struct program_inputs inputs,
                       int *marks) {
    int count = 0;
    for (int i = 0; i < results.count; i++) marks[results.nodes[i]] = 1;
    for (int index = (int)graph->count - 1; index >= 0; index--) {
        if (!marks[index]) continue;
        const struct step step = step_of(graph, index, inputs);
        for (int n = 0; n < 3 && step.node.operand[n] >= 0; n++) marks[step.node.operand[n]] = 1;
        count++;
    }
    return count;
}

static void list_steps(struct program *program, const struct graph *graph, struct node_list results,
                       struct program_inputs inputs) {
    int *needed = memory_zeroed(2 * graph->count, sizeof *needed), *step_for = needed + graph->count;
    program->steps = memory_zeroed((size_t)mark_needed(graph, results, inputs, needed), sizeof(struct step));
    const unsigned uniform_uses = FORMULA_USES_WIDTH | (inputs.own_times ? 0 : FORMULA_USES_TIME);
    for (int varying = 0; varying < 2; varying++) {
        program->uniform_count = program->count;
        for (size_t index = 0; index < graph->count; index++) {
            if (!needed[index] || ((graph->nodes[index].uses & ~uniform_uses) != 0) != varying) continue;
            struct step step = step_of(graph, (int)index, inputs);
            step.table = table_for(graph, &step.node);
            step_for[index] = program->count;
            for (int n = 0; n < 3; n++)
                step.node.operand[n] =
                    step.node.operand[n] < 0 ? program->count : step_for[step.node.operand[n]];
            program->steps[program->count++] = step;
        }
    }
    program->results = (struct node_list){results.count, memory_zeroed((size_t)results.count, sizeof(int))};
    for (int i = results.count - 1; i >= 0; i--) {
        program->results.nodes[i] = step_for[results.nodes[i]];
        program->steps[program->results.nodes[i]].result = i;
    }
    free(needed);
}

/* The others are supplied, or are written where the caller wants them. */
static bool needs_row(const struct program *program, int step) {
    return step >= program->uniform_count && !program->steps[step].input && program->steps[step].result < 0;
}

/* A row is free again after its last use. Returns how many it takes. */
static int assign_rows(const struct program *program, int *row_of) {
    int *last_use = memory_zeroed(2 * (size_t)program->count, sizeof *last_use),
        *spare = last_use + program->count;
    int rows = 0, spares = 0;
    for (int step = 0; step < program->count; step++)
        for (int n = 0; n < 3; n++) last_use[program->steps[step].node.operand[n]] = step;
    for (int step = 0; step < program->count; step++) {
        for (int n = 0; n < 3; n++) {
            const int operand = program->steps[step].node.operand[n];
            if (operand == step || last_use[operand] != step || !needs_row(program, operand)) continue;
            spare[spares++] = row_of[operand];
            last_use[operand] = -1;
        }
        if (needs_row(program, step)) row_of[step] = spares > 0 ? spare[--spares] : rows++;
    }
    free(last_use);
    return rows;
}

struct program *program_create(const struct graph *graph, struct node_list results,
                               struct program_inputs inputs) {
    struct program *program = memory_zeroed(1, sizeof *program);
    program->arithmetic = graph->arithmetic;
    list_steps(program, graph, results, inputs);
    const size_t count = (size_t)program->count, copies = (size_t)program->uniform_count * OPERAND_COPIES;
    int *row_of = memory_zeroed(count, sizeof *row_of);
    program->memory = memory_doubles(copies + (size_t)assign_rows(program, row_of) * PROGRAM_ROW);
    program->rows = memory_zeroed(count, sizeof *program->rows);
    program->numbers = memory_zeroed(count, sizeof *program->numbers);
    for (int step = 0; step < program->count; step++) {
        const bool uniform = step < program->uniform_count;
        program->steps[step].scratch =
            program->memory +
            (uniform ? (size_t)step * OPERAND_COPIES : copies + (size_t)row_of[step] * PROGRAM_ROW);
        program->rows[step] = (struct operand){program->steps[step].scratch, uniform ? 0 : -1};
    }
    free(row_of);
    return program;
}

void program_destroy(struct program *program) {
    if (!program) return;
    for (int step = 0; step < program->count; step++) free(program->steps[step].table);
    free(program->steps);
    free(program->results.nodes);
    free(program->rows);
    free(program->numbers);
    free(program->memory);
    free(program);
}
