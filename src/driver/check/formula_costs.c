#include "src/driver/check/formula_costs.h"

#include "amr/support/memory.h"
#include "io/support/text.h"
#include "src/problem/formulas/cell_points.h"

#include <stdio.h>
#include <stdlib.h>

/* The best of so many tries counts, each at least so long. */
enum { TRIES = 3 };
static const double SECONDS_PER_TRY = 3e-4;

/* A block of this rank, and room for results. */
struct bench {
    const struct simulation *simulation;
    int level;
    struct box box;
    const double *state;
    double *primitives, *result;

    const struct formula_group *group;
    struct formula_points points;
    struct physics *physics;
};

static double nanoseconds_per_cell(const struct bench *bench, void (*work)(const struct bench *)) {
    double best = INFINITY;
    for (int try = 0; try < TRIES; try++) {
        const double start = MPI_Wtime();
        int calls = 0;
        for (; calls == 0 || MPI_Wtime() - start < SECONDS_PER_TRY; calls++) work(bench);
        best = fmin(best, (MPI_Wtime() - start) / calls);
    }
    return 1e9 * best / (double)box_cells(bench->box);
}

static void advance(const struct bench *bench) {
    const struct settings *settings = bench->simulation->settings;
    const struct view tile = problem_tile(bench->physics, bench->box);
    const struct box whole = box_grow(bench->box, settings->grid.dimensions, settings->traits.ghosts);
    for (int v = 0; v < settings->traits.variable_count; v++) {
        const double value = bench->state[(size_t)v * box_cells(bench->box)];
        FOR_EACH_CELL(whole, i, j, k) view_at(&tile, i, j, k)[v * tile.variable] = value;
    }
    struct physics_max_speeds speeds = {0}, found = {0};
    struct physics_step step = {1e-9 * settings->time.end, .level_speeds = &speeds, bench->state,
                                .result = bench->result};
    const size_t size = mesh_state_size(&bench->simulation->mesh);
    if (settings->traits.face_field)
        step.faces = (struct physics_faces){bench->state + size, .result = bench->result + size};
    grid_spacing(&settings->grid, bench->level, step.spacing);
    physics_advance(bench->physics, &step, &found);
}

static double time_scheme(struct bench *bench) {
    const struct settings *settings = bench->simulation->settings;
    struct physics_options plain = settings->physics;
    plain.gravity = plain.equilibrium = false;
    bench->physics = physics_create(&plain, settings->grid.block);
    if (!bench->physics) memory_exhausted();
    const double cost = settings->traits.stages * nanoseconds_per_cell(bench, advance);
    physics_destroy(bench->physics);
    return cost;
}

static void evaluate(const struct bench *bench) {
    formula_group_evaluate_rows(bench->group, &bench->points, bench->result, 0);
}

/* Any numbers serve for its derivatives. */
static double time_formula(struct bench *bench, const struct formula *formula, bool keeps) {
    bench->group = formula_as_group(formula);
    struct cell_points *cells = cell_points_create(bench->simulation->problem, bench->group, keeps);
    bench->points =
        cell_points_over(cells, bench->level, stepper_progress(bench->simulation->stepper)->time, bench->box);
    bench->points.state = (struct formula_rows){bench->primitives, box_cells(bench->box)};
    bench->points.derivatives = (struct formula_rows){bench->primitives, 0};
    const double cost = nanoseconds_per_cell(bench, evaluate);
    cell_points_destroy(cells);
    return cost;
}

/* When a formula is evaluated, and about how often for each cell and step. */
struct usage {
    const char *when;
    double times;
};

static double ghosts_per_cell(const struct settings *settings, bool of_inflow) {
    double ghosts = 0;
    for (int face = 0; face < 2 * settings->grid.dimensions; face++) {
        const int across = settings->grid.cells[face / 2];
        if (of_inflow ? settings->boundary[face].may_be_inflow : settings->boundary[face].formula != NULL)
            ghosts += 2.0 / across; /* the ghosts of neighbours overlap */
    }
    return ghosts *
           (of_inflow ? settings->traits.ghosts * pow(settings->samples, settings->grid.dimensions) : 1);
}

