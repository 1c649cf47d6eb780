#include "amr/step/outlook.h"

#include "amr/ghosts/boundary.h"
#include "amr/support/exact_sum.h"
#include "amr/support/memory.h"

#include <math.h>
#include <stdlib.h>

/* As shares of their size within a step: how far the inflow's extremes and its moments may change, since it
 * is taken at the start, and how far a source may stray from a straight line, which the midpoint rule
 * integrates exactly. */
static const double INFLOW_CHANGE = 0.1, INFLOW_SHIFT = 0.02, SOURCE_BEND = 0.02;

struct inflow_outlook {
    const struct stepper *stepper;
    int level;
    struct outlook *outlook;
    struct exact_sum *moments;
};

static void add_moments(const struct inflow_outlook *look, const struct inflow *inflow) {
    const struct grid *grid = &look->stepper->mesh->tree.grid;
    const double area = ldexp(1, inflow->level * (1 - grid->dimensions));
    for (int v = 0; v < look->stepper->mesh->variables; v++) {
        double sums[OUTLOOK_MOMENTS] = {0};
        for (int i = 0; i < inflow->count; i++) {
            for (int axis = 0; axis < 3; axis++)
                sums[axis] += inflow->states[v][i] *
                              ((inflow->cells[i][axis] + 0.5) / grid_cells(grid, inflow->level, axis) - 0.5);
            sums[OUTLOOK_SUM] += inflow->states[v][i];
            sums[OUTLOOK_SIZES] += fabs(inflow->states[v][i]);
        }
        for (int n = 0; n < OUTLOOK_MOMENTS; n++)
            exact_sum_add(&look->moments[v * OUTLOOK_MOMENTS + n], area * sums[n]);
    }
}

static void foresee_inflow(void *context, const struct inflow *inflow) {
    const struct inflow_outlook *look = context;
    const struct amr_callbacks *callbacks = look->stepper->callbacks;
    callbacks->measure(callbacks->context, look->level, inflow->states[0], (size_t)inflow->count,
                       INFLOW_BATCH, &look->outlook->max_speeds[look->level]);
    if (look->moments) add_moments(look, inflow);
    for (int v = 0; v < look->stepper->mesh->variables; v++)
        for (int i = 0; i < inflow->count; i++)
            extremes_widen(&look->outlook->inflow, v, inflow->states[v][i]);
}

void outlook_at(struct stepper *stepper, double time, struct outlook *outlook) {
    const struct mesh *mesh = stepper->mesh;
    const struct amr_callbacks *callbacks = stepper->callbacks;
    const int levels = tree_levels(&mesh->tree);

    /* Both ranges start from zero, which is what a closed boundary lets in. */
    *outlook = (struct outlook){0};
    const int count = stepper->options.inflow_changes && mesh->tree.grid.dimensions > 1
                          ? mesh->variables * OUTLOOK_MOMENTS
                          : 0;
    struct exact_sum *moments = count ? memory_zeroed((size_t)count, sizeof *moments) : NULL;
    for (int level = 0; level < levels; level++) {
        const struct level *share = &mesh->levels[level];
        outlook->max_speeds[level] = stepper->max_speeds[level];
        if (stepper->options.inflow_changes)
            boundary_visit_inflow(mesh, callbacks, level, share->current, time, foresee_inflow,
                                  &(struct inflow_outlook){stepper, level, outlook, moments});
        for (int64_t local = 0; callbacks->foresee_sources && local < share->count; local++)
            callbacks->foresee_sources(callbacks->context,
                                       (struct place){level, share->blocks[local].position, time},
                                       time - stepper->progress.time, mesh_state(mesh, level, local),
                                       &outlook->max_speeds[level], &outlook->sources);
    }
    if (stepper->options.inflow_changes)
        boundary_visit_fine_inflow(mesh, callbacks, time, foresee_inflow,
                                   &(struct inflow_outlook){stepper, 0, outlook, moments});
    const size_t bytes = 2 * sizeof(struct extremes) + (size_t)levels * sizeof(struct max_speeds);
    MPI_Allreduce(MPI_IN_PLACE, (char *)outlook + offsetof(struct outlook, inflow),
                  (int)(bytes / sizeof(double)), MPI_DOUBLE, MPI_MAX, mesh->comm);
    if (moments) exact_sum_reduce(moments, count, mesh->comm);
    for (int n = 0; n < count; n++)
        outlook->moments[n / OUTLOOK_MOMENTS][n % OUTLOOK_MOMENTS] = exact_sum_value(&moments[n]);
    free(moments);
}

static const double *ends_of(const struct outlook *outlook, bool of_sources, int v) {
    return (of_sources ? &outlook->sources : &outlook->inflow)->value[v];
}

/* The components of a vector do, so that one that is nearly zero has no say. */
static bool share_size(const struct stepper *stepper, int a, int b) {
    const int *vector = stepper->callbacks->vector;
    return a == b || (vector[a] && vector[a] == vector[b]);
}

static double size_of(const struct stepper *stepper, const struct outlook *outlooks, int count,
                      bool of_sources, int variable) {
    double size = 0;
    for (int v = 0; v < stepper->mesh->variables; v++)
        for (int n = 0; share_size(stepper, v, variable) && n < count; n++)
            size = fmax(
                size, fmax(ends_of(&outlooks[n], of_sources, v)[0], ends_of(&outlooks[n], of_sources, v)[1]));
    return size;
}

static bool has_shifted(const struct stepper *stepper, const struct outlook *first,
                        const struct outlook *last, int variable) {
    double size = 0, shift = 0;
    for (int v = 0; v < stepper->mesh->variables; v++)
        if (share_size(stepper, v, variable))
            size = fmax(size, fmax(first->moments[v][OUTLOOK_SIZES], last->moments[v][OUTLOOK_SIZES]));

    /* A uniform change may be as large here as in the extremes. */
    for (int n = 0; n < OUTLOOK_SIZES; n++)
        shift = fmax(shift, fabs(last->moments[variable][n] - first->moments[variable][n]) /
                                (n == OUTLOOK_SUM ? INFLOW_CHANGE : INFLOW_SHIFT));
    return shift > size;
}

bool outlook_is_resolved(const struct stepper *stepper, const struct outlook *outlooks, int count) {
    for (int v = 0; v < stepper->mesh->variables; v++) {
        const double change = INFLOW_CHANGE * size_of(stepper, outlooks, count, false, v),
                     bend = SOURCE_BEND * size_of(stepper, outlooks, count, true, v);
        if (has_shifted(stepper, &outlooks[0], &outlooks[count - 1], v)) return false;
        for (int end = 0; end < 2; end++) {
            if (fabs(outlooks[count - 1].inflow.value[v][end] - outlooks[0].inflow.value[v][end]) > change)
                return false;
            const double first = outlooks[0].sources.value[v][end],
                         rise = outlooks[count - 1].sources.value[v][end] - first;
            for (int n = 1; n < count - 1; n++)
                if (fabs(outlooks[n].sources.value[v][end] - (first + rise * n / (count - 1))) > bend)
                    return false;
        }
    }
    return true;
}
