#include "amr/interlevel/prolong.h"

#include "amr/interlevel/potential.h"
#include "amr/interlevel/prolong_batch.h"

#include <string.h>

enum { SCALINGS = 4 };

static const double *weights_of(const struct prolong_batch *batch, int parent) {
    return batch->columns ? prolong_batch_column(batch, parent)->weights : NULL;
}

static void scale_towards_parent(struct prolong_batch *batch, int parent, double scale) {
    const struct prolong_column *column = prolong_batch_column(batch, parent);
    for (int v = 0; v < batch->variables; v++) {
        double value =
            prolong_batch_parent(batch, batch->job->coarse, parent)[v * batch->job->coarse->variable];
        if (column) value /= column->shares[batch->mesh->weightings[v]].scale;
        double *child = prolong_batch_children(batch, v, parent);
        for (int c = 0; c < batch->children; c++)
            child[c] = scale > 0 ? value + scale * (child[c] - value) : value;
    }
}

/* So that a variable that is only carried along does not flatten the others. */
static void bound_family_scalars(struct prolong_batch *batch) {
    const struct amr_callbacks *callbacks = batch->callbacks;
    size_t children = (size_t)batch->children, count = (size_t)batch->count * children;
    uint8_t broken[BATCH];
    if (!callbacks->bound_scalars ||
        !callbacks->find_broken(callbacks->context, &batch->states[0][0], count, BATCH_STRIDE, broken))
        return;
    for (size_t first = 0; first < count; first += children)
        if (memchr(&broken[first], 1, children))
            callbacks->bound_scalars(callbacks->context, &batch->states[0][first], children, BATCH_STRIDE,
                                     weights_of(batch, (int)(first / children)), false);
}

static void keep_positive(struct prolong_batch *batch) {
    size_t children = (size_t)batch->children;
    for (int scaling = 1; scaling <= SCALINGS; scaling++) {
        uint8_t broken[BATCH];
        if (!batch->callbacks->find_broken(batch->callbacks->context, &batch->states[0][0],
                                           (size_t)batch->count * children, BATCH_STRIDE, broken))
            return;
        for (int parent = 0; parent < batch->count; parent++)
            if (memchr(&broken[(size_t)parent * children], 1, children))
                scale_towards_parent(batch, parent, scaling < SCALINGS ? 0.5 : 0);
    }
}

static bool has_outlier_child(const struct prolong_batch *batch, int parent) {
    const struct amr_callbacks *callbacks = batch->callbacks;
    for (int c = 0; c < batch->children; c++)
        if (callbacks->is_outlier(callbacks->context, &batch->states[0][parent * batch->children + c],
                                  BATCH_STRIDE, prolong_batch_parent(batch, batch->job->coarse, parent),
                                  (size_t)batch->job->coarse->variable))
            return true;
    return false;
}

static void keep_near_parents(struct prolong_batch *batch) {
    for (int parent = 0; parent < batch->count; parent++)
        for (int scaling = 1; scaling <= SCALINGS && has_outlier_child(batch, parent); scaling++)
            scale_towards_parent(batch, parent, scaling < SCALINGS ? 0.5 : 0);
}

/* Children go in pairs along x, where the box has both. */
static void scatter(const struct prolong_batch *batch) {
    const struct view fine = *batch->job->fine;
    for (int parent = 0; parent < batch->count; parent++) {
        const int *cell = batch->parents[parent];
        const struct box family = {{2 * cell[0], 2 * cell[1], 2 * cell[2]},
                                   {2 * cell[0] + 2, 2 * cell[1] + 2, 2 * cell[2] + 2}};
        const struct box wanted = box_intersect(family, batch->job->box);
        const int i = wanted.low[0];
        for (int k = wanted.low[2]; k < wanted.high[2]; k++)
            for (int j = wanted.low[1]; j < wanted.high[1]; j++) {
                const int child = parent * batch->children + (i & 1) + 2 * (j & 1) + 4 * (k & 1);
                double *target = view_at(&fine, i, j, k);
                for (int v = 0; v < batch->variables; v++, target += fine.variable)
                    if (wanted.high[0] - i == 2)
                        memcpy(target, &batch->states[v][child], 2 * sizeof *target);
                    else
                        *target = batch->states[v][child];
            }
    }
}

static void flush(struct prolong_batch *batch) {
    const struct amr_callbacks *callbacks = batch->callbacks;
    prolong_batch_interpolate(batch);
    for (int parent = 0; parent < batch->count; parent++) {
        if (batch->is_flat[parent])
            scale_towards_parent(batch, parent, 0);
        else if (callbacks->balance_scalars)
            callbacks->balance_scalars(callbacks->context, prolong_batch_children(batch, 0, parent),
                                       (size_t)batch->children, BATCH_STRIDE, weights_of(batch, parent));
    }
    bound_family_scalars(batch);
    keep_positive(batch);
    if (callbacks->is_outlier) keep_near_parents(batch);
    scatter(batch);
    batch->count = 0;
}

/* Whether a fluid's density differs by more than a factor of two around a parent. */
static bool is_rough(const struct prolong_batch *batch, const double *density) {
    const ptrdiff_t stride[3] = {1, batch->job->coarse->row, batch->job->coarse->plane};
    double least = *density, most = *density;
    for (int face = 0; face < 2 * batch->dimensions; face++) {
        const double neighbour = density[face % 2 ? stride[face / 2] : -stride[face / 2]];
        least = neighbour < least ? neighbour : least;
        most = neighbour > most ? neighbour : most;
    }
    return most > 2 * least;
}

/* Takes the parents that are to be interpolated as the batch says, and returns whether it passed over any. */
static bool prolong_some(struct prolong_batch *batch) {
    const struct amr_callbacks *callbacks = batch->callbacks;
    const struct box parents = box_coarsen(batch->job->box);
    bool passed_over = false;
    prolong_batch_start(batch);
    FOR_EACH_CELL(parents, i, j, k) {
        if (callbacks->to_primitive && callbacks->order > 2 &&
            is_rough(batch, view_at(batch->job->coarse, i, j, k)) != batch->in_primitives) {
            passed_over = true;
            continue;
        }
        memcpy(batch->parents[batch->count++], (int[3]){i, j, k}, sizeof batch->parents[0]);
        if (batch->count * batch->children == BATCH) flush(batch);
    }
    if (batch->count > 0) flush(batch);
    prolong_batch_finish(batch);
    return passed_over;
}

void prolong(const struct mesh *mesh, const struct amr_callbacks *callbacks, const struct prolongation *job) {
    struct prolong_batch batch; /* no initialiser: clearing the states would cost more than a small box */
    batch.mesh = mesh;
    batch.callbacks = callbacks;
    batch.job = job;
    batch.dimensions = mesh->tree.grid.dimensions;
    batch.children = grid_children(&mesh->tree.grid);
    batch.variables = mesh->variables;
    batch.in_primitives = callbacks->to_primitive && callbacks->order <= 2;
    if (prolong_some(&batch)) {
        batch.in_primitives = true;
        prolong_some(&batch);
    }
    if (job->conserves)
        potential_pay_for_refining(mesh, callbacks, job->level, job->coarse, job->fine, job->box);
}
