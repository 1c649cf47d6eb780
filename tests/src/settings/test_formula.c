#include "io/support/text.h"
#include "src/settings/formula/scope.h"
#include "tests/src/settings/fixture.h"

static const double point[3] = {0.3, -0.7, 1.1};
static const double now = 0.9;

static int set_up(void **state) {
    *state = formula_scope_create(NULL);
    return 0;
}

static int tear_down(void **state) {
    formula_scope_destroy(*state);
    return 0;
}

static const struct formula *compile(struct formula_scope *scope, const char *text) {
    struct formula_error error;
    const struct formula *formula = formula_compile(scope, text, FORMULA_OWN, &error);
    if (!formula) fail_msg("%s: %s", text, error.reason);
    return formula;
}

static void define(struct formula_scope *scope, const char *name, const char *text) {
    struct formula_error error;
    assert_true(formula_scope_declare(scope, name, FORMULA_OWN, &error));
    formula_scope_define(scope, name, FORMULA_OWN, compile(scope, text));
}

static void check_value(struct formula_scope *scope, const char *text, double expected) {
    double value = formula_evaluate(compile(scope, text), point, now);
    if (value != expected && !(isnan(value) && isnan(expected)))
        fail_msg("%s is %.17g, not %.17g", text, value, expected);
}

