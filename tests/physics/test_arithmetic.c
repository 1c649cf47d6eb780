/* The elementary functions against long double, and every operation alike on rows, on numbers and on all
 * kernels. */
#include "physics/arithmetic.h"
#include "physics/physics.h"
#include "tests/support/unit.h"

#include <float.h>

enum { COUNT = 1003, ROUNDS = 60 };

static const double SPECIAL[] = {0,       -0.0,  1,    -1,     2,    0.5, 1e-310, DBL_MIN,  DBL_MAX,  709.7,
                                 -745.05, -1000, M_PI, M_PI_2, 1e22, 3,   NAN,    INFINITY, -INFINITY};
enum { SPECIALS = sizeof SPECIAL / sizeof *SPECIAL };

static long double truth(enum operation operation, long double a, long double b) {
    if (operation == OPERATION_EXP) return expl(a);
    if (operation == OPERATION_LOG) return logl(a);
    if (operation == OPERATION_LOG2) return log2l(a);
    if (operation == OPERATION_LOG10) return log10l(a);
    if (operation == OPERATION_POWER) return powl(a, b);
    return operation == OPERATION_SIN ? sinl(a) : cosl(a);
}

static double random_argument(uint64_t *seed, enum operation operation) {
    const double reach[] = {1e-8, 1, 30, 740},
                 value = random_between(seed, -1, 1) * reach[random_below(seed, 4)];
    if (operation == OPERATION_EXP) return value;
    if (operation < OPERATION_SIN) return exp(value);
    return random_below(seed, 4) ? value : M_PI_2 * random_below(seed, 700000);
}

static void elementary_functions_are_within_the_last_place(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (enum operation operation = OPERATION_EXP; operation <= OPERATION_COS; operation++)
        for (int trial = 0; trial < ROUNDS * COUNT; trial++) {
            const bool special = trial < SPECIALS * SPECIALS;
            const double a = special ? SPECIAL[trial % SPECIALS] : random_argument(&seed, operation),
                         b = special ? SPECIAL[trial / SPECIALS] : random_between(&seed, -9, 9);
            const double value = arithmetic_of(NULL)->on_numbers[operation](a, b, 0);
            const long double exact = truth(operation, a, b);
            if (value == (double)exact || (isnan(value) && isnan(exact))) continue;
            if (!(fabsl(value - exact) <
                  fabs(nextafter(value, exact > value ? INFINITY : -INFINITY) - value)))
                fail_msg("operation %d of %a and %a is %a, not %La", operation, a, b, value, exact);
        }
}

static void exact_cases_are_exact(void **state) {
    (void)state;
    const struct arithmetic *arithmetic = arithmetic_of(NULL);
    for (int n = 0; n <= 22; n++) {
        assert_close(arithmetic->on_numbers[OPERATION_LOG10](pow(10, n), 0, 0), n, 0);
        assert_close(arithmetic->on_numbers[OPERATION_LOG2](ldexp(1, -40 * n), 0, 0), -40 * n, 0);
        assert_close(arithmetic->on_numbers[OPERATION_POWER](n, 7, 0), pow(n, 7), 0);
        assert_close(arithmetic->on_numbers[OPERATION_POWER](n * n * n * n, 0.25, 0), n, 0);
    }
}

static void tabulated_powers_are_within_three_places_on_all_kernels(void **state) {
    (void)state;
    static struct power_table table;
    uint64_t seed = 3;
    for (int round = 0; round < ROUNDS; round++) {
        const double power = random_between(&seed, -LARGEST_POWER, LARGEST_POWER) / (1 + round % 4 * 3);
        double bases[COUNT], results[2][COUNT];
        for (int i = 0; i < COUNT; i++)
            bases[i] = i < SPECIALS ? SPECIAL[i] : random_argument(&seed, OPERATION_POWER);
        for (int n = 0; n < 2; n++) {
            const struct arithmetic *arithmetic = arithmetic_of(n ? "portable" : NULL);
            arithmetic->tabulate(power, &table);
            arithmetic->raise(&table, bases, COUNT, results[n]);
        }
        for (int i = 0; i < COUNT; i++) {
            const double value = results[0][i], exact = (double)powl(bases[i], power);
            if (isnan(exact) && isnan(value)) continue;
            assert_true(value == results[1][i]);
            assert_true(value == exact || fabs(value - exact) <= 3 * (nextafter(exact, INFINITY) - exact));
        }
    }
}

static void check_rows(const struct arithmetic *arithmetic, int operation, const struct operand *operands,
                       int count) {
    double row[COUNT + 1];
    row[count] = 7;
    arithmetic->on_rows[operation](operands, count, row);
    assert_close(row[count], 7, 0);
    for (int i = 0; i < count; i++) {
        const double alone =
            arithmetic_of("portable")
                ->on_numbers[operation](operands[0].at[i & operands[0].mask],
                                        operands[1].at[i & operands[1].mask], operands[2].at[i]);
        if (!(isnan(alone) && isnan(row[i]))) assert_memory_equal(&alone, &row[i], sizeof alone);
    }
}

static void rows_and_kernels_give_the_same_bits(void **state) {
    (void)state;
    uint64_t seed = 2;
    for (int round = 0; round < 10; round++) {
        double values[3][COUNT];
        for (int n = 0; n < 3; n++)
            for (int i = 0; i < COUNT; i++)
                values[n][i] = random_below(&seed, 4) ? random_between(&seed, -2, 7)
                                                      : SPECIAL[random_below(&seed, SPECIALS)];
        for (int i = 1; round < 4 && i < OPERAND_COPIES; i++) values[round % 2][i] = values[round % 2][0];
        struct operand operands[3] = {{values[0], -1}, {values[1], -1}, {values[2], -1}};
        if (round < 4) operands[round % 2].mask = 0;
        for (int set = 0; physics_choice("FVAMR_KERNELS", set); set++)
            for (int operation = 0; operation < OPERATION_COUNT; operation++)
                check_rows(arithmetic_of(physics_choice("FVAMR_KERNELS", set)), operation, operands,
                           COUNT - round);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(elementary_functions_are_within_the_last_place),
        cmocka_unit_test(exact_cases_are_exact),
        cmocka_unit_test(tabulated_powers_are_within_three_places_on_all_kernels),
        cmocka_unit_test(rows_and_kernels_give_the_same_bits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
