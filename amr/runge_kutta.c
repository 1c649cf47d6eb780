#include "amr/runge_kutta.h"

#include "amr/mesh/orders.h"
#include "amr/support/wide.h"

static const struct runge_kutta ONE_STEP = {.stages = 1, .weight = {{1}}};

/* Shu and Osher (1988). Its dense output is of second order. */
static const struct runge_kutta SSP_RK3 = {
    .stages = 3,
    .node = {0, 1, 0.5},
    .weight = {{1}, {0.25, 0.25}, {1.0 / 6, 1.0 / 6, 2.0 / 3}},
    .dense = {{1, -5.0 / 6, 0}, {0, 1.0 / 6, 0}, {0, 2.0 / 3, 0}},
    .expansion = {{0}, {1}, {0.5, 0.25}},
};

/* Kutta (1901), with the third-order dense output of Zennaro (1986). */
static const struct runge_kutta CLASSICAL_RK4 = {
    .stages = 4,
    .node = {0, 0.5, 0.5, 1},
    .weight = {{0.5}, {0, 0.5}, {0, 0, 1}, {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6}},
    .dense = {{1, -1.5, 2.0 / 3}, {0, 1, -2.0 / 3}, {0, 1, -2.0 / 3}, {0, -0.5, 2.0 / 3}},
    .expansion = {{0}, {0.5}, {0.5, 0.25, 1.0 / 16, -1.0 / 16}, {1, 0.5, 1.0 / 8, 1.0 / 8}},
};

const struct runge_kutta *runge_kutta_of(int stages) {
    if (stages == 1) return &ONE_STEP;
    return stages == 3 ? &SSP_RK3 : &CLASSICAL_RK4;
}

/* The rates that have a weight in some sum, by their offset from the first stage's. */
struct terms {
    int count;
    ptrdiff_t offset[RUNGE_KUTTA_MAX_STAGES];
    double weight[RUNGE_KUTTA_MAX_STAGES], dt;
};

static struct terms list_terms(const double *weight, int stages, size_t state_size, double dt) {
    struct terms terms = {.dt = dt};
    for (int stage = 0; stage < stages; stage++) {
        if (weight[stage] == 0) continue;
        terms.offset[terms.count] = stage * (ptrdiff_t)state_size;
        terms.weight[terms.count++] = weight[stage];
    }
    return terms;
}

/* The weighted rates are summed before they meet the much larger state, so it is rounded only once. */
static inline __attribute__((always_inline)) void add_terms(double *restrict result, const double *start,
                                                            const double *rates, const struct terms *terms,
                                                            int count, ptrdiff_t length) {
    for (ptrdiff_t i = 0; i < length; i++) {
        double sum = terms->weight[0] * rates[terms->offset[0] + i];
        for (int n = 1; n < count; n++) sum += terms->weight[n] * rates[terms->offset[n] + i];
        result[i] = start[i] + terms->dt * sum;
    }
}

/* With a constant number of terms the sum takes one vectorised pass. */
static inline __attribute__((always_inline)) void add_rates(double *result, const double *start,
                                                            const double *rates, const struct terms *terms,
                                                            ptrdiff_t length) {
    if (terms->count == 4)
        add_terms(result, start, rates, terms, 4, length);
    else if (terms->count == 3)
        add_terms(result, start, rates, terms, 3, length);
    else if (terms->count == 2)
        add_terms(result, start, rates, terms, 2, length);
    else
        add_terms(result, start, rates, terms, 1, length);
}

WIDE void runge_kutta_combine(const struct mesh *mesh, const struct runge_kutta *tableau, int level,
                              int64_t local, int stage, double dt) {
    size_t size = mesh_state_size(mesh);
    struct terms terms = list_terms(tableau->weight[stage], stage + 1, size, dt);
    add_rates(mesh_slot(mesh, level, local, !mesh->levels[level].current), mesh_state(mesh, level, local),
              mesh_slot(mesh, level, local, RUNGE_KUTTA_RATES), &terms, (ptrdiff_t)size);
}

struct sample {
    struct view before, after;
    const struct view *to;
    int variables;
    double fraction;
};

/* The two states are laid out alike. */
static inline void interpolate_rows(const struct sample *sample, struct box box, ptrdiff_t width) {
    const struct view source = sample->before, target = *sample->to;
    const double *before = view_first(&source, box), *after = view_first(&sample->after, box),
                 fraction = sample->fraction;
    double *restrict result = view_first(&target, box);
    for (int v = 0; v < sample->variables; v++)
        for (int k = 0; k < box.high[2] - box.low[2]; k++)
            for (int j = 0; j < box.high[1] - box.low[1]; j++) {
                const ptrdiff_t from = v * source.variable + k * source.plane + j * source.row,
                                to = v * target.variable + k * target.plane + j * target.row;
                for (ptrdiff_t i = 0; i < width; i++)
                    result[to + i] = before[from + i] + fraction * (after[from + i] - before[from + i]);
            }
}

/* Most boxes are a few cells wide, and a loop for any width would cost more than those. */
WIDE static void interpolate_linearly(const struct sample *sample, struct box box) {
    const int width = box.high[0] - box.low[0];
    if (width == 1)
        interpolate_rows(sample, box, 1);
    else if (width == 2)
        interpolate_rows(sample, box, 2);
    else if (width == 8)
        interpolate_rows(sample, box, 8);
    else
        interpolate_rows(sample, box, width);
}

