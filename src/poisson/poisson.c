/* V-cycles that smooth only on the way up. The levels of the mesh hold the whole potential, as in the full
 * approximation scheme, and below the coarsest a tower of layers holds its correction. */
#include "src/poisson/poisson.h"

#include "amr/support/exact_sum.h"
#include "amr/support/memory.h"
#include "src/poisson/isolated/boundary_potential.h"
#include "src/poisson/multigrid/tower.h"
#include "src/poisson/storage.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* The residual that round-off can leave, over the largest term in it. */
static const double ROUND_OFF = 8 * DBL_EPSILON;

struct poisson {
    struct poisson_domain domain;
    double tolerance;
    int most_cycles;

    /* Each is made when it is first needed, and holds for one edition of its level. */
    struct storey levels[GRID_LEVELS];
    struct tower towers[GRID_LEVELS];
    int64_t editions[GRID_LEVELS];

    struct mass_tree *masses; /* NULL unless the mass is isolated */
    double *scratch;          /* for the cells of a block */
};

/* Of one level. All combine by their maximum. */
struct sizes {
    struct stencil_maxima maxima;
    double densities[2]; /* minus the least, and the greatest */
};

struct poisson *poisson_create(struct poisson_domain domain, double tolerance, int most_cycles) {
    struct poisson *poisson = memory_zeroed(1, sizeof *poisson);
    poisson->domain = domain;
    poisson->tolerance = tolerance;
    poisson->most_cycles = most_cycles;
    if (poisson_is_isolated(&domain)) poisson->masses = mass_tree_create(&poisson->domain);
    poisson->scratch = memory_doubles(grid_block_cells(poisson_grid(&domain)));
    return poisson;
}

static void forget_level(struct poisson *poisson, int level) {
    for (int fine = level; fine <= level + 1 && fine < GRID_LEVELS; fine++) {
        link_destroy(poisson->levels[fine].link);
        poisson->levels[fine].link = NULL;
    }
    tower_free(&poisson->towers[level]);
    layer_destroy(poisson->levels[level].layer);
    poisson->levels[level].layer = NULL;
}

void poisson_destroy(struct poisson *poisson) {
    if (!poisson) return;
    for (int level = 0; level < GRID_LEVELS; level++) forget_level(poisson, level);
    mass_tree_destroy(poisson->masses);
    free(poisson->scratch);
    free(poisson);
}

static void update_plans(struct poisson *poisson, int base, int end) {
    const struct mesh *mesh = poisson->domain.mesh;
    for (int level = base; level < GRID_LEVELS; level++) {
        struct storey *storey = &poisson->levels[level];
        if (poisson->editions[level] != mesh->levels[level].edition) forget_level(poisson, level);
        poisson->editions[level] = mesh->levels[level].edition;
        if (level >= end) continue;
        if (!storey->layer) storey->layer = layer_create(&poisson->domain, layout_of_level(mesh, level));
        if (level == base || storey->link) continue;
        storey->link = link_create(storey->layer, storey[-1].layer, true);
        storey->smoother = smoother_for(storey->layer, storey[-1].layer->layout.cells);
    }
    if (poisson->towers[base].count == 0) poisson->towers[base] = tower_create(poisson->levels[base].layer);
}

/* Above the root, the rim moves with the corrections, which are only roughly those of the whole domain. If
 * the guesses of two levels differed by a step, that would move it too, and the error would grow from solve
 * to solve. */
