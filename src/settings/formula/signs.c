/* The rule of signs. A result that is NaN has none. */
#include "src/settings/formula/graph.h"

#include "amr/support/memory.h"

#include <stdlib.h>

enum { NOT_NEGATIVE = FORMULA_ZERO | FORMULA_POSITIVE, NOT_ZERO = FORMULA_NEGATIVE | FORMULA_POSITIVE };

static unsigned negated(unsigned signs) {
    return (signs & FORMULA_ZERO) | (signs & FORMULA_NEGATIVE ? FORMULA_POSITIVE : 0) |
           (signs & FORMULA_POSITIVE ? FORMULA_NEGATIVE : 0);
}

static unsigned of_sum(unsigned a, unsigned b) {
    return ((a | b) & NOT_ZERO) == NOT_ZERO ? FORMULA_ANY_SIGN
                                            : ((a | b) & NOT_ZERO) | (a & b & FORMULA_ZERO);
}

static unsigned of_product(unsigned a, unsigned b) {
    return (a & FORMULA_POSITIVE ? b : 0) | (a & FORMULA_NEGATIVE ? negated(b) : 0) | (a & FORMULA_ZERO);
}

static unsigned of_magnitude(unsigned a) {
    return (a & NOT_ZERO ? FORMULA_POSITIVE : 0) | (a & FORMULA_ZERO);
}

static unsigned of_maximum(unsigned a, unsigned b) {
    if (a == FORMULA_POSITIVE || b == FORMULA_POSITIVE) return FORMULA_POSITIVE;
    return ((a | b) & NOT_NEGATIVE) | (a & b & FORMULA_NEGATIVE);
}

unsigned signs_of_operation(const struct node *node, const unsigned of[3]) {
    switch (node->index) {
    case OPERATION_ADD:
        return of_sum(of[0], of[1]);
    case OPERATION_SUBTRACT:
        return of_sum(of[0], negated(of[1]));
    case OPERATION_MULTIPLY:
        return node->operand[0] == node->operand[1] ? of_magnitude(of[0]) : of_product(of[0], of[1]);
    case OPERATION_DIVIDE:
        return of_product(of[0], of[1] & NOT_ZERO);
    case OPERATION_NEGATE:
        return negated(of[0]);
    case OPERATION_LESS:
        return of_sum(of[1], negated(of[0])) & FORMULA_POSITIVE ? NOT_NEGATIVE : FORMULA_ZERO;
    case OPERATION_AT_MOST:
    case OPERATION_EQUAL:
    case OPERATION_UNEQUAL:
        return NOT_NEGATIVE;
    case OPERATION_SELECT:
        return (of[0] == FORMULA_ZERO ? 0 : of[1]) | of[2];
    case OPERATION_MIN:
        return negated(of_maximum(negated(of[0]), negated(of[1])));
    case OPERATION_MAX:
        return of_maximum(of[0], of[1]);
    case OPERATION_ABS:
    case OPERATION_SQRT:
        return of_magnitude(of[0]);
    case OPERATION_EXP:
        return FORMULA_POSITIVE;
    case OPERATION_POWER:

        if (of[0] & FORMULA_NEGATIVE) return FORMULA_ANY_SIGN;
        return of_magnitude(of[0]) | (of[1] == FORMULA_POSITIVE ? 0 : FORMULA_POSITIVE);
    default:
        return FORMULA_ANY_SIGN;
    }
}

unsigned signs_given(const struct graph *graph, int node, const unsigned *of_state) {
    unsigned *signs = memory_zeroed((size_t)node + 1, sizeof *signs);
    for (int index = 0; index <= node; index++) {
        const struct node *each = &graph->nodes[index];
        unsigned of[3] = {0};
        for (int n = 0; n < 3 && each->operand[n] >= 0; n++) of[n] = signs[each->operand[n]];
        signs[index] = each->kind == NODE_OPERATION ? signs_of_operation(each, of) : each->signs;
        if (each->kind == NODE_STATE && of_state[each->index]) signs[index] = of_state[each->index];
    }
    const unsigned result = signs[node];
    free(signs);
    return result;
}
