#include "src/settings/formula/graph.h"

#include "amr/support/memory.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

void graph_free(struct graph *graph) {
    free(graph->nodes);
    free(graph->table);
}

static uint64_t bits_of(double number) {
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    return bits;
}

static bool is_same(const struct node *a, const struct node *b) {
    return a->kind == b->kind && a->index == b->index && bits_of(a->number) == bits_of(b->number) &&
           memcmp(a->operand, b->operand, sizeof a->operand) == 0 && a->callee.of_one == b->callee.of_one &&
           a->callee.of_two == b->callee.of_two;
}

/* Where the table has the node, or room for it. */
static int *look_up(const struct graph *graph, const struct node *node) {
    uint64_t hash = bits_of(node->number);
    const int parts[] = {(int)node->kind, node->index, node->operand[0], node->operand[1], node->operand[2]};
    for (int i = 0; i < 5; i++) hash = ((hash ^ hash >> 32) + (uint64_t)parts[i]) * 0x9e3779b97f4a7c15;
    size_t at = (hash >> 32) % graph->table_size;
    while (graph->table[at] && !is_same(&graph->nodes[graph->table[at] - 1], node))
        at = (at + 1) % graph->table_size;
    return &graph->table[at];
}

static void make_room(struct graph *graph) {
    graph->nodes = memory_grow(graph->nodes, graph->count, &graph->capacity, sizeof *graph->nodes);
    if (2 * graph->count < graph->table_size) return;
    free(graph->table);
    graph->table_size = 4 * graph->count + 64;
    graph->table = memory_zeroed(graph->table_size, sizeof *graph->table);
    for (size_t n = 0; n < graph->count; n++) *look_up(graph, &graph->nodes[n]) = (int)n + 1;
}

static int add(struct graph *graph, struct node node) {
    make_room(graph);
    int *entry = look_up(graph, &node);
    if (*entry) return *entry - 1;
    unsigned signs[3] = {0};
    for (int n = 0; n < 3 && node.operand[n] >= 0; n++) {
        signs[n] = graph->nodes[node.operand[n]].signs;
        node.uses |= graph->nodes[node.operand[n]].uses;
        node.cost += graph->nodes[node.operand[n]].cost;
    }
    if (node.kind == NODE_OPERATION) node.signs = signs_of_operation(&node, signs);
    graph->nodes[graph->count++] = node;
    *entry = (int)graph->count;
    return *entry - 1;
}

int graph_number(struct graph *graph, double number) {
    const unsigned signs = number > 0    ? FORMULA_POSITIVE
                           : number < 0  ? FORMULA_NEGATIVE
                           : number == 0 ? FORMULA_ZERO
                                         : FORMULA_ANY_SIGN;
    return add(graph, (struct node){NODE_NUMBER, 0, {-1, -1, -1}, number, .signs = signs});
}

int graph_input(struct graph *graph, enum node_kind kind, int index, unsigned signs) {
    static const unsigned USES[] = {[NODE_TIME] = FORMULA_USES_TIME,
                                    [NODE_WIDTH] = FORMULA_USES_WIDTH,
                                    [NODE_ORDER] = FORMULA_USES_WIDTH,
                                    [NODE_POSITION] = FORMULA_USES_SPACE,
                                    [NODE_STATE] = FORMULA_USES_STATE};
    return add(graph, (struct node){kind, index, {-1, -1, -1}, .uses = USES[kind], .signs = signs});
}

/* Whether an operand is a number, or absent. */
static bool is_known(const struct graph *graph, int operand, double *value) {
    *value = operand < 0 ? 0 : graph->nodes[operand].number;
    return operand < 0 || graph->nodes[operand].kind == NODE_NUMBER;
}

int graph_call(struct graph *graph, struct callee callee, int a, int b) {
    double x, y;
    if (is_known(graph, a, &x) && is_known(graph, b, &y))
        return graph_number(graph, callee.of_one ? callee.of_one(x) : callee.of_two(x, y));
    return add(graph, (struct node){
                          NODE_CALL, 0, {a, b, -1}, .callee = callee, .signs = FORMULA_ANY_SIGN, .cost = 40});
}

int graph_derivative(struct graph *graph, int axis, int of) {
    return add(
        graph,
        (struct node){
            NODE_DERIVATIVE, axis, {of, -1, -1}, .uses = FORMULA_USES_DERIVATIVE, .signs = FORMULA_ANY_SIGN});
}

/* For a positive multiple of a half. */
static int small_power(struct graph *graph, int base, double power) {
    if (power == 0.5) return graph_apply(graph, OPERATION_SQRT, base, -1, -1);
    if (power == 1) return base;
    const double part = power == floor(power) ? ceil(power / 2) : floor(power);
    const int first = small_power(graph, base, part);
    return graph_apply(graph, OPERATION_MULTIPLY, first, small_power(graph, base, power - part), -1);
}

/* Up to this, a power is cheaper by products and a root, and no more than three roundings off. */
static const double LARGEST_SMALL_POWER = 4;

/* The node that stands for a power with a constant exponent, or -1. */
static int simplify_power(struct graph *graph, int base, double power) {
    if (power == 2) return small_power(graph, base, power);
    if (graph->nodes[base].kind == NODE_NUMBER || power == 0 || 2 * power != rint(2 * power) ||
        fabs(power) > LARGEST_SMALL_POWER)
        return -1;
    const int product = small_power(graph, base, fabs(power));
    return power > 0 ? product : graph_apply(graph, OPERATION_DIVIDE, graph_number(graph, 1), product, -1);
}

/* Constants come from the C library, which nearly always rounds to the nearest: a domain's corner that a
 * checkpoint gives as a formula must come out as it was. */
static const struct callee LIBRARY[OPERATION_COUNT] = {
    [OPERATION_EXP] = {.of_one = exp},   [OPERATION_LOG] = {.of_one = log},
    [OPERATION_LOG2] = {.of_one = log2}, [OPERATION_LOG10] = {.of_one = log10},
    [OPERATION_SIN] = {.of_one = sin},   [OPERATION_COS] = {.of_one = cos},
    [OPERATION_POWER] = {.of_two = pow}};

int graph_apply(struct graph *graph, enum operation operation, int a, int b, int c) {
    double x, y, z;
    const bool known[3] = {is_known(graph, a, &x), is_known(graph, b, &y), is_known(graph, c, &z)};
    const bool elementary = LIBRARY[operation].of_one || LIBRARY[operation].of_two;
    const int simpler = operation == OPERATION_POWER && known[1] ? simplify_power(graph, a, y) : -1;
    if (simpler >= 0) return simpler;
    if (operation == OPERATION_SELECT && known[0]) return x == 0 ? c : b;
    if (known[0] && known[1] && known[2])
        return elementary ? graph_call(graph, LIBRARY[operation], a, b)
                          : graph_number(graph, graph->arithmetic->on_numbers[operation](x, y, z));
    const bool swaps = (operation == OPERATION_ADD || operation == OPERATION_MULTIPLY) && a > b;
    const int cost = elementary ? 16 : operation == OPERATION_DIVIDE || operation == OPERATION_SQRT ? 4 : 1;
    return add(graph,
               (struct node){
                   NODE_OPERATION, (int)operation, {swaps ? b : a, swaps ? a : b, c}, .cost = (float)cost});
}
