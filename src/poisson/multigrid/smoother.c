#include "src/poisson/multigrid/smoother.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* What the sweeps may leave of a short wave. */
static const double DAMPING = 0.065;

/* Large factors in a row would amplify round-off, so each root is the farthest from those before it (Leja).
 */
static void order_roots(double *roots, int count) {
    for (int done = 1; done < count; done++) {
        double farthest = 0;
        for (int n = done; n < count; n++) {
            double distance = 1;
            for (int before = 0; before < done; before++) distance *= fabs(roots[n] - roots[before]);
            if (distance <= farthest) continue;
            const double root = roots[n];
            roots[n] = roots[done];
            roots[done] = root;
            farthest = distance;
        }
    }
}

/* The short waves' eigenvalues are at least twice the weight of some axis that is coarsened. An open face
 * adds as much along an axis that has too few cells for that. */
struct smoother smoother_for(const struct layer *layer, const int coarse_cells[3]) {
    double most = 0, least = INFINITY, by_faces = 0;
    for (int axis = 0; axis < 3; axis++) {
        const bool *open = &layer->domain->open[2 * axis];
        most += 4 * layer->weight[axis];
        if (coarse_cells[axis] < layer->layout.cells[axis])
            least = fmin(least, 2 * layer->weight[axis]);
        else if (layer->layout.cells[axis] <= open[0] + open[1])
            by_faces += 2 * layer->weight[axis];
    }
    least = by_faces + (isinf(least) ? 0 : least);
    struct smoother smoother = {0};
    const double ratio = (most + least) / (most - least);
    for (double before = ratio, value = 1;
         least > 0 && smoother.sweeps < SMOOTHER_MOST_SWEEPS && (smoother.sweeps % 2 || value * DAMPING < 1);
         smoother.sweeps++) {
        const double next = 2 * ratio * value - before;
        before = value;
        value = next;
    }
    double roots[SMOOTHER_MOST_SWEEPS];
    for (int n = 0; n < smoother.sweeps; n++)
        roots[n] =
            layer->domain->arithmetic->on_numbers[OPERATION_COS](M_PI * (n + 0.5) / smoother.sweeps, 0, 0);
    order_roots(roots, smoother.sweeps);
    for (int n = 0; n < smoother.sweeps; n++)
        smoother.factor[n] = 2 / ((most + least) + (most - least) * roots[n]);
    return smoother;
}

static void sweep_patch(const struct layer *layer, int64_t local, int place, double factor,
                        struct offsets offsets) {
    const struct patch *patch = &layer->patches[local];
    const struct stencil_source source = {layer->sources[local].data,
                                          patch->is_leaf ? offsets.leaves : offsets.others};
    layer->domain->stencils->relax(&patch->stencil, view_first(&layer->values[place][local], patch->box),
                                   source, factor, place ? 1 : -1);
    layer_fill_own_ghosts(layer, local, !place);
}

/* A patch is corrected just before its first sweep, and trades ghost cells with the neighbours that have had
 * theirs just after each, while they are in cache. */
void smoother_run(const struct smoother *smoother, struct layer *layer, struct link *link,
                  struct offsets offsets) {
    double *scratch = layer_scratch(layer);
    if (link) link_fetch(link);
    for (int64_t local = 0; !link && local < layer->count; local++)
        memset(layer->values[0][local].data, 0, (size_t)layer->values[0][local].variable * sizeof(double));
    for (int sweep = 0; sweep < smoother->sweeps; sweep++) {
        const struct view *swept = layer->values[1 - sweep % 2];
        size_t copied = 0;
        for (int64_t local = 0; local < layer->count; local++) {
            if (link && sweep == 0) link_correct(link, local, scratch);
            sweep_patch(layer, local, sweep % 2, smoother->factor[sweep], offsets);
            copied = transfer_run_local(&layer->ghosts, swept, swept, copied, local);
        }
        transfer_run_remote(&layer->ghosts, swept, swept);
    }
    free(scratch);
}
