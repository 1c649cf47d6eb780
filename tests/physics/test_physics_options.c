/* Defaults, names and refusals. */
#include "tests/physics/testbed/testbed.h"

#include <string.h>

static void defaults_and_variables_are_described(void **state) {
    (void)state;
    struct testbed bed = testbed_create((struct testbed_setup){.cells = {1, 1}});
    assert_string_equal(bed.traits.equations, "euler");
    assert_string_equal(bed.traits.method, "muscl");
    assert_string_equal(bed.traits.riemann, "hllc");
    assert_string_equal(bed.traits.limiter, "mc");
    assert_string_equal(bed.traits.kernels, physics_choice("FVAMR_KERNELS", 0));
    const char *names[4][2] = {{"density", "mass"},
                               {"velocity_x", "momentum_x"},
                               {"velocity_y", "momentum_y"},
                               {"pressure", "energy"}};
    assert_int_equal(bed.variables, 4);
    for (int v = 0; v < 4; v++) {
        assert_string_equal(bed.traits.variables[v].primitive, names[v][0]);
        assert_string_equal(bed.traits.variables[v].conserved, names[v][1]);
        assert_int_equal(bed.traits.variables[v].normal_to, v == 3 ? -1 : v - 1);
    }
    testbed_destroy(&bed);
}

static void choices_end_in_null(void **state) {
    (void)state;
    assert_string_equal(physics_choice("refine.criterion", 0), "gradient");
    assert_null(physics_choice("scheme.riemann", -1));
    assert_null(physics_choice("scheme.riemann", 1000));
    assert_null(physics_choice("mesh.cells", 0));
}

static void refusals_name_the_key_and_what_works(void **state) {
    (void)state;
    const struct {
        struct physics_options options;
        const char *key, *remedy;
    } cases[] = {
        {{1, .cfl = 1, .equations = "maxwell"}, "physics.equations", "euler"},
        {{1, .cfl = 1, .method = "spectral"}, "scheme.method", "godunov"},
        {{1, .cfl = 1, .riemann = "hlld"}, "scheme.riemann", "hllc_hybrid"},
        {{1, .cfl = 1, .limiter = "koren"}, "scheme.limiter", "minmod"},
        {{1, .cfl = 1, .kernels = "mmx"}, "FVAMR_KERNELS", "portable"},
        {{1, .values = {1, {{"gamma", .list = {1, {1}}}}}, .cfl = 1}, "physics.gamma", "above 1"},
        {{1, .values = {1, {{"gamma", .list = {1, {NAN}}}}}, .cfl = 1}, "physics.gamma", "above 1"},
        {{1, .cfl = 1, .equations = "linear"}, "physics.matrix_x", "required"},
        {{1, .cfl = 0}, "time.cfl", "above 0"},
        {{1, .cfl = 1.01}, "time.cfl", "at most 1"},
        {{4, .cfl = 1}, "mesh.cells", "three"},
    };
    for (int c = 0; c < COUNT(cases); c++) {
        struct physics_traits traits;
        struct physics_refusal refusal;
        assert_false(physics_describe(&cases[c].options, &traits, &refusal));
        assert_string_equal(refusal.key, cases[c].key);
        assert_non_null(strstr(refusal.reason, cases[c].remedy));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(defaults_and_variables_are_described),
        cmocka_unit_test(choices_end_in_null),
        cmocka_unit_test(refusals_name_the_key_and_what_works),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