static void begin_level(const struct poisson *poisson, int level, int base, struct sizes *sizes) {
    const struct mesh *mesh = poisson->domain.mesh;
    struct layer *layer = poisson->levels[level].layer;
    layer->rim_is_frozen = level == base;
    layer_find_sources(layer);
    if (base > 0 && level > base) link_align(poisson->levels[level].link);
    sizes->densities[0] = sizes->densities[1] = -INFINITY;
    for (int64_t local = 0; local < layer->count; local++) {
        const struct patch *patch = &layer->patches[local];
        poisson->domain.arithmetic->widen(mesh_state(mesh, level, local), NULL,
                                          (ptrdiff_t)box_cells(patch->box), sizes->densities);
        if (level == base) layer_keep_ghosts(layer, local, PATCH_FACE_RIM);
        if (base > 0) layer_keep_ghosts(layer, local, PATCH_FACE_OPEN);
        for (int face = 0; base == 0 && face < 6; face++)
            if (patch->faces[face] == PATCH_FACE_OPEN)
                boundary_potential_fill(poisson->masses, level, patch->box, face, patch->given[face]);
    }
}

/* Gives covered cells the means of their children, and brings the ghost cells up to date. After a cycle, the
 * finest level lacks only those on its rim. */
static void settle(const struct poisson *poisson, int base, int end, bool is_first) {
    for (int level = end - 1; level > base; level--) {
        const struct storey *storey = &poisson->levels[level];
        for (int64_t local = 0; local < storey->layer->count; local++)
            link_offer(storey->link, local, &storey->layer->values[0][local]);
        link_send_down(storey->link, storey->link->coarse->values[0]);
    }
    for (int level = base; level < end; level++) {
        const struct storey *storey = &poisson->levels[level];
        if (level > base) link_begin_cycle(storey->link);
        if (is_first || level < end - 1)
            layer_fill_ghosts(storey->layer);
        else
            for (int64_t local = 0; level > base && local < storey->layer->count; local++)
                layer_fill_own_ghosts(storey->layer, local, 0);
    }
}

/* Offers a patch's residual to a link. A covered one has that of its children in its source, which becomes
 * what would leave it with that residual. */
static void offer_residual(const struct poisson *poisson, const struct link *link, int64_t local,
                           double mean_density, struct stencil_maxima *maxima) {
    const struct patch *patch = &link->fine->patches[local];
    const struct view *source = &link->fine->sources[local],
                      residual = view_dense(poisson->scratch, patch->box);
    const double *values = view_first(&link->fine->values[0][local], patch->box);
    const struct stencils *stencils = poisson->domain.stencils;
    if (patch->is_leaf) {
        stencils->residual(&patch->stencil, values, (struct stencil_source){source->data, mean_density},
                           residual.data, maxima);
        link_offer(link, local, &residual);
        return;
    }
    link_offer(link, local, source);
    struct stencil negative = patch->stencil;
    for (int axis = 0; axis < 3; axis++) negative.weight[axis] *= -1;
    stencils->residual(&negative, values, (struct stencil_source){source->data, 0}, source->data,
                       &(struct stencil_maxima){0});
}

static void pass_residuals_down(const struct poisson *poisson, int base, int end, double mean_density,
                                struct sizes *sizes) {
    for (int level = end - 1; level >= base; level--) {
        struct link *link = (level > base ? &poisson->levels[level] : poisson->towers[base].storeys)->link;
        sizes[level].maxima = (struct stencil_maxima){0};
        for (int64_t local = 0; local < link->fine->count; local++)
            offer_residual(poisson, link, local, mean_density, &sizes[level].maxima);
        if (level > base) link_send_down(link, link->coarse->sources);
    }
}

static void judge(const struct poisson *poisson, int base, int end, struct sizes *sizes,
                  struct poisson_result *result) {
    MPI_Allreduce(MPI_IN_PLACE, &sizes[base], (end - base) * (int)(sizeof *sizes / sizeof(double)),
                  MPI_DOUBLE, MPI_MAX, poisson->domain.mesh->comm);
    const double mean = result->mean_density;
    double source = 0, term = fabs(mean);
    result->residual = 0;
    for (int level = base; level < end; level++) {
        const struct sizes *own = &sizes[level];
        const double *weight = poisson->levels[level].layer->weight;
        source = fmax(source, fmax(own->densities[1] - mean, own->densities[0] + mean));
        term =
            fmax(term, fmax(own->densities[1], 2 * (weight[0] + weight[1] + weight[2]) * own->maxima.value));
        const double scale = fmax(source, ROUND_OFF * term / poisson->tolerance),
                     residual = isfinite(own->maxima.residual) ? own->maxima.residual / scale : INFINITY;
        if (residual > result->residual) result->residual = residual, result->level = level;
    }
    result->converged = result->residual <= poisson->tolerance;
}

