/* The level hooks of self-gravity: when it is solved for, and how the gas is kicked. */
#include "src/problem/gravity/self_gravity.h"

#include "amr/support/exact_sum.h"
#include "amr/support/memory.h"
#include "amr/support/wide.h"
#include "src/poisson/enclosed_mass.h"
#include "src/poisson/poisson.h"
#include "src/poisson/storage.h"

#include <stdlib.h>
#include <string.h>

/* The potential is extrapolated over at most this many times the last step, whose change may be mostly the
 * solver's error if it was very short. */
static const double LONGEST_GUESS = 64;

/* By the acceleration that was last found. */
static void kick_box(const struct self_gravity *gravity, double dt, const struct view *states,
                     struct box box) {
    const struct acceleration acceleration = {.components = view_dense(gravity->components, box)};
    gravity_kick(gravity->problem->physics, gravity_kick_of(&acceleration, NULL, dt, box), states, box);
}

static void kick(void *context, int level, int64_t local, double dt, const struct view *view, struct box box,
                 const int corner[3]) {
    struct self_gravity *gravity = context;
    struct view potential = storage_view(gravity->mesh, level, local);
    const struct box block = mesh_cells(gravity->mesh, level, local);
    for (int axis = 0; axis < 3; axis++) potential.anchor[axis] += corner[axis] - block.low[axis];
    self_gravity_find_acceleration(gravity, level, &potential, box);
    kick_box(gravity, dt, view, box);
}

static bool refuse(const struct self_gravity *gravity, struct poisson_result result, double time) {
    const struct settings *settings = gravity->problem->settings;
    if (isinf(result.residual))
        return failure_set(&gravity->problem->failure, FAILURE_BREAKDOWN,
                           "the gravitational potential overflowed at t = %.9g. Choose units in which "
                           "physics.gravitational_constant, the density and the lengths are nearer 1.",
                           time);
    return failure_set(
        &gravity->problem->failure, FAILURE_BREAKDOWN,
        "the solver of self-gravity did not converge at t = %.9g: after %d cycle%s the residual is "
        "%.3g on level %d, and scheme.poisson_tolerance is %g. Raise that or scheme.poisson_cycles. "
        "Refined cells that are far from cubes need many cycles.",
        time, result.cycles, result.cycles == 1 ? "" : "s", result.residual, result.level,
        settings->self_gravity.tolerance);
}

/* Gravity exerts no net force, unless on a mirror image. But the errors at level jumps and at the boundary do
 * not cancel, and over many dynamical times would carry a star off. So each root step takes that back. */
static void find_drift(struct self_gravity *gravity, double mass) {
    const struct mesh *mesh = gravity->mesh;
    const struct settings *settings = gravity->problem->settings;
    const int dimensions = settings->grid.dimensions;
    const size_t cells = grid_block_cells(&settings->grid);
    struct exact_sum totals[3] = {0};
    FOR_EACH_LEAF (mesh, level, local) {
        const struct view potential = storage_view(mesh, level, local);
        double sums[3] = {0};
        self_gravity_find_acceleration(gravity, level, &potential, mesh_cells(mesh, level, local));
        gravity->problem->stencils->weighted_sums(mesh_state(mesh, level, local), gravity->components,
                                                  dimensions, (ptrdiff_t)cells, sums);
        for (int n = 0; n < 3; n++)
            exact_sum_add(&totals[n], sums[n] * grid_cell_volume(&settings->grid, level));
    }
    exact_sum_reduce(totals, 3, mesh->comm);
    for (int axis = 0; axis < 3; axis++)
        gravity->record.drift[axis] =
            settings->boundary[2 * axis].may_reflect || settings->boundary[2 * axis + 1].may_reflect
                ? 0
                : exact_sum_value(&totals[axis]) / mass;
}

/* Above the root, the mean density only absorbs the error of the guess, so it is not kept. */
static bool solve(struct self_gravity *gravity, int base, double time) {
    struct self_gravity_record *record = &gravity->record;
    if (!gravity->poisson) {
        record->solves++;
        record->mean_density =
            enclosed_mass_solve(gravity->mesh, 4 * M_PI * record->constant, base, time, gravity->clocks) /
            metric_domain_volume(&gravity->mesh->tree.grid);
        return !isnan(record->mean_density) ||
               refuse(gravity, (struct poisson_result){.residual = INFINITY}, time);
    }
    const struct poisson_result result = poisson_solve(gravity->poisson, base, record->mean_density);
    if (base == 0) record->mean_density = result.mean_density;
    if (base == 0 && result.converged) find_drift(gravity, result.mass);
    record->solves++;
    record->cycles += result.cycles;
    if (result.cycles > record->most_cycles) record->most_cycles = result.cycles;
    record->residual = fmax(record->residual, result.residual);
    return result.converged || refuse(gravity, result, time);
}

/* Extrapolates a level's potential, and keeps the old one: in a new array that it returns, or if the rates
 * are no longer needed, in their place. */
