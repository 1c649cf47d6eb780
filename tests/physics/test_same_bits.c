/* What must hold to the bit: across kernel sets and block shapes, under symmetries, and between outputs. */
#include "tests/physics/flows.h"
#include "tests/physics/systems.h"

#include <string.h>

enum { STEPS = 3 };

static struct testbed_setup rough_setup(struct physics_options options, int dimensions) {
    const int cells[3][3] = {{1050}, {30, 18}, {18, 10, 6}};
    struct testbed_setup setup = {options, .boundary = {TESTBED_REFLECT, TESTBED_PERIODIC, TESTBED_OUTFLOW},
                                  .size = {1, 0.7, 0.4}};
    memcpy(setup.cells, cells[dimensions - 1], sizeof setup.cells);
    return setup;
}

static struct testbed start_rough(struct testbed_setup setup) {
    struct testbed bed = testbed_create(setup);
    flow_fill_rough(&bed, 1);
    uint64_t seed = 2;
    for (size_t cell = 0; cell < bed.count; cell++) bed.troubled[cell] = random_below(&seed, 20) == 0;
    return bed;
}

static struct testbed run_rough(struct testbed_setup setup) {
    struct testbed bed = start_rough(setup);
    testbed_run_steps(&bed, STEPS);
    return bed;
}

static void assert_repeats(const struct testbed *expected, struct testbed_setup setup) {
    struct testbed bed = run_rough(setup);
    assert_memory_equal(bed.state, expected->state, bed.count * (size_t)bed.variables * sizeof(double));
    assert_memory_equal(&bed.max_speeds, &expected->max_speeds, sizeof bed.max_speeds);
    testbed_destroy(&bed);
}

static void for_each_scheme(void (*check)(struct testbed_setup setup)) {
    struct physics_options options;
    for (int s = 0; flow_scheme(s, &options); s++)
        for (int dimensions = 1; dimensions <= 3; dimensions++) check(rough_setup(options, dimensions));
}

/* The general linear system and the scalar laws have no mirror to test. */
static void for_other_systems(void (*check)(struct testbed_setup setup), bool symmetric) {
    const char *rows[][4] = {{"acoustics", "wave", "exact", "superbee"},
                             {"acoustics", "muscl", "hll", "beam_warming"},
                             {"shallow_water", "wave", "roe", "mc"},
                             {"shallow_water", "muscl", "exact", "mc"},
                             {"shallow_water", "muscl", "hllc", "van_leer"},
                             {"linear", "wave", "roe", "lax_wendroff"},
                             {"burgers", "wave", "exact", "mc"},
                             {"scalar", "muscl", "exact", "minmod"}};
    for (int row = 0; row < (symmetric ? 5 : COUNT(rows)); row++) {
        struct physics_options options = system_options(rows[row][0]);
        options.method = rows[row][1];
        options.riemann = rows[row][2];
        options.limiter = rows[row][3];
        SYSTEM_SET(&options, "velocity", 0, 0, 0);
        check(rough_setup(options, system_most_dimensions(options.equations) < 3 ? 2 : 3 - row % 2));
    }
}

static void check_kernels_and_shapes(struct testbed_setup setup) {
    const int shapes[3][4][3] = {{{1}, {3}, {7}, {50}},
                                 {{1, 2}, {3, 1}, {15, 9}, {10, 18}},
                                 {{2, 5, 1}, {1, 10, 3}, {9, 1, 6}, {6, 5, 2}}};
    struct testbed expected = run_rough(setup);
    for (int k = 0; (setup.options.kernels = physics_choice("FVAMR_KERNELS", k)); k++)
        for (int shape = 0; shape < 4; shape++) {
            memcpy(setup.block, shapes[expected.dimensions - 1][shape], sizeof setup.block);
            assert_repeats(&expected, setup);
        }
    testbed_destroy(&expected);
}