static struct usage usage_of(const struct settings *settings, struct settings_formula formula) {
    const char *key = formula.key;
    const int stages = settings->traits.stages, dimensions = settings->grid.dimensions;
    const bool changes = formula_depends_on_time(formula.formula);
    const double fields = stages == 1 ? 4 : stages + 2;
    if (text_starts_with(key, "sources."))
        return (struct usage){"each step; more if stiff", stages == 1 ? 4 : 4 * stages};
    if (text_starts_with(key, "physics.gravity_") && formula_group_depends_on_time(settings->gravity))
        return (struct usage){"each step", formula_group_depends_on_space(settings->gravity) ? fields : 0};
    if (text_starts_with(key, "physics.potential") && changes)
        return (struct usage){"each step", 1 + fields * dimensions * settings->traits.order};
    if (text_starts_with(key, "physics.") && formula_uses(formula.formula) & FORMULA_USES_STATE)
        return (struct usage){"in the scheme", 0};
    if (text_starts_with(key, "inflow.") || text_starts_with(key, "boundary."))
        return (struct usage){"each step, at boundaries", stages * ghosts_per_cell(settings, *key == 'i')};
    if (text_starts_with(key, "scheme.order"))
        return settings->traits.adapts_order ? (struct usage){"each step", 1}
                                             : (struct usage){"only by hp", 0};
    if (text_starts_with(key, "integrals.") || text_starts_with(key, "refine.indicator") ||
        (text_starts_with(key, "refine.") && changes))
        return (struct usage){"each step", 1};
    if (formula_uses(formula.formula) & FORMULA_USES_FLOW || text_starts_with(key, "profiles.") ||
        text_starts_with(key, "projections.") || text_starts_with(key, "derived."))
        return (struct usage){"where it is used", 0};
    return (struct usage){text_starts_with(key, "initial.") ? "at the start" : "for each new block", 0};
}

static void measure(const struct simulation *simulation, int count, double *costs) {
    const struct mesh *mesh = &simulation->mesh;
    struct bench bench = {simulation, .level = 0};
    for (int n = 0; n <= count; n++) costs[n] = INFINITY;
    while (bench.level < GRID_MAX_LEVEL && mesh->levels[bench.level].count == 0) bench.level++;
    if (mesh->levels[bench.level].count == 0) return;
    bench.box = mesh_cells(mesh, bench.level, 0);
    bench.state = mesh_state(mesh, bench.level, 0);
    /* A potential of zero follows them. */
    bench.primitives = memory_zeroed(mesh_state_size(mesh) + box_cells(bench.box), sizeof(double));
    bench.result = memory_doubles(mesh_slot_size(mesh));
    problem_primitives(simulation->problem, bench.state, bench.primitives);
    struct settings_formula formula;
    for (int n = 0; settings_formula_at(simulation->settings, n, &formula); n++)
        costs[n] = time_formula(&bench, formula.formula,
                                text_starts_with(formula.key, "sources.") ||
                                    text_starts_with(formula.key, "physics.gravity_"));
    costs[count] = time_scheme(&bench);
    free(bench.primitives);
    free(bench.result);
}

void formula_costs_print(const struct simulation *simulation) {
    struct settings_formula formula;
    int count = 0;
    while (settings_formula_at(simulation->settings, count, &formula)) count++;
    if (count == 0) return;
    double *costs = memory_doubles((size_t)count + 1);
    measure(simulation, count, costs);
    MPI_Allreduce(MPI_IN_PLACE, costs, count + 1, MPI_DOUBLE, MPI_MIN, simulation->mesh.comm);
    if (simulation->mesh.rank == 0)
        printf("# The cost of each formula alone, timed here. The scheme takes %.3g ns for a cell's step.\n"
               "# %-28s %10s  %11s  %s\n",
               costs[count], "formula", "ns a cell", "of the step", "evaluated");
    for (int n = 0; simulation->mesh.rank == 0 && settings_formula_at(simulation->settings, n, &formula);
         n++) {
        const struct usage usage = usage_of(simulation->settings, formula);
        char share[32] = "-";
        if (usage.times > 0)
            snprintf(share, sizeof share, "%.0f%%", 100 * usage.times * costs[n] / costs[count]);
        printf("# %-28s %10.2f  %11s  %s\n", formula.key, costs[n], share, usage.when);
    }
    free(costs);
}
