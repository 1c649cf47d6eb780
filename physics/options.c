/* The names that options can take, and their validation. */
#include "physics/arithmetic.h"
#include "physics/core/scheme.h"
#include "physics/equilibrium/equilibrium.h"
#include "physics/passive_scalars/passive_scalars.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

extern const struct catalog catalog_portable, catalog_avx2, catalog_avx512;

enum { MAX_CHOICES = 32 };

static const struct time_integrator rk4 = {"rk4", 4}, rk3 = {"rk3", 3};
static const struct time_integrator *const integrators[] = {&rk4, &rk3, NULL};

static const struct variables_choice {
    const char *name;
    enum muscl_variables variables;
} variables_choices[] = {[IN_PRIMITIVE] = {"primitive", IN_PRIMITIVE},
                         [IN_CONSERVED] = {"conserved", IN_CONSERVED},
                         [IN_CHARACTERISTIC] = {"characteristic", IN_CHARACTERISTIC}};

static const struct divergence_choice {
    const char *name;
    bool cleans;
} transport = {"transport", false}, cleaning = {"cleaning", true};

/* Distinct names, each with the first entry of a catalog that bears it. */
struct choices {
    int count;
    const char *name[MAX_CHOICES];
    const void *entry[MAX_CHOICES];
};

static const void *find(const struct choices *choices, const char *name) {
    for (int i = 0; i < choices->count; i++)
        if (!name || strcmp(name, choices->name[i]) == 0) return choices->entry[i];
    return NULL;
}

static void offer(struct choices *choices, const char *name, const void *entry) {
    if (find(choices, name) || choices->count == MAX_CHOICES) return;
    choices->name[choices->count] = name;
    choices->entry[choices->count++] = entry;
}

#define OFFER_ALL(choices, list)                                                                             \
    for (int each = 0; (list)[each]; each++) offer(choices, (list)[each]->name, (list)[each])

/* The kernel sets that this processor runs, the fastest first. */
static void offer_kernel_sets(struct choices *choices) {
#ifdef FVAMR_X86_KERNELS
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
        offer(choices, catalog_avx512.name, &catalog_avx512);
    if (__builtin_cpu_supports("avx2")) offer(choices, catalog_avx2.name, &catalog_avx2);
#endif
    offer(choices, catalog_portable.name, &catalog_portable);
}

static void offer_solvers(struct choices *choices, const struct system *system, const struct method *method) {
    for (int i = 0; system->solvers[i]; i++) {
        const struct solver *solver = system->solvers[i];
        if (method && solver->godunov_only && !method->first_order) continue;
        if (method && solver->smears && method->needs_upwind_solver) continue;
        offer(choices, solver->name, solver);
    }
}

static void offer_limiters(struct choices *choices, const struct method *method, bool has_waves) {
    for (int i = 0; method->limiters[i]; i++)
        if (has_waves || !method->limiters[i]->one_sided)
            offer(choices, method->limiters[i]->name, method->limiters[i]);
}
static void offer_by_system(struct choices *choices, const char *key, const struct system *system,
                            const struct method *method) {
    if (strcmp(key, "scheme.riemann") == 0) offer_solvers(choices, system, method);
    for (int i = 0; strcmp(key, "physics.eos") == 0 && system->by_eos && system->by_eos[i]; i++)
        offer(choices, system->by_eos[i]->eos, system->by_eos[i]);
}

/* What a key can take. The choices narrow to those of a system and a method that are not NULL. */
static struct choices list_choices(const char *key, const struct catalog *catalog,
                                   const struct system *system, const struct method *method) {
    struct choices choices = {0};
    const bool has_waves = !system || system->decomposition;
    if (strcmp(key, "FVAMR_KERNELS") == 0) offer_kernel_sets(&choices);
    if (strcmp(key, "physics.equations") == 0) OFFER_ALL(&choices, catalog->systems);
    for (int i = 0; strcmp(key, "scheme.method") == 0 && catalog->methods[i]; i++)
        if (has_waves || !catalog->methods[i]->needs_waves)
            offer(&choices, catalog->methods[i]->name, catalog->methods[i]);
    if (strcmp(key, "scheme.integrator") == 0) OFFER_ALL(&choices, integrators);
    if (strcmp(key, "refine.criterion") == 0) OFFER_ALL(&choices, catalog->criteria);
    if (system) offer_by_system(&choices, key, system, method);
    for (int i = 0; !system && catalog->systems[i]; i++)
        offer_by_system(&choices, key, catalog->systems[i], method);
    for (int i = 0; strcmp(key, "scheme.limiter") == 0 && catalog->methods[i]; i++)
        if (!method || method == catalog->methods[i])
            offer_limiters(&choices, catalog->methods[i], has_waves);
    if (strcmp(key, "scheme.divergence") == 0) {
        if (!method || method->transports_field) offer(&choices, transport.name, &transport);
        offer(&choices, cleaning.name, &cleaning);
    }
    for (int i = 0; strcmp(key, "scheme.variables") == 0 && i <= IN_CHARACTERISTIC; i++)
        if (i == IN_PRIMITIVE || (!(method && method->only_primitives) && (has_waves || i == IN_CONSERVED)))
            offer(&choices, variables_choices[i].name, &variables_choices[i]);
    return choices;
}