static void known_values(void **state) {
    double x = point[0], y = point[1], z = point[2];
    const struct {
        const char *text;
        double value;
    } cases[] = {
        {"pi", M_PI},
        {"_pi", M_PI},
        {"1d-5 + .5 + 2.", 1e-5 + .5 + 2.},
        {"2**3**2", 512},
        {"-x^2", -(x * x)},
        {"2^-1*3", 1.5},
        {"--x", x},
        {"1 - 2 - 3", -4},
        {"8 / 4 / 2", 1},
        {"(x + 0.1) * 3", (x + 0.1) * 3},
        {"x+x+x+x+x+x+x", x + x + x + x + x + x + x},
        {"0.5 && 1", 1},
        {"1 || 0 && 0", 1},
        {"!x + !0", 1},
        {"x < 0 ? 1 : y < 0 ? 2 : 3", 2},
        {"(0 < x) < 1", 0},
        {"r", sqrt((x * x + y * y) + z * z)},
        {"rint(-1.5) + rint(1.5)", 0},
        {"mod(-1, 4)", 3},
        {"fmod(-1, 4)", -1},
        {"floor(y) + ceil(z)", 1},
        {"atan2(1, 0)", M_PI / 2},
        {"hypot(3, 4)", 5},
        {"pow(2, 10)", 1024},
        {"y^3 + z^-1.5", y * y * y + 1 / (z * sqrt(z))},
        {"sqrt(y) ? 1 : 2", 1},
        {"sqrt(y) && x || 0", 1},
        {"erf (0)", 0},
        {"log(_e)", 1},
        {"min(3, x, 2) + max(1, 2)", x + 2},
        {"max(1, sqrt(y))", NAN},
        {"clamp(z, 0, 1)", 1},
        {"sign(y)", -1},
        {"avg(1, 2, 6) + sum(1, 2)", 6},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        check_value(*state, cases[i].text, cases[i].value);
}

static double apply(int operation, double a, double b) {
    const double results[] = {a + b, a - b, a * b, a / b, a < b, a >= b, a != 0 && b != 0, a != 0 || b != 0};
    return results[operation];
}

/* Writes a random formula, and returns its value by C's arithmetic. */
static double random_formula(uint64_t *seed, int depth, struct text *text) {
    static const char *const signs[] = {"+", "-", "*", "/", "<", ">=", "&&", "||"};
    int kind = depth == 0 ? random_below(seed, 2) : random_below(seed, 12);
    if (kind == 0) {
        int axis = random_below(seed, 3);
        text_add(text, "%c", "xyt"[axis]);
        return axis == 2 ? now : point[axis];
    }
    if (kind == 1) {
        double number = random_between(seed, 0, 3);
        text_add_real(text, number);
        return number;
    }
    text_add(text, kind == 2 ? "(-" : "(");
    double value = random_formula(seed, depth - 1, text);
    if (kind == 2) {
        value = -value;
    } else if (kind == 3) {
        text_add(text, "^2");
        value *= value;
    } else if (kind == 4) {
        text_add(text, "<1 ? ");
        double yes = random_formula(seed, depth - 1, text);
        text_add(text, " : ");
        double no = random_formula(seed, depth - 1, text);
        value = value < 1 ? yes : no;
    } else {
        int operation = random_below(seed, kind == 5 ? 8 : 4);
        text_add(text, " %s ", signs[operation]);
        value = apply(operation, value, random_formula(seed, depth - 1, text));
    }
    text_add(text, ")");
    return value;
}

static void operations_round_as_written(void **state) {
    uint64_t seed = 3;
    for (int trial = 0; trial < 1500; trial++) {
        struct text text = {0};
        double expected = random_formula(&seed, 1 + trial % 5, &text);
        check_value(*state, text.bytes, expected);
        free(text.bytes);
    }
}

/* However the work is divided and hoisted, each point gets the bits that it gets alone, and a sign that was
 * foreseen. */
static void rows_agree_with_single_points(void **state) {
    enum { POINTS = 300, MEMBERS = 4 };
    static double position[3][POINTS], times[POINTS], values[3][MEMBERS][POINTS], steady[64][POINTS];
    uint64_t seed = 6;
    int hoisted = 0;
    for (int i = 0; i < POINTS; i++) {
        for (int axis = 0; axis < 3; axis++) position[axis][i] = random_between(&seed, -2, 2);
        times[i] = now;
    }
    for (int trial = 0; trial < 100; trial++) {
        const struct formula *members[MEMBERS];
        for (int n = 0; n < MEMBERS; n++) {
            static const char *const functions[] = {"", "exp", "sin", "erf", "-abs", "r^0.3 * sqrt"};
            struct text text = {0};
            text_add(&text, "%s(", functions[random_below(&seed, 6)]);
            random_formula(&seed, trial % 4, &text);
            text_add(&text, ")");
            members[n] = compile(*state, text.bytes);
            free(text.bytes);
        }
        const struct formula_group *group = formula_group_create(*state, members, MEMBERS),
                                   *parts = formula_group_steady_parts(group);
        const struct formula_points plain = {POINTS, now, .position = {position[0], POINTS}};
        struct formula_points points[3] = {plain, plain, plain};
        points[1].time = 0;
        points[1].times.at = times;
        if (parts) formula_group_evaluate_rows(parts, &plain, steady[0], POINTS);
        if (parts) points[2].steady = (struct formula_rows){steady[0], POINTS};
        hoisted += parts != NULL;
        for (int way = 0; way < 3; way++)
            formula_group_evaluate_rows(group, &points[way], values[way][0], POINTS);
        for (int i = 0; i < POINTS * MEMBERS; i++) {
            const int n = i / POINTS, at = i % POINTS;
            const double alone = formula_evaluate(
                members[n], (double[]){position[0][at], position[1][at], position[2][at]}, now);
            for (int way = 0; way < 3; way++)
                assert_true(isnan(alone) ? isnan(values[way][n][at]) : values[way][n][at] == alone);
            if (isfinite(alone) && alone != 0)
                assert_true(formula_signs(members[n]) & (alone > 0 ? FORMULA_POSITIVE : FORMULA_NEGATIVE));
        }
    }
    assert_true(hoisted > 20);
}

static void symmetric_formulas_stay_symmetric(void **state) {
    const struct formula *formula =
        compile(*state, "exp(-r^2) * (x^2 / 3 + y^2 / 3) + (x * asinh(x) + y * asinh(y)) + "
                        "(abs(x) + 0.1) * (abs(y) + 0.1) + (rint(x)^2 + rint(y)^2)");
    uint64_t seed = 4;
    for (int trial = 0; trial < 2000; trial++) {
        double x = trial % 2 ? random_between(&seed, -2, 2) : 0.5, y = random_between(&seed, -2, 2);
        double value = formula_evaluate(formula, (double[]){x, y, 0.2}, 0);
        assert_close(formula_evaluate(formula, (double[]){-x, y, -0.2}, 0), value, 0);
        assert_close(formula_evaluate(formula, (double[]){y, x, 0.2}, 0), value, 0);
    }
}

static void dependence_is_seen_through_definitions(void **state) {
    define(*state, "width", "2 * pi");
    define(*state, "front", "t * width");
    define(*state, "inside", "r < width");
    const struct formula *members[] = {compile(*state, "width / 2"), compile(*state, "inside"),
                                       compile(*state, "1 + front")};
    for (int i = 0; i < 3; i++) {
        const struct formula_group *group = formula_group_create(*state, members, i + 1);
        assert_int_equal(formula_is_constant(members[i]), i == 0);
        assert_int_equal(formula_depends_on_time(members[i]), i == 2);
        assert_int_equal(formula_group_is_constant(group), i == 0);
        assert_int_equal(formula_group_depends_on_time(group), i == 2);
    }
    double values[6] = {0};
    formula_group_evaluate(formula_group_create(*state, members, 3), point, now, values, 2);
    assert_memory_equal(values, ((double[]){M_PI, 0, 1, 0, 1 + now * (2 * M_PI), 0}), sizeof values);
}

/* Written out, the last would have 2^999 terms. */
static void nested_definitions_do_not_blow_up(void **state) {
    define(*state, "a0", "x");
    for (int i = 1; i < FORMULA_MAX_DEFINITIONS; i++) {
        char *name = text_format("a%d", i), *text = text_format("a%d + a%d", i - 1, i - 1);
        define(*state, name, text);
        free(name);
        free(text);
    }
    check_value(*state, "a999", ldexp(point[0], 999));
}

static void check_refusal(struct formula_scope *scope, const char *text, const char *advice) {
    struct formula_error error;
    assert_null(formula_compile(scope, text, FORMULA_OWN, &error));
    assert_holds(error.reason, advice);
}

static void misreadings_are_refused_with_a_remedy(void **state) {
    static const char *const cases[][2] = {
        {"0,5", "not a decimal point"},
        {"x < (0,5)", "not a decimal point"},
        {"sin(0,5)", "not a decimal point"},
        {"x = 0 ? 1 : 2", "'=='"},
        {"0 < x < 1", "&&"},
        {"0 <= x + 1 <= 1 ? 1 : 2", "&&"},
        {"x < 1 & y < 1", "'&&'"},
        {"x < 1 or y < 1", "'||'"},
        {"2x", "'*'"},
        {"x(1)", "x * (...)"},
        {"sqr(x)", "did you mean 'sqrt'"},
        {"pie", "did you mean 'pi'"},
        {"radius", "[define]"},
        {"sin", "sin(...)"},
        {"atan2(1)", "takes 2"},
        {"(1", "')'"},
        {"1)", "unexpected ')'"},
        {"x ? 1", "? this : that"},
        {"1 +", "ends too soon"},
        {"1e999", "too large"},
        {"rnd()", "unknown function"},
        {"", "ends too soon"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) check_refusal(*state, cases[i][0], cases[i][1]);
}

static void limits_are_reached_and_kept(void **state) {
    struct text longest = {0}, deep = {0};
    text_add(&longest, "10");
    while (longest.length < FORMULA_MAX_LENGTH) text_add(&longest, longest.length % 4 ? "+t" : "+1");
    double total = 10;
    for (size_t i = 2; i < FORMULA_MAX_LENGTH; i += 2) total += i % 4 ? now : 1;
    check_value(*state, longest.bytes, total);
    text_add(&longest, "0");
    check_refusal(*state, longest.bytes, "the limit is 4000");
    while (deep.length < FORMULA_MAX_LENGTH) text_add(&deep, "(");
    check_refusal(*state, deep.bytes, "nests more than");
    free(longest.bytes);
    free(deep.bytes);
}

static void any_tokens_compile_or_are_refused(void **state) {
    static const char *const tokens[] = {"x", "1", "2", "t", "-", "+",    "!",    "*", "^", "<", "==",  "&&",
                                         "?", ":", "(", ")", ",", "max(", "sin(", "=", "e", ".", "\xc3"};
    uint64_t seed = 5;
    int compiled = 0;
    for (int trial = 0; trial < 4000; trial++) {
        struct text text = {0};
        for (int count = random_below(&seed, 6); count >= 0; count--)
            text_add(&text, "%s", tokens[random_below(&seed, sizeof tokens / sizeof *tokens)]);
        struct formula_error error = {""};
        const struct formula *formula = formula_compile(*state, text.bytes, FORMULA_OWN, &error);
        assert_int_equal(formula == NULL, error.reason[0] != '\0');
        compiled += formula != NULL;
        free(text.bytes);
    }
    assert_in_range(compiled, 100, 2000);
}

#define in_scope(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void) {
    const struct CMUnitTest tests[] = {
        in_scope(known_values),
        in_scope(operations_round_as_written),
        in_scope(rows_agree_with_single_points),
        in_scope(symmetric_formulas_stay_symmetric),
        in_scope(dependence_is_seen_through_definitions),
        in_scope(nested_definitions_do_not_blow_up),
        in_scope(misreadings_are_refused_with_a_remedy),
        in_scope(limits_are_reached_and_kept),
        in_scope(any_tokens_compile_or_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