/* One step, or one stage, of each solver of each system in the catalog. */
static void check_one_step(struct physics_options options, int dimensions) {
    const int cells[3][3] = {{38}, {22, 6}, {10, 4, 4}};
    struct testbed_setup setup = {options, .boundary = {TESTBED_OUTFLOW}};
    memcpy(setup.cells, cells[dimensions - 1], sizeof setup.cells);
    struct testbed expected = start_rough(setup);
    const double dt = 0.5 * testbed_time_step(&expected);
    testbed_step(&expected, dt);
    for (int axis = 0; axis < dimensions; axis++) setup.block[axis] = setup.cells[axis] / 2;
    for (int k = 0; (setup.options.kernels = physics_choice("FVAMR_KERNELS", k)); k++) {
        struct testbed bed = start_rough(setup);
        testbed_step(&bed, dt);
        if (memcmp(bed.state, expected.state, bed.count * (size_t)bed.variables * sizeof(double)) != 0)
            fail_msg("%dD %s, %s with %s differs on %s kernels", dimensions, options.equations,
                     options.method, options.riemann, setup.options.kernels);
        testbed_destroy(&bed);
    }
    testbed_destroy(&expected);
}

static void check_system(struct physics_options options, void *context) {
    (void)context;
    for (int m = 0; (options.method = system_scheme(m)); m++)
        for (int s = 0; (options.riemann = physics_choice("scheme.riemann", s)); s++)
            for (int dimensions = 1; dimensions <= 3; dimensions++)
                if (system_accepts(options, dimensions)) check_one_step(options, dimensions);
}

static void every_system_agrees_on_every_kernel_set(void **state) {
    (void)state;
    system_for_each(check_system, NULL);
}

static void kernels_and_block_shapes_agree(void **state) {
    (void)state;
    for_each_scheme(check_kernels_and_shapes);
    for_other_systems(check_kernels_and_shapes, false);
}

/* Symmetries 0 to 2 mirror that axis, and SWAP exchanges x and y. */
enum { SWAP = 3 };

static void transform(const struct testbed *from, int symmetry, struct testbed *to) {
    for (size_t cell = 0; cell < from->count; cell++) {
        int at[3];
        testbed_position(from, cell, at);
        if (symmetry != SWAP) at[symmetry] = from->setup.cells[symmetry] - 1 - at[symmetry];
        size_t image = testbed_cell(to, symmetry == SWAP ? (int[3]){at[1], at[0], at[2]} : at);
        to->troubled[image] = from->troubled[cell];
        for (int v = 0; v < from->variables; v++) {
            int normal = from->traits.variables[v].normal_to;
            int turned = symmetry == SWAP ? v + (normal == 0) - (normal == 1) : v;
            *testbed_value(to, turned, image) = (normal == symmetry ? -1 : 1) * *testbed_value(from, v, cell);
        }
    }
}

static struct testbed_setup swapped(struct testbed_setup setup) {
    struct testbed_setup result = setup;
    for (int axis = 0; axis < 2; axis++) {
        result.cells[axis] = setup.cells[1 - axis];
        result.size[axis] = setup.size[1 - axis];
        result.boundary[axis] = setup.boundary[1 - axis];
    }
    return result;
}

static void check_symmetries(struct testbed_setup setup) {
    struct testbed start = start_rough(setup), end = run_rough(setup);
    for (int symmetry = 0; symmetry <= SWAP; symmetry++) {
        if ((symmetry == SWAP ? 1 : symmetry) >= start.dimensions) continue;
        struct testbed_setup image = symmetry == SWAP ? swapped(setup) : setup;
        struct testbed bed = testbed_create(image), expected = testbed_create(image);
        transform(&start, symmetry, &bed);
        transform(&end, symmetry, &expected);
        testbed_run_steps(&bed, STEPS);
        for (size_t n = 0; n < bed.count * (size_t)bed.variables; n++)
            assert_close(bed.state[n], expected.state[n], 0);
        assert_close(testbed_time_step(&bed), testbed_time_step(&end), 0);
        testbed_destroy(&bed);
        testbed_destroy(&expected);
    }
    testbed_destroy(&start);
    testbed_destroy(&end);
}