static double root_integral(const struct mesh *mesh,
                            struct view (*values)(const struct mesh *, int, int64_t)) {
    struct exact_sum total = {0};
    for (int64_t local = 0; local < mesh->levels[0].count; local++) {
        const struct box block = mesh_cells(mesh, 0, local);
        const struct view view = values(mesh, 0, local);
        double sum = 0;
        for (int k = block.low[2]; k < block.high[2]; k++)
            for (int j = block.low[1]; j < block.high[1]; j++) {
                const double *row = view_at(&view, block.low[0], j, k);
                double in_row = 0;
                for (int i = 0; i < block.high[0] - block.low[0]; i++) in_row += row[i];
                sum += in_row;
            }
        exact_sum_add(&total, sum);
    }
    exact_sum_reduce(&total, 1, mesh->comm);
    return exact_sum_value(&total) * grid_cell_volume(&mesh->tree.grid, 0);
}

static struct view density_view(const struct mesh *mesh, int level, int64_t local) {
    return view_dense(mesh_state(mesh, level, local), mesh_cells(mesh, level, local));
}

static double volume_of(const struct grid *grid) {
    return (grid->upper[0] - grid->lower[0]) * (grid->upper[1] - grid->lower[1]) *
           (grid->upper[2] - grid->lower[2]);
}

/* Without an open face only differences of the potential are defined, so its mean is made zero. */
static void finish(const struct poisson *poisson, int base, int end) {
    const struct mesh *mesh = poisson->domain.mesh;
    const struct grid *grid = &mesh->tree.grid;
    const double mean =
        base == 0 && !poisson->masses ? root_integral(mesh, storage_view) / volume_of(grid) : 0;
    for (int level = base; level < end; level++)
        for (int64_t local = 0; local < mesh->levels[level].count; local++) {
            const struct view values = storage_view(mesh, level, local);
            for (ptrdiff_t i = 0; mean != 0 && i < values.variable; i++) values.data[i] -= mean;
            storage_fill_edges(&values, mesh_cells(mesh, level, local), grid->dimensions);
        }
}

/* There is always one cycle, since the guess can have a smooth error that its residual hardly shows. */
struct poisson_result poisson_solve(struct poisson *poisson, int base, double mean_density) {
    const struct mesh *mesh = poisson->domain.mesh;
    const int end = tree_levels(&mesh->tree);
    struct sizes sizes[GRID_LEVELS];
    struct poisson_result result = {.mean_density = poisson->masses ? 0 : mean_density};
    update_plans(poisson, base, end);
    if (base == 0 && poisson->masses) {
        result.mass = root_integral(mesh, density_view);
        mass_tree_update(poisson->masses, result.mass);
    }
    for (int level = base; level < end; level++) begin_level(poisson, level, base, &sizes[level]);
    for (;; result.cycles++) {
        settle(poisson, base, end, result.cycles == 0);
        pass_residuals_down(poisson, base, end, result.mean_density, sizes);
        if (result.cycles > 0) judge(poisson, base, end, sizes, &result);
        if (result.converged || isinf(result.residual) || result.cycles == poisson->most_cycles) break;
        const struct offsets offsets = tower_cycle(&poisson->towers[base], result.mean_density);
        for (const struct storey *storey = &poisson->levels[base + 1]; storey < &poisson->levels[end];
             storey++)
            smoother_run(&storey->smoother, storey->layer, storey->link, offsets);
        result.mean_density = offsets.leaves;
    }
    if (!poisson->masses) result.mass = result.mean_density * volume_of(&mesh->tree.grid);
    finish(poisson, base, end);
    return result;
}