WIDE static double *guess(const struct mesh *mesh, int level, double dt, bool keeps_rates) {
    const size_t size = mesh->attached / STORAGE_VARIABLES;
    double *kept = keeps_rates ? memory_doubles(size * (size_t)mesh->levels[level].count) : NULL;
    for (int64_t local = 0; local < mesh->levels[level].count; local++) {
        double *restrict potential = mesh_attached(mesh, level, local), *restrict rate = potential + size;
        if (kept) memcpy(kept + (size_t)local * size, potential, size * sizeof *kept);
        for (size_t i = 0; kept && i < size; i++) potential[i] += dt * rate[i];
        for (size_t i = 0; !kept && i < size; i++) {
            const double old = potential[i];
            potential[i] += dt * rate[i];
            rate[i] = old;
        }
    }
    return kept;
}

/* The rate is the mean since the coarser level's step began. A solve within that step leans on the guess,
 * whose error would grow from step to step if the next were extrapolated from it. */
WIDE static void finish_block(struct self_gravity *gravity, int level, int64_t local,
                              const struct clock *clock, const double boost[3], double *kept) {
    const struct mesh *mesh = gravity->mesh;
    struct view change = storage_view(mesh, level, local);
    const double *potential = change.data, earlier = clock->from / clock->to,
                 weight = (1 - earlier) / clock->dt;
    double *rate = change.data + change.variable;
    change.data = kept ? kept + local * change.variable : rate;
    for (ptrdiff_t i = 0; i < change.variable; i++) change.data[i] = potential[i] - change.data[i];
    if (!mesh->levels[level].blocks[local].covered) {
        const struct box block = mesh_cells(mesh, level, local);
        const struct view state = view_dense(mesh_state(mesh, level, local), block);
        self_gravity_find_acceleration(gravity, level, &change, block);
        for (int axis = 0; axis < mesh->tree.grid.dimensions; axis++) {
            double *restrict g = gravity->components + axis * state.variable;
            const double more = boost[axis] / (0.5 * clock->dt);
            for (ptrdiff_t i = 0; more != 0 && i < state.variable; i++) g[i] += more;
        }
        kick_box(gravity, 0.5 * clock->dt, &state, block);
    }
    for (ptrdiff_t i = 0; kept && i < change.variable; i++)
        rate[i] = earlier * rate[i] + weight * change.data[i];
    for (ptrdiff_t i = 0; !kept && i < change.variable; i++) rate[i] *= weight;
}

static bool end_step(void *context, int base, const struct clock *clocks, double last_dt) {
    struct self_gravity *gravity = context;
    const struct mesh *mesh = gravity->mesh;
    const int end = tree_levels(&mesh->tree);
    const double trust = fmin(1, LONGEST_GUESS * last_dt / clocks[0].dt);
    double *kept[GRID_LEVELS];
    gravity->clocks = clocks;
    for (int level = base; level < end; level++)
        kept[level] = guess(mesh, level, trust * clocks[level].dt, clocks[level].from > 0);
    double boost[3];
    memcpy(boost, gravity->record.drift, sizeof boost);
    const bool solved = solve(gravity, base, clocks[base].end);
    for (int axis = 0; axis < 3; axis++)
        boost[axis] = base > 0 ? 0 : -0.5 * clocks[0].dt * (boost[axis] + gravity->record.drift[axis]);
    for (int level = base; level < end; level++) {
        for (int64_t local = 0; solved && local < mesh->levels[level].count; local++)
            finish_block(gravity, level, local, &clocks[level], boost, kept[level]);
        free(kept[level]);
    }
    return solved;
}

static bool follow_regrid(void *context, int base, const struct tree *old_tree, double time) {
    struct self_gravity *gravity = context;
    for (int level = base + 1; level < tree_levels(&gravity->mesh->tree); level++)
        storage_inherit(gravity->mesh, old_tree, level);
    return solve(gravity, base, time);
}

struct level_hooks self_gravity_hooks(struct self_gravity *gravity) {
    return (struct level_hooks){gravity, end_step, follow_regrid, kick};
}

static int64_t open_faces(const struct settings *settings) {
    int64_t bits = 0;
    for (int face = 0; face < 6; face++) bits |= (int64_t)settings->self_gravity.open[face] << face;
    return bits;
}

void self_gravity_start(struct self_gravity *gravity, double time) {
    const struct mesh *mesh = gravity->mesh;
    const struct settings *settings = gravity->problem->settings;
    for (int level = 0; level < GRID_LEVELS; level++)
        for (int64_t local = 0; local < mesh->levels[level].count; local++)
            memset(mesh_attached(mesh, level, local), 0, mesh->attached * sizeof(double));
    gravity->record.constant = settings->self_gravity.constant;
    gravity->record.open_faces = open_faces(settings);
    gravity->record.mean_density = 0;
    solve(gravity, 0, time);
}

bool self_gravity_is_current(const struct self_gravity *gravity) {
    const struct settings *settings = gravity->problem->settings;
    return gravity->record.constant == settings->self_gravity.constant &&
           gravity->record.open_faces == open_faces(settings);
}
