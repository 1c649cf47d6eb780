/* The keys of the systems of equations. */
#include "tests/src/settings/fixture.h"

#define MESH "mesh.cells = 16 16\ntime.end = 1\n"
#define ADVECTION MESH "physics.equations = advection\ninitial.u = x\n"
#define SOUND MESH "physics.equations = acoustics\ninitial.density = x\ninitial.pressure = x\n"
#define WATER MESH "physics.equations = shallow_water\ninitial.depth = x\n"
#define SCALAR                                                                                               \
    MESH "define.oil = (1 - u)^2\nphysics.equations = scalar\nphysics.flux_x = u / oil\nphysics.flux_y = "   \
         "0\ninitial.u = x\n"
#define LINEAR                                                                                               \
    MESH "physics.equations = linear\nphysics.matrix_x = 0 1 1 0\nphysics.matrix_y = 1 0 0 -1\ninitial.q1 "  \
         "= x\ninitial.q2 = 0\n"

static void each_system_reads_its_keys_and_repeats_from_its_text(void **state) {
    (void)state;
    const char *cases[][2] = {{ADVECTION, "velocity = auto  # 1 1"},
                              {SOUND, "velocity = auto  # 0 0"},
                              {WATER, "g = 9.81"},
                              {SCALAR, "flux_x = u / oil"},
                              {LINEAR, "matrix_y = 1 0 0 -1"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        char *text = text_of(make_settings(cases[i][0], NULL));
        assert_holds(text, cases[i][1]);
        assert_null(strstr(text, "max_speed"));
        settings_destroy(make_settings(text, NULL));
        free(text);
    }
    struct settings *settings = make_settings(SCALAR, NULL);
    const struct physics_function *flux = &physics_value_find(&settings->physics.values, "flux_x")->function;
    assert_close(flux->evaluate(flux->context, 3), 0.75, 0);
    settings_destroy(settings);
    settings_destroy(make_settings(PLANE, OVERRIDES("define.u=2", "initial.velocity_x=u")));
    settings_destroy(make_settings(SOUND, OVERRIDES("physics.velocity=1 0", "boundary.y=reflect")));
}

static void what_cannot_work_is_refused(void **state) {
    (void)state;
    const char *cases[][4] = {
        {PLANE, "physics.g=1", "physics.g:", "for shallow_water"},
        {PLANE, "physics.velocity=1 1", "physics.velocity:", "for acoustics and advection"},
        {WATER, "physics.gamma=1", "physics.gamma:", "above 1"},
        {WATER, "physics.g=0", "physics.g:", "above 0"},
        {ADVECTION, "physics.velocity=1", "physics.velocity:", "one per axis"},
        {ADVECTION, "boundary.y=x<1?reflect:outflow", "boundary.y:", "outflow, inflow, periodic"},
        {ADVECTION, "scheme.riemann=hllc", "scheme.riemann:", "exact, roe"},
        {ADVECTION "scheme.limiter = beam_warming", "time.cfl=1.5", "time.cfl:", "in 1D"},
        {ADVECTION "scheme.method = wave", "scheme.riemann=llf", "scheme.riemann:", "exact, roe, linear"},
        {SOUND "physics.velocity = 1 0", "boundary.x=reflect", "boundary.x:", "background flow"},
        {WATER, "mesh.cells=8 8 8", "mesh.cells:", "one or two"},
        {SCALAR, "physics.flux_y=u*x", "physics.flux_y:", "u alone"},
        {SCALAR, "physics.flux_z=u", "physics.flux_z:", "no such axis"},
        {SCALAR, "initial.u=oil", "initial.u:", "no value here"},
        {SCALAR, "mesh.cells=8 8 8", "physics.flux_z:", "required; add, for example, 'flux_z = -u'"},
        {LINEAR, "physics.matrix_x=1 2 3", "physics.matrix_x:", "square"},
        {LINEAR, "physics.matrix_y=1", "physics.matrix_y:", "one size"},
        {LINEAR, "physics.matrix_x=0 1 -1 0", "physics.matrix_x:", "complex"},
        {LINEAR, "physics.matrix_x=1 1 0 1", "physics.matrix_x:", "too few"},
        {LINEAR, "physics.matrix_x=0.3 0.1 -0.1 0.1", "physics.matrix_x:", "too few"},
        {LINEAR, "physics.matrix_y=0 4 1 0", "physics.matrix_y:", "complex speeds"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        struct failure failure;
        if (try_settings(cases[i][0], OVERRIDES(cases[i][1]), &failure)) fail_msg("%s passed", cases[i][1]);
        assert_refusal(&failure, cases[i][2], cases[i][3]);
    }
}

static void the_stored_variables_cannot_change(void **state) {
    (void)state;
    struct failure failure;
    char *text = text_of(make_settings(LINEAR, NULL));
    struct settings_source source = {.path = "c.h5", .bytes = text, .from_checkpoint = true};
    assert_null(try_source(source, OVERRIDES("physics.matrix_x=1"), &failure));
    assert_refusal(&failure, "physics.matrix_x:", "4 numbers in c.h5");
    assert_null(try_source(source, OVERRIDES("physics.equations=burgers"), &failure));
    assert_refusal(&failure, "physics.equations:", "linear in c.h5");
    settings_destroy(accepted(try_source(source, OVERRIDES("physics.matrix_x=0 2 2 0"), &failure), &failure));
    free(text);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_system_reads_its_keys_and_repeats_from_its_text),
        cmocka_unit_test(what_cannot_work_is_refused),
        cmocka_unit_test(the_stored_variables_cannot_change),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
