/* The functions that formulas may call. */
#include "src/settings/formula/internal.h"

#include <math.h>
#include <string.h>

static double sign(double value) { return isnan(value) ? value : (value > 0) - (value < 0); }

static double sech(double value) { return 1 / cosh(value); }

/* With the sign of the divisor, so that it wraps a coordinate into a period. */
static double modulo(double value, double divisor) {
    double rest = fmod(value, divisor);
    return rest != 0 && (rest < 0) != (divisor < 0) ? rest + divisor : rest;
}

static int argument(struct node_list arguments, int n) {
    return n < arguments.count ? arguments.nodes[n] : -1;
}

static int operate(struct graph *graph, const struct function *function, struct node_list arguments) {
    return graph_apply(graph, function->operation, argument(arguments, 0), argument(arguments, 1), -1);
}

static int call(struct graph *graph, const struct function *function, struct node_list arguments) {
    return graph_call(graph, function->callee, argument(arguments, 0), argument(arguments, 1));
}

static int derive(struct graph *graph, const struct function *function, struct node_list arguments) {
    return graph_derivative(graph, function->operation, arguments.nodes[0]);
}

static int square(struct graph *graph, const struct function *function, struct node_list arguments) {
    return graph_apply(graph, function->operation, arguments.nodes[0], arguments.nodes[0], -1);
}

static int clamp(struct graph *graph, const struct function *function, struct node_list arguments) {
    const int value = arguments.nodes[0], low = arguments.nodes[1], high = arguments.nodes[2];
    const int too_high = graph_apply(graph, OPERATION_LESS, high, value, -1);
    const int too_low = graph_apply(graph, OPERATION_LESS, value, low, -1);
    return graph_apply(graph, function->operation, too_low, low,
                       graph_apply(graph, function->operation, too_high, high, value));
}

static int fold(struct graph *graph, const struct function *function, struct node_list arguments) {
    int result = arguments.nodes[0];
    for (int n = 1; n < arguments.count; n++)
        result = graph_apply(graph, function->operation, result, arguments.nodes[n], -1);
    return result;
}

static int average(struct graph *graph, const struct function *function, struct node_list arguments) {
    const int sum = fold(graph, function, arguments);
    return graph_apply(graph, OPERATION_DIVIDE, sum, graph_number(graph, arguments.count), -1);
}

#define OF_ONE(function) 1, call, .callee.of_one = (function)
#define OF_TWO(function) 2, call, .callee.of_two = (function)

/* clang-format off */
static const struct function functions[] = {
    {"sin", 1, operate, .operation = OPERATION_SIN},     {"cos", 1, operate, .operation = OPERATION_COS},
    {"tan", OF_ONE(tan)},       {"asin", OF_ONE(asin)},   {"acos", OF_ONE(acos)},   {"atan", OF_ONE(atan)},
    {"atan2", OF_TWO(atan2)},   {"sinh", OF_ONE(sinh)},   {"cosh", OF_ONE(cosh)},   {"tanh", OF_ONE(tanh)},
    {"sech", OF_ONE(sech)},     {"asinh", OF_ONE(asinh)}, {"acosh", OF_ONE(acosh)}, {"atanh", OF_ONE(atanh)},
    {"exp", 1, operate, .operation = OPERATION_EXP},     {"expm1", OF_ONE(expm1)},
    {"log", 1, operate, .operation = OPERATION_LOG},     {"ln", 1, operate, .operation = OPERATION_LOG},
    {"log2", 1, operate, .operation = OPERATION_LOG2},   {"log10", 1, operate, .operation = OPERATION_LOG10},
    {"log1p", OF_ONE(log1p)},   {"sqrt", 1, operate, .operation = OPERATION_SQRT},  {"cbrt", OF_ONE(cbrt)},
    {"square", 1, square, .operation = OPERATION_MULTIPLY}, {"pow", 2, operate, .operation = OPERATION_POWER},
    {"hypot", OF_TWO(hypot)},   {"erf", OF_ONE(erf)},     {"erfc", OF_ONE(erfc)},   {"j0", OF_ONE(j0)},
    {"j1", OF_ONE(j1)},         {"abs", 1, operate, .operation = OPERATION_ABS},    {"sign", OF_ONE(sign)},
    {"floor", OF_ONE(floor)},   {"ceil", OF_ONE(ceil)},   {"trunc", OF_ONE(trunc)}, {"round", OF_ONE(round)},
    {"rint", OF_ONE(rint)},     {"mod", OF_TWO(modulo)},  {"fmod", OF_TWO(fmod)},
    {"clamp", 3, clamp, .operation = OPERATION_SELECT},
    {"min", 0, fold, .operation = OPERATION_MIN},        {"max", 0, fold, .operation = OPERATION_MAX},
    {"sum", 0, fold, .operation = OPERATION_ADD},        {"avg", 0, average, .operation = OPERATION_ADD},
    {"ddx", 1, derive, .operation = 0}, {"ddy", 1, derive, .operation = 1}, {"ddz", 1, derive, .operation = 2},
};
/* clang-format on */

const struct function *function_at(int index) {
    return (size_t)index < sizeof functions / sizeof *functions ? &functions[index] : NULL;
}

const struct function *function_find(const char *name) {
    for (int i = 0; function_at(i); i++)
        if (strcmp(functions[i].name, name) == 0) return &functions[i];
    return NULL;
}

bool function_is_derivative(const struct function *function) { return function->build == derive; }