static void a_mirrored_or_swapped_start_gives_the_mirrored_or_swapped_end(void **state) {
    (void)state;
    for_each_scheme(check_symmetries);
    for_other_systems(check_symmetries, true);
}

static void check_max_speeds(struct testbed_setup setup) {
    struct testbed bed = run_rough(setup);
    struct physics_max_speeds measured = testbed_no_speeds();
    physics_measure(bed.physics, bed.state, bed.count, bed.count, bed.spacing, &measured);
    assert_memory_equal(&measured, &bed.max_speeds, sizeof measured);
    testbed_destroy(&bed);
}

static void a_step_reports_the_max_speeds_of_its_result(void **state) {
    (void)state;
    for_each_scheme(check_max_speeds);
}

/* In blocks of one cell, every flux is on a surface. */
static void check_fluxes(struct testbed_setup setup) {
    for (int axis = 0; axis < 3; axis++) {
        setup.block[axis] = 1;
        setup.boundary[axis] = TESTBED_REFLECT;
    }
    struct testbed start = start_rough(setup), bed = start_rough(setup);
    testbed_run_steps(&bed, 1);
    for (size_t cell = 0; cell < bed.count; cell++)
        for (int v = 0; v < bed.variables; v++) {
            int at[3];
            double outflow = 0;
            testbed_position(&bed, cell, at);
            for (int axis = 0; axis < 3 && axis < bed.dimensions; axis++) {
                int next[3] = {at[0] + (axis == 0), at[1] + (axis == 1), at[2] + (axis == 2)};
                double lower = *testbed_flux(&bed, axis, v, at), upper = *testbed_flux(&bed, axis, v, next);
                outflow += bed.time / bed.spacing[axis] * (upper - lower);
                if (bed.traits.variables[v].normal_to == axis) continue;
                if (at[axis] == 0) assert_close(lower, 0, 0);
                if (next[axis] == setup.cells[axis]) assert_close(upper, 0, 0);
            }
            assert_close(*testbed_value(&bed, v, cell), *testbed_value(&start, v, cell) - outflow, 0);
        }
    testbed_destroy(&start);
    testbed_destroy(&bed);
}

static void face_fluxes_make_the_update_and_only_pressure_acts_on_walls(void **state) {
    (void)state;
    for_each_scheme(check_fluxes);
}

static void face_fluxes_are_laid_out_alike_for_any_block(void **state) {
    (void)state;
    struct testbed_setup setup = rough_setup((struct physics_options){0}, 3), single = setup;
    memcpy(setup.block, (int[3]){9, 5, 3}, sizeof setup.block);
    memcpy(single.block, (int[3]){1, 1, 1}, sizeof single.block);
    struct testbed bed = run_rough(setup), expected = run_rough(single);
    for (size_t cell = 0; cell < bed.count; cell++) {
        int at[3];
        testbed_position(&bed, cell, at);
        for (int axis = 0; axis < 3; axis++)
            for (int v = 0; v < bed.variables && at[axis] % bed.setup.block[axis] == 0; v++)
                assert_close(*testbed_flux(&bed, axis, v, at), *testbed_flux(&expected, axis, v, at), 0);
    }
    testbed_destroy(&bed);
    testbed_destroy(&expected);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_system_agrees_on_every_kernel_set),
        cmocka_unit_test(kernels_and_block_shapes_agree),
        cmocka_unit_test(a_mirrored_or_swapped_start_gives_the_mirrored_or_swapped_end),
        cmocka_unit_test(a_step_reports_the_max_speeds_of_its_result),
        cmocka_unit_test(face_fluxes_make_the_update_and_only_pressure_acts_on_walls),
        cmocka_unit_test(face_fluxes_are_laid_out_alike_for_any_block),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
