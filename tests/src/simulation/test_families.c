/* Siblings that advance as one block get the bits that they get one by one, in random mixtures of the
 * features that work on a block. Where the cuts between ranks fall decides which way they go. */
#include "amr/mesh/checksum.h"
#include "io/support/text.h"
#include "src/simulation/amr_callbacks.h"
#include "src/simulation/simulation.h"
#include "tests/src/settings/fixture.h"

#define ONE_OF(seed, ...) one_of(seed, (const char *const[]){__VA_ARGS__, NULL})

static const char *one_of(uint64_t *seed, const char *const *choices) {
    int count = 0;
    while (choices[count]) count++;
    return choices[random_below(seed, count)];
}

/* A refined patch slides along x, and meets the lower boundaries. */
static char *random_run_file(uint64_t *seed, int dimensions) {
    const bool magnetic = random_below(seed, 3) == 0, flat = dimensions == 2;
    const char *scalars = ONE_OF(seed, "", "a", "a b");
    const char *gravity = ONE_OF(seed, "", "gravity_y = -1", "gravity_y = -1 - y * sin(9 * t)",
                                 "potential = y", "self_gravity = true");
    struct text text = {0};
    text_add(&text,
             "[define]\nbump = abs(x - 0.4) + abs(y - 0.2) / 2 + abs(z - 0.1) / 2 < 0.23\n[time]\nend = 1\n"
             "[refine]\nmax_level = %d\nvariables = none\n"
             "at_least = abs(x - (t > 0 ? 0.4 : 0.1)) < 0.05 && y < 0.2 && z < 0.2 ? 2 : 0\n",
             flat ? 2 : 1);
    text_add(&text, "[mesh]\nblock = 8\ncells = %s\n",
             flat ? ONE_OF(seed, "32 32", "32 32", "32 32\ngeometry = cylindrical")
                  : "32 16 16\nupper = 1 0.5 0.5");
    text_add(&text, "[boundary]\ny = %s\n",
             ONE_OF(seed, "periodic", "reflect", "diode", "inflow", "no_slip", "reflect\nx = reflect",
                    "no_slip\nx_upper = inflow", "x < 0.3 ? inflow : reflect"));
    text_add(
        &text, "[scheme]\nmethod = %s\n",
        ONE_OF(seed, "muscl", "muscl", "muscl", "godunov", "wave", "fv4", "hp\norder = x < 0.5 ? 4 : 2"));
    text_add(&text, "[physics]\nequations = %s\n%s\n%s\n", magnetic ? "mhd" : "euler", gravity,
             ONE_OF(seed, "", "", "dual_energy = true", "viscosity = 1e-3",
                    magnetic ? "resistivity = 1e-3" : "conductivity = 1e-3"));
    if (*scalars) text_add(&text, "scalars = %s\n", scalars);
    text_add(&text,
             "[initial]\nsamples = 1\ndensity = 1 + bump + sin(9 * x) / 4\npressure = 1 + 4 * bump\n"
             "velocity_x = x * sin(7 * y)\nvelocity_y = cos(5 * x + 3 * z)\n%s\n",
             ONE_OF(seed, "", "velocity_z = x"));
    if (magnetic)
        text_add(&text, "%s\nmagnetic_z = x / 3\n", ONE_OF(seed, "magnetic_y = 0.5 + x", "magnetic_x = 0.5"));
    if (*scalars) text_add(&text, "a = bump\n%s\n", scalars[1] ? "b = 1 - bump" : "");
    if (strcmp(gravity, "potential = y") == 0 && random_below(seed, 2))
        text_add(&text, "[equilibrium]\ndensity = exp(-y)\npressure = exp(-y)\n");
    text_add(&text, "%s", ONE_OF(seed, "", "[sources]\nenergy = -density * pressure * x\n"));
    return text.bytes;
}

struct result {
    uint64_t checksum; /* 0 if the features do not go together */
    bool had_families;
};

static struct result run(const char *text, bool by_families) {
    struct failure failure;
    struct simulation simulation = {0};
    struct result result = {0};
    struct settings *settings = try_settings(text, NULL, &failure);
    if (!settings) return result;
    assert_true(simulation_prepare(&simulation, settings, MPI_COMM_WORLD, (struct ranks){0, 1}, &failure));
    for (struct coupling *each = simulation.coupling; each && !by_families; each = each->high_order)
        each->callbacks.advance_family = NULL;
    if (simulation_start(&simulation, &failure)) {
        for (int step = 0; step < 3; step++) {
            if (!simulation_step(&simulation, 1, &failure)) fail_msg("%s\n%s", failure.message, text);
            simulation_update_totals(&simulation);
        }
        result = (struct result){checksum_leaves(&simulation.mesh),
                                 box_cells(simulation.coupling->family.cells) > 0};
    }
    simulation_free(&simulation);
    settings_destroy(settings);
    return result;
}

static void check_random_runs(int dimensions, int count) {
    uint64_t seed = (uint64_t)dimensions;
    int compared = 0;
    for (int n = 0; n < count; n++) {
        char *text = random_run_file(&seed, dimensions);
        const struct result together = run(text, true);
        if (together.had_families) {
            const struct result apart = run(text, false);
            if (apart.had_families || apart.checksum != together.checksum) fail_msg("%s", text);
            compared++;
        }
        free(text);
    }
    assert_true(3 * compared > count);
}

static void in_2d(void **state) {
    (void)state;
    check_random_runs(2, 60);
}

static void in_3d(void **state) {
    (void)state;
    check_random_runs(3, 8);
}

static void many_more(void **state) {
    (void)state;
    check_random_runs(2, 600);
    check_random_runs(3, 40);
}

/* With any argument it runs the slow part instead. */
int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    const struct CMUnitTest quick[] = {cmocka_unit_test(in_2d), cmocka_unit_test(in_3d)};
    const struct CMUnitTest slow[] = {cmocka_unit_test(many_more)};
    int failed =
        argc > 1 ? cmocka_run_group_tests(slow, NULL, NULL) : cmocka_run_group_tests(quick, NULL, NULL);
    MPI_Finalize();
    return failed;
}
