/* Every combination of system, method, Riemann solver and limiter, from the run file to the stepper: a valid
 * one conserves on a mesh that adapts, and any other is refused with choices that work. A launch for each
 * would take many minutes, so tests/end_to_end/numerics/test_toolbox.py only samples them. */
#include "amr/mesh/orders.h"
#include "io/support/text.h"
#include "physics/limiters/limiters.h"
#include "src/simulation/simulation.h"
#include "tests/physics/systems.h"
#include "tests/src/settings/fixture.h"

#include <stdio.h>

enum { SYSTEM, METHOD, SOLVER, LIMITER, KEY_COUNT };
static const char *const KEYS[KEY_COUNT] = {"physics.equations", "scheme.method", "scheme.riemann",
                                            "scheme.limiter"};

struct combination {
    const char *choice[KEY_COUNT];
    int dimensions;
};

#define SMEARING_SOLVERS "hll llf glf"
#define EVERY_SYSTEMS_SOLVERS SMEARING_SOLVERS " lax_friedrichs roe linear exact"

/* What the manual promises of these systems. Any other system or solver is tested as far as it is accepted.
 */
static const char *const PROMISED_SOLVERS[][2] = {
    {"euler", EVERY_SYSTEMS_SOLVERS " hllc hllc_hybrid acoustic"},
    {"mhd", "hlld hll llf"},
    {"relativistic", "hllc hll llf"},
    {"radiation", "hll llf glf"},
    {"radiation_hydro", "hllc hllc_hybrid hll llf glf"},
    {"shallow_water", EVERY_SYSTEMS_SOLVERS " hllc"},
    {"acoustics linear advection burgers traffic scalar", EVERY_SYSTEMS_SOLVERS}};

static bool is_among(const char *name, const char *names) {
    char word[64], list[256];
    snprintf(word, sizeof word, " %s ", name);
    snprintf(list, sizeof list, " %s ", names);
    return strstr(list, word) != NULL;
}

static struct physics_options options_of(const struct combination *combination) {
    struct physics_options options = system_options(combination->choice[SYSTEM]);
    options.dimensions = combination->dimensions;
    options.method = combination->choice[METHOD];
    return options;
}

/* Whether the choice of one key goes with the system and the method. */
static bool suits(const struct combination *combination, int key) {
    const char *method = combination->choice[METHOD], *name = combination->choice[key];
    struct physics_options options = options_of(combination);
    if (key != METHOD) *(key == SOLVER ? &options.riemann : &options.limiter) = name;
    const bool accepted = system_accepts(options, combination->dimensions);
    /* Without eigenvectors there is no `wave`, and there are no one-sided slopes. */
    const bool has_waves =
        !is_among(combination->choice[SYSTEM], "mhd relativistic radiation radiation_hydro");
    const bool has_stages = !is_among(combination->choice[SYSTEM], "radiation radiation_hydro");
    if (key == METHOD) {
        assert_true(accepted == ((has_waves || !is_among(method, "wave")) &&
                                 (has_stages || !is_among(method, "fv4 hp"))));
        return accepted;
    }
    if (key == LIMITER && !has_waves && is_among(name, "lax_wendroff beam_warming")) {
        assert_false(accepted);
        return false;
    }
    if (key == LIMITER) {
        assert_true(accepted == (is_among(name, "bounds none") == is_among(method, "fv4")));
        return accepted;
    }
    const bool barred = (is_among(name, "lax_friedrichs") && !is_among(method, "godunov")) ||
                        (is_among(name, SMEARING_SOLVERS) && is_among(method, "wave"));
    for (int i = 0; i < COUNT(PROMISED_SOLVERS); i++)
        if (is_among(combination->choice[SYSTEM], PROMISED_SOLVERS[i][0]) &&
            is_among(name, PROMISED_SOLVERS[0][1]))
            assert_true(accepted == (!barred && is_among(name, PROMISED_SOLVERS[i][1])));
    return accepted;
}

