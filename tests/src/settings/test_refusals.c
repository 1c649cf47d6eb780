#include "io/support/text.h"
#include "tests/src/settings/fixture.h"

#include <stdio.h>
#include <unistd.h>

static void check_file(const char *lines, const char *place, const char *advice) {
    char *text = text_format(PLANE "%s", lines);
    struct failure failure;
    assert_null(try_settings(text, NULL, &failure));
    assert_refusal(&failure, place, advice);
    free(text);
}

static void a_file_error_names_its_line(void **state) {
    (void)state;
    static const char *const cases[][3] = {
        {"[ouptut]", "case.ini:9: ouptut:", "did you mean 'output'"},
        {"max_step = 3", "case.ini:9: time.max_step:", "did you mean 'max_steps'"},
        {"gamma = 2", "case.ini:9: time.gamma:", "did you mean 'physics.gamma'"},
        {"cfl =", "case.ini:9: time.cfl:", "no value"},
        {"cfl = 0,5", "case.ini:9: time.cfl:", "not a decimal point"},
        {"cfl = 3", "case.ini:9: time.cfl:", "at most"},
        {"[initial]\nvelocty_x = 1", ":10: initial.velocty_x:", "did you mean 'velocity_x'"},
        {"[physics]\ndensity_flor = 1", ":10: physics.density_flor:", "did you mean 'density_floor'"},
        {"[scheme]\nlimiter = minmd", ":10: scheme.limiter:", "did you mean 'minmod'"},
        {"[refine]\nvariables = presure", ":10: refine.variables:", "did you mean 'pressure'"},
        {"[define]\nT = 1", ":10: define.t:", "clashes"},
        {"[define]\nR = 1", ":10: define.r:", "clashes"},
        {"[define]\n2a = 1", ":10: define.2a:", "rename"},
        {"[define]\na = b\nb = c\nc = a", ":12: define.c:", "a -> b -> c -> a"},
        {"[define]\na = a", ":10: define.a:", "needs its own value"},
        {"[define]\na = gamma\n[physics]\ngamma = a", ":10: define.a:", "gamma -> a -> gamma"},
        {"[boundary]\nx_lower = periodic", ":10: boundary.x_lower:", "both sides"},
        {"[physics]\ngravity_x = 1/0", ":10: physics.gravity_x:", "finite"},
        {"[physics]\ngravity_z = 1", ":10: physics.gravity_z:", "no such axis"},
        {"[physics]\nscalars = dye Dye", ":10: physics.scalars:", "listed twice"},
        {"[physics]\nscalars = 2nd", ":10: physics.scalars:", "a letter first"},
        {"[physics]\nscalars = pressure", ":10: physics.scalars:", "a variable of the gas"},
        {"[physics]\nscalars = Z", ":10: physics.scalars:", "in formulas"},
        {"[physics]\nscalars = samples", ":10: physics.scalars:", "of the run file"},
        {"[physics]\nscalars = dens", ":10: physics.scalars:", "in snapshots"},
        {"[physics]\nscalars = dye dye_max", ":10: physics.scalars:", "history"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        check_file(cases[i][0], cases[i][1], cases[i][2]);
    struct failure failure;
    assert_null(try_settings("", NULL, &failure));
    assert_refusal(&failure, "case.ini: mesh.cells:", "required");
}

static void bad_values_get_a_remedy(void **state) {
    (void)state;
    /* The advice, and overrides of which the first is at fault. */
    static const char *const cases[][5] = {
        {"one, two or three", "mesh.cells=8 8 8 8"},
        {"whole number", "mesh.cells=8.5"},
        {"whole number", "mesh.cells=1e30"},
        {"lower refine.max_level", "mesh.cells=1024", "refine.max_level=24"},
        {"limit in 3D", "mesh.cells=64 64 64", "refine.max_level=20"},
        {"root level would have", "mesh.cells=2^20 2^20 2^20"},
        {"a block would hold", "mesh.cells=10007 10007"},
        {"try 104 cells", "mesh.cells=101", "refine.max_level=1"},
        {"sizes that work: 8, 16", "mesh.block=12"},
        {"not a decimal point", "mesh.upper=0,5", "mesh.cells=8"},
        {"above mesh.lower", "mesh.lower=0 1"},
        {"rounding", "mesh.upper=1e15+1 1", "mesh.lower=1e15 0"},
        {"other units", "mesh.upper=1e300 1e300"},
        {"from 0 to 24", "refine.max_level=25"},
        {"not a decimal point", "refine.threshold=0,1"},
        {"one for each", "refine.threshold=1 2 3"},
        {"finite", "refine.at_least=0/0"},
        {"did you mean 'reflect'", "boundary.all=reflecting"},
        {"gives no kind", "boundary.x=x<1"},
        {"gives no kind", "boundary.x=1"},
        {"whole axis", "boundary.x=y<1?periodic:reflect"},
        {"is 2D", "boundary.z=reflect"},
        {"is 2D", "physics.gravity_z=1"},
        {"not a number", "initial.density=inflow"},
        {"give a constant", "time.end=x"},
        {"finite", "time.end=1/0"},
        {"at least 0", "time.end=-1"},
        {"did you mean 'true'", "time.subcycle=ture"},
        {"HH:MM:SS", "time.wall_limit=30:00"},
        {"HH:MM:SS", "time.wall_limit=1:60:00"},
        {"outside the domain", "exact.interface=2", "exact.solution=riemann"},
        {"outside the domain", "probes.a=0.5 1.5"},
        {"rename", "probes.a,b=0 0"},
        {"slash", "output.name=../a"},
        {"only dots", "output.name=.."},
        {"or none", "output.interval=0"},
        {"twice", "output.fields=density density"},
        {"logarithmic", "output.image_range=0 1", "output.images=density", "output.image_log=density"},
        {"not below", "output.image_range=1 1"},
        {"only a 3D mesh", "output.image_slice=z 0"},
        {"neither defines nor uses", "define.width=1"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        struct failure failure;
        char *place = text_format("command line: %.*s: ", (int)strcspn(cases[i][1], "="), cases[i][1]);
        assert_null(try_settings(PLANE, &cases[i][1], &failure));
        assert_refusal(&failure, place, cases[i][0]);
        free(place);
    }
}

static void too_many_names_are_refused(void **state) {
    (void)state;
    static const char *const cases[][3] = {{"define", "1", "1000 definitions"},
                                           {"probes", "0 0", "1000 probes"}};
    for (size_t i = 0; i < 2; i++) {
        struct text text = {0};
        text_add(&text, "[%s]\n", cases[i][0]);
        for (int name = 0; name <= 1000; name++) text_add(&text, "a%d = %s\n", name, cases[i][1]);
        check_file(text.bytes, "case.ini:1010:", cases[i][2]);
        free(text.bytes);
    }
}

static void later_faults_name_their_key(void **state) {
    (void)state;
    struct settings *settings = make_settings(PLANE "[boundary]\ny = x < 1 ? inflow : 0", NULL);
    struct failure failure = {0};
    enum settings_boundary kind;
    assert_false(settings_boundary_at(settings, 3, (double[]){2, 1, 0}, 0, &kind, &failure));
    assert_refusal(&failure, "case.ini:10: boundary.y:", "x = 2, y = 1");
    failure = (struct failure){0};
    settings_refuse(settings, "inflow.pressure", &failure, "it is %d", -1);
    assert_refusal(&failure, "case.ini:6: initial.pressure:", "it is -1");
    settings_destroy(settings);
    assert_null(try_source((struct settings_source){.path = "a.ini", .bytes = PLANE, .kernels = "sse"}, NULL,
                           &failure));
    assert_refusal(&failure, "FVAMR_KERNELS", "portable");
}

static void check_unreadable(const char *path, const char *advice) {
    struct failure failure = {0};
    size_t size;
    assert_null(settings_read_file(path, &size, &failure));
    assert_refusal(&failure, path, advice);
}

static void files_are_read_up_to_the_limit(void **state) {
    (void)state;
    char path[] = "run-file-XXXXXX";
    int descriptor = mkstemp(path);
    assert_int_equal(ftruncate(descriptor, SETTINGS_MAX_FILE_BYTES), 0);
    struct failure failure = {0};
    size_t size;
    char *bytes = settings_read_file(path, &size, &failure);
    assert_int_equal(size, SETTINGS_MAX_FILE_BYTES);
    assert_null(
        try_source((struct settings_source){.path = path, .bytes = bytes, .size = size}, NULL, &failure));
    assert_refusal(&failure, path, "binary");
    free(bytes);
    assert_int_equal(ftruncate(descriptor, SETTINGS_MAX_FILE_BYTES + 1), 0);
    check_unreadable(path, "1 MiB");
    close(descriptor);
    remove(path);
    check_unreadable(path, "No such file");
    check_unreadable(".", "folder");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_file_error_names_its_line),    cmocka_unit_test(bad_values_get_a_remedy),
        cmocka_unit_test(too_many_names_are_refused),     cmocka_unit_test(later_faults_name_their_key),
        cmocka_unit_test(files_are_read_up_to_the_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