/* The dense output can overshoot at a strong shock; a state between the two ends of the step cannot. */
static void mend_row(const struct sample *sample, const struct amr_callbacks *callbacks, struct box box,
                     int j, int k) {
    enum { STRIP = 64 };
    for (int first = box.low[0]; first < box.high[0]; first += STRIP) {
        uint8_t broken[STRIP];
        int count = box.high[0] - first < STRIP ? box.high[0] - first : STRIP;
        if (!callbacks->find_broken(callbacks->context, view_at(sample->to, first, j, k), (size_t)count,
                                    (size_t)sample->to->variable, broken))
            continue;
        for (int i = first; i < first + count; i++) {
            if (broken[i - first] && callbacks->bound_scalars) {
                double *state = view_at(sample->to, i, j, k);
                callbacks->bound_scalars(callbacks->context, state, 1, (size_t)sample->to->variable, NULL,
                                         true);
                callbacks->find_broken(callbacks->context, state, 1, (size_t)sample->to->variable,
                                       &broken[i - first]);
            }
            if (broken[i - first]) interpolate_linearly(sample, box_of_cell(i, j, k));
        }
    }
}

/* A cell whose dense output is an outlier beside the state between the two ends of the step takes that
 * state. */
static void replace_outliers(const struct sample *sample, const struct amr_callbacks *callbacks,
                             struct box box, int j, int k) {
    for (int i = box.low[0]; i < box.high[0]; i++) {
        double between[GRID_MAX_VARIABLES];
        const struct view cell = {between, {i, j, k}, .variable = 1};
        struct sample linear = *sample;
        linear.to = &cell;
        interpolate_linearly(&linear, box_of_cell(i, j, k));
        if (callbacks->is_outlier(callbacks->context, view_at(sample->to, i, j, k),
                                  (size_t)sample->to->variable, between, 1))
            view_copy(sample->to, &cell, box_of_cell(i, j, k), sample->variables);
    }
}

/* A stage is only a rough guess at the solution. Ghost cells must err as their neighbours do, or the level
 * jump costs an order (McCorquodale and Colella 2011). In RK4, f_U f_U f shows in the difference of the
 * middle rates. */
static void find_weights(const struct runge_kutta *tableau, struct moment moment, double *weight) {
    const double s = moment.stage > 0 ? moment.from : moment.fraction, h = moment.length,
                 *of = tableau->expansion[moment.stage];
    for (int stage = 0; stage < tableau->stages; stage++) {
        const double *dense = tableau->dense[stage];
        const double first = dense[0] + s * (2 * dense[1] + 3 * s * dense[2]),
                     second = 2 * dense[1] + 6 * s * dense[2];
        const double third = of[2] * 6 * dense[2] + of[3] * 4 * ((stage == 2) - (stage == 1));
        weight[stage] = s * (dense[0] + s * (dense[1] + s * dense[2])) +
                        h * (of[0] * first + h * (of[1] * second + h * third));
    }
}

static void evaluate_dense_output(const struct sample *sample, const struct amr_callbacks *callbacks,
                                  const struct view *rates, struct moment moment, struct box box) {
    const struct runge_kutta *tableau = runge_kutta_of(callbacks->stages);
    double weight[RUNGE_KUTTA_MAX_STAGES];
    find_weights(tableau, moment, weight);
    const struct terms terms =
        list_terms(weight, tableau->stages, (size_t)(sample->variables * rates->variable), moment.dt);
    for (int k = box.low[2]; k < box.high[2]; k++)
        for (int j = box.low[1]; j < box.high[1]; j++) {
            double *result = view_at(sample->to, box.low[0], j, k);
            const double *start = view_at(&sample->before, box.low[0], j, k),
                         *rate = view_at(rates, box.low[0], j, k);
            for (int v = 0; v < sample->variables; v++)
                add_rates(result + v * sample->to->variable, start + v * rates->variable,
                          rate + v * rates->variable, &terms, box.high[0] - box.low[0]);
            mend_row(sample, callbacks, box, j, k);
            if (callbacks->is_outlier) replace_outliers(sample, callbacks, box, j, k);
        }
}

void runge_kutta_sample(const struct mesh *mesh, const struct amr_callbacks *callbacks, int level,
                        int64_t local, struct moment moment, struct view shape, const struct view *to,
                        struct box box) {
    const double fraction = moment.fraction;
    if (box_cells(box) == 0) return;
    struct sample sample = {shape, shape, to, mesh->variables, fraction};
    sample.before.data = mesh_slot(mesh, level, local, !mesh->levels[level].current);
    sample.after.data = mesh_state(mesh, level, local);
    if (moment.stage == 0 && (fraction == 0 || fraction == 1)) {
        view_copy(to, fraction == 0 ? &sample.before : &sample.after, box, mesh->variables);
    } else if (callbacks->stages == 1 || (mesh->has_orders && !orders_is_high(mesh, level, local))) {
        interpolate_linearly(&sample, box);
    } else {
        shape.data = mesh_slot(mesh, level, local, RUNGE_KUTTA_RATES);
        evaluate_dense_output(&sample, callbacks, &shape, moment, box);
    }
}