const char *physics_choice(const char *key, int index) {
    struct choices choices = list_choices(key, &catalog_portable, NULL, NULL);
    return index >= 0 && index < choices.count ? choices.name[index] : NULL;
}

const struct arithmetic *arithmetic_of(const char *kernels) {
    struct choices choices = {0};
    offer_kernel_sets(&choices);
    const struct catalog *catalog = find(&choices, kernels);
    return (catalog ? catalog : &catalog_portable)->arithmetic;
}

bool physics_system_at(int index, struct physics_system *system) {
    static const struct physics_parameter none[] = {{0}};
    for (int before = 0; before <= index; before++)
        if (!catalog_portable.systems[before]) return false;
    const struct system *listed = catalog_portable.systems[index];
    *system = (struct physics_system){listed->name,
                                      listed->parameters ? listed->parameters : none,
                                      .feels_gravity = listed->accelerate != NULL,
                                      .carries_scalars = listed->carries_scalars,
                                      .has_dual_energy = listed->with_dual_energy != NULL,
                                      .has_eos = listed->by_eos != NULL,
                                      .has_field = listed->has_field};
    return true;
}

const struct criterion *physics_find_criterion(const struct physics *physics, const char *name) {
    struct choices choices = list_choices("refine.criterion", physics->catalog, NULL, NULL);
    const struct criterion *criterion = find(&choices, name);
    return criterion ? criterion : physics->catalog->criteria[0];
}

/* The entry of that name among those that suit the choices made so far, or NULL with a refusal. */
static const void *choose(const struct physics *physics, const char *key, const char *name, const char *owner,
                          struct physics_refusal *refusal) {
    struct choices choices = list_choices(key, physics->catalog, physics->equations.system, physics->method);
    const void *entry = find(&choices, name);
    if (entry) return entry;
    if (choices.count == 0) {
        physics_refuse(refusal, "scheme.method", "there is no %s for %s; the choices are muscl, godunov", key,
                       owner);
        return NULL;
    }
    char names[sizeof refusal->reason / 2] = "";
    for (int i = 0; i < choices.count; i++) {
        size_t used = strlen(names);
        snprintf(names + used, sizeof names - used, "%s%s", i ? ", " : "", choices.name[i]);
    }
    physics_refuse(refusal, key, "'%.64s' is not available for %s; the choices are %s", name, owner, names);
    return NULL;
}

static bool choose_system(const struct physics_options *options, struct physics *physics,
                          struct physics_refusal *refusal) {
    const struct system **system = &physics->equations.system;
    *system = choose(physics, "physics.equations", options->equations, "this version", refusal);
    if (*system && (*system)->by_eos)
        *system = choose(physics, "physics.eos", options->eos, (*system)->name, refusal);
    if (!*system || !options->dual_energy) return *system != NULL;
    if ((*system)->by_eos && !(*system)->with_dual_energy)
        return physics_refuse(refusal, "physics.dual_energy",
                              "physics.eos = %s has no energy equation; remove one of the two",
                              (*system)->eos);
    if ((*system)->with_dual_energy) *system = (*system)->with_dual_energy;
    return true;
}

static bool choose_divergence(const struct physics_options *options, struct physics *physics,
                              struct physics_refusal *refusal) {
    if (!physics->equations.system->has_field) return true;
    const struct divergence_choice *choice =
        choose(physics, "scheme.divergence", options->divergence, physics->method->name, refusal);
    physics->equations.cleans = choice && choice->cleans;
    return choice != NULL;
}

static bool choose_all(const struct physics_options *options, struct physics *physics,
                       struct physics_refusal *refusal) {
    physics->catalog = &catalog_portable;
    physics->catalog = choose(physics, "FVAMR_KERNELS", options->kernels, "this processor", refusal);
    if (!physics->catalog || !choose_system(options, physics, refusal)) return false;
    const char *system = physics->equations.system->name;
    physics->method = choose(physics, "scheme.method", options->method, system, refusal);
    if (!physics->method || !choose_divergence(options, physics, refusal)) return false;
    char pair[2 * PHYSICS_NAME_SIZE];
    snprintf(pair, sizeof pair, "%s with %s", system, physics->method->name);
    physics->equations.solver = choose(physics, "scheme.riemann", options->riemann, pair, refusal);
    if (!physics->equations.solver) return false;
    physics->integrator = choose(physics, "scheme.integrator", options->integrator, "this version", refusal);
    if (!physics->integrator) return false;
    physics->limiter =
        choose(physics, "scheme.limiter", options->limiter,
               physics->equations.system->decomposition ? physics->method->name : pair, refusal);
    if (!physics->limiter) return false;
    const struct variables_choice *choice =
        choose(physics, "scheme.variables", options->variables,
               physics->method->only_primitives ? physics->method->name : system, refusal);
    if (!choice) return false;
    physics->variables = physics->limiter->one_sided ? IN_CHARACTERISTIC : choice->variables;
    physics->smooth_extrema =
        options->smooth_extrema && !physics->limiter->unlimited && !physics->method->limits_extrema;
    physics->equations.sees_further = physics->smooth_extrema && physics->method->sees_further;
    physics->hydrostatic = options->gravity && !options->equilibrium && physics->method->takes_weights;
    bool limits_every_slope = !physics->method->first_order && physics->limiter->half_slopes &&
                              !physics->limiter->unlimited && !physics->smooth_extrema;
    physics->bounds_fluxes =
        limits_every_slope && options->dimensions == 1 && physics->equations.system->bound_fluxes;
    return true;
}

