/* Heun's step, and the test of whether a cell's sources are gentle enough for an explicit one.
 *
 * Its two rates are the start of a fixed-point iteration, which contracts by the step over the sources' time
 * scale. A rate that passes through zero contracts only from the second iteration on, so that has the last
 * word. */
#include "src/terms/formula_sources/state.h"

#include <string.h>

/* The greatest contraction, and change of a positive variable, for Heun's step and for three and four stages.
 * Each keeps the error of a step to a few parts in ten thousand. */
static const double GENTLE_FOR_HEUN = 0.1, GENTLE_FOR_RK3 = 0.2, GENTLE_FOR_RK4 = 0.4;

/* A change of this share of a variable is round-off. */
static const double NOISE = 1e-14;

/* Of the scratch. The first three hold the rates of the iterations. */
enum { CONSERVED = 3, PRIMITIVES, MOVED_PRIMITIVES };

struct batch {
    struct formula_sources *sources;
    struct formula_points points;
    const double *states; /* at the start */
    size_t stride;
    double dt, gentle;
};

static struct batch batch_at(struct formula_sources *sources, const struct source_span *span,
                             const double *states, size_t first, double gentle) {
    const size_t cells = span->points.count;
    struct batch batch = {sources, span->points, states + first, cells, span->dt, gentle};
    batch.points.count = cells - first < BATCH ? cells - first : BATCH;
    if (batch.points.position.at) batch.points.position.at += first;
    if (batch.points.steady.at) batch.points.steady.at += first;
    const struct view from = {(double *)batch.states, .variable = (ptrdiff_t)cells},
                      to = {sources->rows[CONSERVED][0], .variable = BATCH_STRIDE};
    view_copy(&to, &from, (struct box){.high = {(int)batch.points.count, 1, 1}},
              sources->problem->settings->traits.variable_count);
    formula_sources_rates(sources, batch.points, sources->rows[CONSERVED], sources->rows[PRIMITIVES],
                          sources->rows[0]);
    return batch;
}

/* The verdicts are numbers, so that the compiler can work on vectors. */
static void check_change(const struct batch *batch, int variable, double *restrict harsh) {
    const struct problem *problem = batch->sources->problem;
    const struct physics_variable *traits = &problem->settings->traits.variables[variable];
    const double *before = batch->sources->rows[PRIMITIVES][variable],
                 *after = batch->sources->rows[MOVED_PRIMITIVES][variable];
    const double gentle = batch->gentle;
    const size_t count = batch->points.count;
    if (traits->positive || traits->non_negative)
        for (size_t i = 0; i < count; i++)
            harsh[i] = fabs(after[i] - before[i]) <= gentle * before[i] ? harsh[i] : 1;
    else if (variable >= problem_first_scalar(problem))
        for (size_t i = 0; i < count; i++) harsh[i] = before[i] * after[i] < 0 ? 1 : harsh[i];
}

/* Finds the rates at the end of Euler's step with those of the iteration before. */
static void iterate(const struct batch *batch, int iteration, double *restrict harsh) {
    struct formula_sources *sources = batch->sources;
    batch_rows *rows = sources->rows;
    const size_t count = batch->points.count;
    const double dt = batch->dt, gentle = batch->gentle;
    for (int n = 0; n < sources->count; n++) {
        const double *start = batch->states + (size_t)sources->variable[n] * batch->stride,
                     *rate = rows[iteration - 1][n];
        double *restrict moved = rows[CONSERVED][sources->variable[n]];
        for (size_t i = 0; i < count; i++) moved[i] = start[i] + dt * rate[i];
    }
    formula_sources_rates(sources, batch->points, rows[CONSERVED], rows[MOVED_PRIMITIVES], rows[iteration]);

    memset(harsh, 0, count * sizeof *harsh);
    for (int v = sources->variable[0]; v < sources->problem->settings->traits.variable_count; v++)
        check_change(batch, v, harsh);
    for (int n = 0; n < sources->count; n++) {
        const double *first = rows[0][n], *last = rows[iteration - 1][n], *next = rows[iteration][n],
                     *moved = rows[CONSERVED][sources->variable[n]], noise = NOISE / dt;
        for (size_t i = 0; iteration == 1 && i < count; i++)
            harsh[i] =
                fabs(next[i] - first[i]) <= gentle * fabs(first[i]) + noise * fabs(moved[i]) ? harsh[i] : 1;
        for (size_t i = 0; iteration == 2 && i < count; i++) {
            const double change = fabs(last[i] - first[i]), least = gentle * fabs(first[i]);
            harsh[i] =
                fabs(next[i] - last[i]) <= gentle * (change > least ? change : least) + noise * fabs(moved[i])
                    ? harsh[i]
                    : 1;
        }
    }
}

