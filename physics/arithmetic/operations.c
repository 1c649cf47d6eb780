#include "physics/arithmetic/operations.h"

#include "physics/arithmetic/elementary.h"

_Static_assert(LANES <= OPERAND_COPIES, "a single number fills a vector");

INLINE vec truth(mask where) { return vec_select(where, vec_of(1), vec_of(0)); }

INLINE vec apply(enum operation operation, vec a, vec b, vec c) {
    switch (operation) {
    case OPERATION_ADD:
        return a + b;
    case OPERATION_SUBTRACT:
        return a - b;
    case OPERATION_MULTIPLY:
        return a * b;
    case OPERATION_DIVIDE:
        return a / b;
    case OPERATION_NEGATE:
        return -a;
    case OPERATION_LESS:
        return truth(vec_less(a, b));
    case OPERATION_AT_MOST:
        return truth(vec_at_most(a, b));
    case OPERATION_EQUAL:
        return truth(vec_equal(a, b));
    case OPERATION_UNEQUAL:
        return 1 - truth(vec_equal(a, b));
    case OPERATION_SELECT:
        return vec_select(vec_equal(a, vec_of(0)), c, b);
    case OPERATION_MIN:
        return vec_select(vec_equal(b, b), vec_min(b, a), b);
    case OPERATION_MAX:
        return vec_select(vec_equal(b, b), vec_max(b, a), b);
    case OPERATION_ABS:
        return vec_abs(a);
    case OPERATION_SQRT:
        return vec_sqrt(a);
    case OPERATION_EXP:
        return vec_exp(a);
    case OPERATION_LOG:
        return vec_log(a, 1, 0, log);
    case OPERATION_LOG2:
        return vec_log(a, 0x1.715476p+0, 0x1.4ae0bf85ddf44p-26, log2);
    case OPERATION_LOG10:
        return vec_log(a, 0x1.bcb7b1p-2, 0x1.49b9438ca9aaep-28, log10);
    case OPERATION_POWER:
        return vec_pow(a, b);
    default:
        return vec_sine(a, operation == OPERATION_COS);
    }
}

INLINE void apply_to_rows(enum operation operation, const struct operand *operands, ptrdiff_t count,
                          double *result) {
    const struct operand a = operands[0], b = operands[1], c = operands[2];
    ptrdiff_t i = 0;
    for (; i + LANES <= count; i += LANES)
        vec_store(result + i, apply(operation, vec_load(a.at + (i & a.mask)), vec_load(b.at + (i & b.mask)),
                                    vec_load(c.at + (i & c.mask))));
    const int left = (int)(count - i);
    if (left > 0)
        vec_store_part(result + i,
                       apply(operation, vec_load_part(a.at + (i & a.mask), left),
                             vec_load_part(b.at + (i & b.mask), left),
                             vec_load_part(c.at + (i & c.mask), left)),
                       left);
}

#define DEFINE(name)                                                                                         \
    static void rows_##name(const struct operand *operands, ptrdiff_t count, double *result) {               \
        apply_to_rows(OPERATION_##name, operands, count, result);                                            \
    }                                                                                                        \
    static double numbers_##name(double a, double b, double c) {                                             \
        return apply(OPERATION_##name, vec_of(a), vec_of(b), vec_of(c))[0];                                  \
    }
FOR_EACH_OPERATION(DEFINE)

static bool widen(const double *values, const struct operand *factors, ptrdiff_t count, double ends[2]) {
    vec least = vec_of(INFINITY), most = vec_of(-INFINITY), zero = vec_of(0);
    for (ptrdiff_t i = 0; i < count; i += LANES) {
        vec value = vec_load_part(values + i, vec_count(count - i));
        if (factors) value *= vec_load_part(factors->at + (i & factors->mask), vec_count(count - i));
        least = vec_min(value, least);
        most = vec_max(value, most);
        zero += 0 * value;
    }
    /* Which sign of zero wins depends on the order; these sums make it positive. */
    ends[0] = 0 + vec_largest(-least, ends[0]);
    ends[1] = 0 + vec_largest(most, ends[1]);
    return mask_all(vec_equal(zero, zero));
}

INLINE double greatest_length_in(int dimensions, const double *components, ptrdiff_t count) {
    vec most = vec_of(0), zero = vec_of(0);
    for (ptrdiff_t i = 0; i < count; i += LANES) {
        vec squares[3];
        UNROLLED
        for (int axis = 0; axis < dimensions; axis++) {
            const vec component = vec_load_part(components + axis * count + i, vec_count(count - i));
            squares[axis] = component * component;
        }
        const vec square = vec_sum_axes(squares, dimensions);
        most = vec_max(square, most);
        zero += 0 * square;
    }
    return mask_all(vec_equal(zero, zero)) ? sqrt(vec_largest(most, 0)) : NAN;
}

static double greatest_length(const double *components, int dimensions, ptrdiff_t count) {
    return WITH_DIMENSIONS(dimensions, greatest_length_in, components, count);
}

#define ON_ROWS(name) rows_##name,
#define ON_NUMBERS(name) numbers_##name,
const struct arithmetic arithmetic_kernels = {{FOR_EACH_OPERATION(ON_ROWS)},
                                              {FOR_EACH_OPERATION(ON_NUMBERS)},
                                              power_table_fill,
                                              power_table_raise,
                                              widen,
                                              greatest_length};