/* Unlimited slopes overshoot at any jump, and at a strong one that can feed on itself. */
static bool rings(const struct combination *combination) {
    const char *name = combination->choice[LIMITER];
    for (int i = 0; slope_limiters[i]; i++)
        if (strcmp(slope_limiters[i]->name, name) == 0) return slope_limiters[i]->unlimited;
    return is_among(name, "none");
}

/* The keys that the system needs, and initial data in `bump`, which is 0 outside a diamond and up to 1
 * inside. */
static void add_system(struct text *text, const struct combination *combination) {
    static const char *const VECTORS[] = {"0.5", "0.5 -0.2", "0.5 -0.2 0.1"};
    char name[PHYSICS_NAME_SIZE];
    text_add(text, "[physics]\nequations = %s\n", combination->choice[SYSTEM]);
    for (const struct physics_parameter *parameter = system_named(combination->choice[SYSTEM]).parameters;
         parameter->name; parameter++)
        for (int axis = 0; axis < physics_parameter_keys(parameter, combination->dimensions); axis++) {
            const char *value = parameter->kind == PHYSICS_VECTOR ? VECTORS[combination->dimensions - 1]
                                                                  : parameter->example[axis];
            if (value) text_add(text, "%s = %s\n", physics_parameter_name(parameter, axis, name), value);
        }

    struct physics_options options = options_of(combination);
    struct physics_traits traits;
    struct physics_refusal refusal;
    options.method = NULL;
    assert_true(physics_describe(&options, &traits, &refusal));
    text_add(text, "[initial]\nsamples = 1\n");
    for (int v = 0; v < traits.variable_count; v++) {
        const struct physics_variable *variable = &traits.variables[v];
        const char *free_value = variable->normal_to == 0 || physics_is_field(&traits, v) ? "0.5"
                                 : variable->required                                     ? "1.5 * bump - 0.5"
                                                                                          : "0";
        text_add(text, "%s = %s\n", variable->primitive,
                 variable->positive || variable->non_negative ? "1 + bump" : free_value);
    }
}

/* A refined patch slides along x, so that blocks are made and removed within a few steps. For `hp`, the two
 * orders meet within the bump. */
static struct settings *try_combination(const struct combination *combination, struct failure *failure) {
    static const char *const MESHES[] = {"32", "32 16\nupper = 1 0.5", "32 8 8\nupper = 1 0.25 0.25"};
    const char *const *choice = combination->choice;
    struct text text = {0};
    text_add(&text,
             "[define]\nbump = %g * (abs(x - 0.4) + abs(y - 0.2) / 2 + abs(z - 0.1) / 2 < 0.23)\n"
             "[mesh]\nblock = 8\ncells = %s\n[boundary]\nall = periodic\n"
             "[scheme]\nmethod = %s\nriemann = %s\nlimiter = %s\norder = x < 0.5 && y < 0.25 ? 4 : 2\n"
             "[refine]\nmax_level = 1\nvariables = none\n"
             "at_least = abs(x - (t > 0 ? 0.625 : 0.375)) < 0.05 && y < 0.2\n[time]\nend = 1\n",
             rings(combination) ? 0.2 : 1, MESHES[combination->dimensions - 1], choice[METHOD],
             choice[SOLVER], choice[LIMITER]);
    add_system(&text, combination);
    struct settings *settings = try_settings(text.bytes, NULL, failure);
    free(text.bytes);
    return settings;
}

static void require(bool holds, const struct combination *combination, const char *otherwise) {
    const char *const *choice = combination->choice;
    if (!holds)
        fail_msg("%dD %s, %s, %s, %s: %s", combination->dimensions, choice[SYSTEM], choice[METHOD],
                 choice[SOLVER], choice[LIMITER], otherwise);
}

static bool is_refined_at(const struct simulation *simulation, int fine_block) {
    return tree_find(&simulation->mesh.tree, 1, (int[3]){fine_block, 0, 0}) >= 0;
}

/* The cleaning potential is damped. A face field keeps its flux through each plane, of which the cells' means
 * are a sum only on a uniform mesh. */
