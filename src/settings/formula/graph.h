/* All formulas of a scope as one graph of operations. Equal subexpressions are one node, and constant ones
 * are numbers. A node is known by its index, which is above those of its operands. */
#ifndef FVAMR_SETTINGS_FORMULA_GRAPH_H
#define FVAMR_SETTINGS_FORMULA_GRAPH_H

#include "physics/arithmetic.h"
#include "src/settings/formula.h"

/* Those up to NODE_STATE have no operands. */
enum node_kind {
    NODE_NUMBER,
    NODE_TIME,
    NODE_WIDTH,
    NODE_ORDER,
    NODE_POSITION,
    NODE_STATE,
    NODE_DERIVATIVE,
    NODE_OPERATION,
    NODE_CALL
};

/* A function of the C library's kind, which has no vector form. Exactly one pointer is set. */
struct callee {
    double (*of_one)(double);
    double (*of_two)(double, double);
};

struct node {
    enum node_kind kind;
    int index;      /* the axis, the variable or the operation */
    int operand[3]; /* -1 past the last */
    double number;
    struct callee callee;

    /* These follow from the rest. The cost is that of the whole expression, in additions. */
    unsigned uses, signs;
    float cost;
};

/* Starts zeroed but for the arithmetic. */
struct graph {
    const struct arithmetic *arithmetic;
    struct node *nodes;
    size_t count, capacity;
    int *table; /* of hashes: one more than a node's index, or 0 */
    size_t table_size;
};

void graph_free(struct graph *graph);

int graph_number(struct graph *graph, double number);

/* The time, a width, a coordinate or a variable of the state. */
int graph_input(struct graph *graph, enum node_kind kind, int index, unsigned signs);

/* Operands that are not needed are -1. */
int graph_apply(struct graph *graph, enum operation operation, int a, int b, int c);
int graph_call(struct graph *graph, struct callee callee, int a, int b);
int graph_derivative(struct graph *graph, int axis, int of);

/* signs.c: those that an operation can give, from its operands'; and those of a node, from the variables'. */
unsigned signs_of_operation(const struct node *node, const unsigned of[3]);
unsigned signs_given(const struct graph *graph, int node, const unsigned *of_state);

#endif