/* Returns whether any cell is too harsh. */
static bool judge(const struct batch *batch, double *harsh) {
    const size_t count = batch->points.count;
    double again[BATCH], ends[2] = {0};
    iterate(batch, 1, harsh);
    batch->sources->problem->arithmetic->widen(harsh, NULL, (ptrdiff_t)count, ends);
    if (ends[1] == 0) return false;
    iterate(batch, 2, again);
    for (size_t i = 0; i < count; i++) harsh[i] *= again[i];
    return true;
}

/* Both rates are taken at the middle time. */
void formula_sources_advance(struct formula_sources *sources, const struct source_span *span,
                             double *states) {
    const double half = 0.5 * span->dt;
    size_t stiff = 0;
    for (size_t first = 0; first < span->points.count; first += BATCH) {
        const struct batch batch = batch_at(sources, span, states, first, GENTLE_FOR_HEUN);
        const size_t count = batch.points.count;
        double harsh[BATCH];
        const bool any = judge(&batch, harsh);
        for (size_t i = 0; any && i < count; i++) {
            if (harsh[i] == 0) continue;
            sources->indices[stiff++] = first + i;
            for (int n = 0; n < sources->count; n++) sources->rows[0][n][i] = sources->rows[1][n][i] = 0;
        }
        for (int n = 0; n < sources->count; n++) {
            double *restrict state = states + (size_t)sources->variable[n] * batch.stride + first;
            const double *before = sources->rows[0][n], *after = sources->rows[1][n];
            for (size_t i = 0; i < count; i++) state[i] += half * (before[i] + after[i]);
        }
    }
    stiff_advance(sources->stiff, span, sources->indices, stiff, states);
}

/* A rate that is not finite makes its cell irregular, and becomes 0. The stiff integrator then finds it
 * again. */
void formula_sources_box_rates(void *self, const struct source_box *cells) {
    struct formula_sources *sources = self;
    const struct physics_traits *traits = &sources->problem->settings->traits;
    struct source_span span = formula_sources_span(sources, cells->level, cells->box, cells->time, 0);
    span.dt = cells->dt;
    memset(cells->rates, 0, span.points.count * (size_t)traits->variable_count * sizeof *cells->rates);
    for (size_t first = 0; first < span.points.count; first += BATCH) {
        const struct batch batch = batch_at(sources, &span, cells->states, first,
                                            sources->scheme->stages > 3 ? GENTLE_FOR_RK4 : GENTLE_FOR_RK3);
        double harsh[BATCH] = {0};
        if (cells->dt > 0) judge(&batch, harsh);
        for (int n = 0; n < sources->count; n++) {
            double *restrict rate = cells->rates + (size_t)sources->variable[n] * batch.stride + first;
            const double *found = sources->rows[0][n];
            for (size_t i = 0; i < batch.points.count; i++) {
                const bool finite = 0 * found[i] == 0;
                rate[i] = finite ? found[i] : 0;
                harsh[i] = finite ? harsh[i] : 1;
            }
        }
        for (size_t i = 0; i < batch.points.count; i++) cells->irregular[first + i] = harsh[i] != 0;
    }
}