static bool check_courant(const struct physics_options *options, const struct physics *physics,
                          struct physics_refusal *refusal) {
    bool stable_to_cfl_2 =
        physics->limiter->stable_to_cfl_2 && !physics->method->first_order && options->dimensions == 1;
    if (options->cfl > 0 && options->cfl <= (stable_to_cfl_2 ? 2 : 1)) return true;
    return physics_refuse(refusal, "time.cfl", "the Courant number must be above 0 and at most %s",
                          stable_to_cfl_2 ? "2" : "1 (or 2 with beam_warming slopes in 1D)");
}

static bool configure_system(const struct physics_options *options, struct physics *physics,
                             struct physics_traits *traits, struct physics_refusal *refusal) {
    struct equations *equations = &physics->equations;
    const struct system *system = equations->system;
    equations->first_order_faces = system->find_first_order != NULL;
    if (!equations_load_parameters(equations, &options->values, refusal) ||
        !system->configure(equations, traits->variables, refusal))
        return false;
    if (system->carries_scalars && !passive_configure(options, equations, traits->variables, refusal))
        return false;
    physics->solver =
        equations->first_order_faces ? physics->catalog->first_order_faces : system_solver(equations);
    traits->has_exact_riemann = system->exact_solve != NULL;
    traits->variable_count = equations->count;
    traits->derived = system->derived;
    traits->keeps_pressure = system->keep_pressure != NULL;
    traits->has_outliers = system->is_outlier != NULL;
    traits->has_mass = equations->has_mass;
    traits->pressure = equations->pressure;
    traits->components = equations->components;
    traits->sound_squared = equations->sound_squared;
    traits->dual_energy = equations->entropy;
    traits->magnetic = equations->magnetic;
    traits->cleaning = equations->cleaning;
    traits->face_field = equations->face_field;
    traits->eos = system->eos;
    if (system->has_field) traits->divergence = (equations->cleans ? &cleaning : &transport)->name;
    memcpy((void *)traits->no_wall, (const void *)equations->no_wall, sizeof traits->no_wall);
    for (int v = 0; v < equations->count; v++)
        equations->positive[v] = traits->variables[v].positive || traits->variables[v].non_negative;
    return true;
}

/* What the options ask of any method, once that is configured. */
static bool configure_extras(const struct physics_options *options, struct physics_traits *traits,
                             struct physics_refusal *refusal) {
    if (traits->dual_energy && traits->ghosts < DUAL_ENERGY_REACH) traits->ghosts = DUAL_ENERGY_REACH;
    if (traits->face_field && traits->ghosts < PHYSICS_FACE_GHOSTS) traits->ghosts = PHYSICS_FACE_GHOSTS;
    if (!options->equilibrium) return true;
    if (traits->ghosts < EQUILIBRIUM_GHOSTS) traits->ghosts = EQUILIBRIUM_GHOSTS;
    return !traits->dual_energy || traits->stages == 1 ||
           physics_refuse(
               refusal, "physics.dual_energy",
               "%s cannot keep an [equilibrium] with it; remove one of the two, or use scheme.method = muscl",
               traits->method);
}

bool physics_configure(const struct physics_options *options, struct physics *physics,
                       struct physics_traits *traits, struct physics_refusal *refusal) {
    *physics = (struct physics){.equations = {.dimensions = options->dimensions,
                                              .components = options->all_velocities ? 3 : options->dimensions,
                                              .entropy_fix = options->entropy_fix,
                                              .may_cool = options->may_cool}};
    if (options->dimensions < 1 || options->dimensions > 3)
        return physics_refuse(refusal, "mesh.cells", "a mesh has one, two or three dimensions");
    if (!choose_all(options, physics, refusal) || !check_courant(options, physics, refusal)) return false;

    *traits = (struct physics_traits){.equations = physics->equations.system->name,
                                      .method = physics->method->name,
                                      .riemann = physics->equations.solver->name,
                                      .limiter = physics->limiter->name,
                                      .kernels = physics->catalog->name,
                                      .muscl_variables = variables_choices[physics->variables].name};
    return configure_system(options, physics, traits, refusal) &&
           physics->method->configure(options, physics, traits, refusal) &&
           configure_extras(options, traits, refusal);
}

bool physics_describe(const struct physics_options *options, struct physics_traits *traits,
                      struct physics_refusal *refusal) {
    struct physics physics;
    bool valid = physics_configure(options, &physics, traits, refusal);
    free(physics.equations.parameters);
    return valid;
}
