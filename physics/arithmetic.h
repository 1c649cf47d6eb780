/* The operations that formulas are made of, on rows of numbers and on single ones. Both ways, and every
 * kernel set, give the same bits. The elementary functions err by less than one unit in the last place. */
#ifndef FVAMR_PHYSICS_ARITHMETIC_H
#define FVAMR_PHYSICS_ARITHMETIC_H

#include <stdbool.h>
#include <stddef.h>

/* A comparison gives 1 or 0. SELECT gives its third operand where the first is zero, and else its second. The
 * minimum and the maximum keep a NaN. */
#define FOR_EACH_OPERATION(X)                                                                                \
    X(ADD)                                                                                                   \
    X(SUBTRACT)                                                                                              \
    X(MULTIPLY)                                                                                              \
    X(DIVIDE)                                                                                                \
    X(NEGATE)                                                                                                \
    X(LESS)                                                                                                  \
    X(AT_MOST)                                                                                               \
    X(EQUAL)                                                                                                 \
    X(UNEQUAL) X(SELECT) X(MIN) X(MAX) X(ABS) X(SQRT) X(EXP) X(LOG) X(LOG2) X(LOG10) X(POWER) X(SIN) X(COS)

#define OPERATION_NAME(name) OPERATION_##name,
enum operation { FOR_EACH_OPERATION(OPERATION_NAME) OPERATION_COUNT };
#undef OPERATION_NAME

/* Number i is at[i & mask]. So a mask of -1 makes a row, and one of 0 makes a single number, which `at` must
 * hold OPERAND_COPIES times. */
enum { OPERAND_COPIES = 8 };
struct operand {
    const double *at;
    ptrdiff_t mask;
};

/* Beyond this, the error of a logarithm would show in a power. */
enum { LARGEST_POWER = 8 };

/* For one power up to that: of each binary exponent, of the leading bits of a mantissa, and the binomial
 * series for the rest. */
enum { POWER_TABLE_BITS = 7 };
struct power_table {
    double power, series[8];
    double of_exponent[2048], of_mantissa[1 << POWER_TABLE_BITS];
};

/* Nothing beyond `count` is read or written. */
struct arithmetic {
    /* Each ignores the operands that its operation has no use for. The result may be one of them. */
    void (*on_rows[OPERATION_COUNT])(const struct operand *operands, ptrdiff_t count, double *result);
    double (*on_numbers[OPERATION_COUNT])(double a, double b, double c);

    /* Three times as fast as POWER, and within three units in the last place. */
    void (*tabulate)(double power, struct power_table *table);
    void (*raise)(const struct power_table *table, const double *values, ptrdiff_t count, double *result);

    /* Raises minus the least value and the greatest to cover a row, times the factors unless those are NULL.
     * Returns whether all were finite. */
    bool (*widen)(const double *values, const struct operand *factors, ptrdiff_t count, double ends[2]);

    /* Of vectors whose components are `count` apart. NaN unless all are finite. */
    double (*greatest_length)(const double *components, int dimensions, ptrdiff_t count);
};

/* That of a kernel set. NULL takes the best, and a name that this processor cannot run the portable one. */
const struct arithmetic *arithmetic_of(const char *kernels);

#endif