static bool has_conserved_total(const struct physics_traits *traits, int variable) {
    const bool on_faces = traits->face_field && physics_is_field(traits, variable);
    return !on_faces && (variable == 0 || variable != traits->cleaning);
}

static void check_conserves(const struct combination *combination) {
    struct failure failure;
    struct simulation simulation = {0};
    struct settings *settings = try_combination(combination, &failure);
    require(settings, combination, failure.message);
    if (!settings) return;
    require(simulation_prepare(&simulation, settings, MPI_COMM_WORLD, (struct ranks){0, 1}, &failure) &&
                simulation_start(&simulation, &failure),
            combination, failure.message);
    require(is_refined_at(&simulation, 2) && !is_refined_at(&simulation, 4), combination, "the first mesh");

    struct totals first = simulation.totals;
    const struct totals *last = &simulation.totals;
    for (int step = 0; step < 3; step++) {
        require(simulation_step(&simulation, 1, &failure), combination, failure.message);
        simulation_update_totals(&simulation);
    }
    require(!is_refined_at(&simulation, 2) && is_refined_at(&simulation, 4), combination, "the last mesh");
    require(!settings->traits.adapts_order || orders_total_high(&simulation.mesh) > 0, combination,
            "the orders");
    for (int v = 0; v < simulation.mesh.variables; v++)
        require(fabs(last->total[v] - first.total[v]) < 1e-14 || !has_conserved_total(&settings->traits, v),
                combination, "a total has changed");
    double growth = (last->most[0] - last->least[0]) / (first.most[0] - first.least[0]);
    require(growth < 2 || rings(combination), combination, "its range has doubled");
    simulation_free(&simulation);
    settings_destroy(settings);
}

/* The refusal must name the key, and list just those of its choices that suit. */
static void check_refused(const struct combination *combination, int key) {
    struct failure failure;
    require(!try_combination(combination, &failure), combination, "it was accepted");
    assert_refusal(&failure, KEYS[key], "the choices are ");
    char *offered = strstr(failure.message, "the choices are ");
    for (char *mark = offered; (mark = strpbrk(mark, ",."));) *mark = ' ';
    struct combination other = *combination;
    for (int i = 0; (other.choice[key] = physics_choice(KEYS[key], i)); i++)
        require(is_among(other.choice[key], offered) == suits(&other, key), &other, failure.message);
}

/* Returns how many were valid, among the choices for this key and the later ones. The limiters of `hp` are
 * those of `muscl`, so it runs with one. */
static int check_all(struct combination combination, int key) {
    if (key == KEY_COUNT) {
        int wrong = 0;
        for (int judged = METHOD; judged < KEY_COUNT && !wrong; judged++)
            if (!suits(&combination, judged)) wrong = judged;
        if (wrong)
            check_refused(&combination, wrong);
        else if (!is_among(combination.choice[METHOD], "hp") || is_among(combination.choice[LIMITER], "mc"))
            check_conserves(&combination);
        return !wrong;
    }
    int valid = 0;
    for (int i = 0; (combination.choice[key] = physics_choice(KEYS[key], i)); i++)
        if (combination.dimensions <= system_most_dimensions(combination.choice[SYSTEM]))
            valid += check_all(combination, key + 1);
    return valid;
}

static void check_dimensions(int dimensions) {
    assert_true(check_all((struct combination){.dimensions = dimensions}, SYSTEM) > 900);
}

static void in_1d(void **state) {
    (void)state;
    check_dimensions(1);
}

static void in_2d(void **state) {
    (void)state;
    check_dimensions(2);
}

static void in_3d(void **state) {
    (void)state;
    check_dimensions(3);
}

/* With any argument it runs the slow part instead. */
int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    const struct CMUnitTest quick[] = {cmocka_unit_test(in_1d)};
    const struct CMUnitTest slow[] = {cmocka_unit_test(in_2d), cmocka_unit_test(in_3d)};
    int failed =
        argc > 1 ? cmocka_run_group_tests(slow, NULL, NULL) : cmocka_run_group_tests(quick, NULL, NULL);
    MPI_Finalize();
    return failed;
}
