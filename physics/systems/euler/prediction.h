/* Hancock's half step in primitive variables, for a gas that may carry more variables after its own. */
#ifndef FVAMR_PHYSICS_SYSTEMS_EULER_PREDICTION_H
#define FVAMR_PHYSICS_SYSTEMS_EULER_PREDICTION_H

#include "physics/limiters/transverse.h"
#include "physics/systems/euler/gas.h"

enum { PREDICTED_MOST = 8 };

enum slopes { SLOPES_STORED, SLOPES_MC, SLOPES_MC_WITH_SMOOTH_EXTREMA, SLOPES_MC_AS_ASKED };

struct cell {
    vec mean[PREDICTED_MOST], half_slope[3][PREDICTED_MOST];
};

struct predictor;

/* Adds to `forcing`, which is what half a step takes from each variable beyond carrying it with the flow. */
typedef void more_forcing(struct predictor predictor, const struct cell *cell, vec *forcing);

/* Fills the primitives at the cell's centre after half a step. */
typedef void half_step_function(struct predictor predictor, const struct cell *cell, vec *centre);

/* All but the law's numbers and the steps are constants where this is inlined. */
struct predictor {
    struct gas_law law;
    int dimensions, variables;
    enum slopes slopes;
    more_forcing *force; /* or NULL */
    double dt_over_h[3];
};

INLINE bool prediction_is_smooth(struct predictor predictor, const struct prediction *job) {
    if (predictor.slopes == SLOPES_STORED || predictor.slopes == SLOPES_MC_AS_ASKED)
        return job->smooth_extrema;
    return predictor.slopes == SLOPES_MC_WITH_SMOOTH_EXTREMA;
}

INLINE void prediction_load(struct predictor predictor, const struct prediction *job, ptrdiff_t i,
                            struct cell *cell) {
    UNROLLED
    for (int v = 0; v < predictor.variables; v++) {
        const double *values = job->cells.at + opaque(v * job->cells.stride + i);
        cell->mean[v] = vec_load(values);
        UNROLLED
        for (int axis = 0; axis < predictor.dimensions; axis++) {
            ptrdiff_t neighbour = axis == 0 ? 1 : job->neighbour[axis];
            cell->half_slope[axis][v] =
                predictor.slopes == SLOPES_STORED
                    ? vec_load(strip_variable(job->half_slope[axis], v) + i)
                    : limiter_half_slope(limiter_mc, values, neighbour, prediction_is_smooth(predictor, job));
        }
    }
}

INLINE void prediction_limit_troughs(int dimensions, const struct prediction *job, ptrdiff_t i,
                                     struct cell *cell) {
    const double *values = job->density + i;
    const vec deepest = job->deepest_trough * cell->mean[EULER_DENSITY], middle = vec_load(values);
    UNROLLED
    for (int axis = 0; axis < dimensions; axis++) {
        const ptrdiff_t next = axis == 0 ? 1 : job->neighbour[axis];
        const mask drains = is_steep_trough(values, next, deepest);
        if (!mask_any(drains)) continue;
        vec *slope = &cell->half_slope[axis][EULER_DENSITY];
        *slope = vec_select(
            drains, limiter_clamp(*slope, middle - vec_load(values - next), vec_load(values + next) - middle),
            *slope);
    }
}

/* Half the step times the derivative of a variable along a vector. */
INLINE vec prediction_along(struct predictor predictor, const struct cell *cell, int vector, int v) {
    vec terms[3];
    UNROLLED
    for (int axis = 0; axis < predictor.dimensions; axis++)
        terms[axis] = (predictor.dt_over_h[axis] * cell->mean[vector + axis]) * cell->half_slope[axis][v];
    return vec_sum_axes(terms, predictor.dimensions);
}

INLINE void prediction_half_step(struct predictor predictor, const struct cell *cell, vec *centre) {
    const struct gas_law law = predictor.law;
    const int pressure = gas_pressure_index(law);
    vec volume = 1.0 / cell->mean[EULER_DENSITY], terms[3], forcing[PREDICTED_MOST] = {{0}};
    if (law.isothermal) volume *= law.sound_squared;
    UNROLLED
    for (int axis = 0; axis < predictor.dimensions; axis++) {
        terms[axis] = predictor.dt_over_h[axis] * cell->half_slope[axis][EULER_VELOCITY + axis];
        forcing[EULER_VELOCITY + axis] =
            volume * (predictor.dt_over_h[axis] * cell->half_slope[axis][pressure]);
    }
    vec expansion = vec_sum_axes(terms, predictor.dimensions);
    forcing[EULER_DENSITY] = cell->mean[EULER_DENSITY] * expansion;
    if (!law.isothermal) forcing[pressure] = law.gamma * cell->mean[pressure] * expansion;
    if (predictor.force) predictor.force(predictor, cell, forcing);
    UNROLLED
    for (int v = 0; v < predictor.variables; v++)
        centre[v] = cell->mean[v] - (prediction_along(predictor, cell, EULER_VELOCITY, v) + forcing[v]);
}

INLINE vec prediction_steepest(int dimensions, const struct cell *cell, int v) {
    vec steepest = vec_abs(cell->half_slope[0][v]);
    UNROLLED
    for (int axis = 1; axis < dimensions; axis++)
        steepest = vec_max(steepest, vec_abs(cell->half_slope[axis][v]));
    return steepest;
}

/* Puts the cell's own state on all its faces, except in the lanes to keep. */
void prediction_flatten(int dimensions, int variables, const struct prediction *job, ptrdiff_t i, mask keep)
    PER_KERNEL_SET(prediction_flatten) __attribute__((cold));

INLINE void prediction_limit_contacts(int dimensions, const struct prediction *job, ptrdiff_t i,
                                      const struct cell *cell, vec centre) {
    /* Only the density can jump a thousandfold and stay so. Slopes under this share of it cannot dig a hole
     * worth filling. */
    const double faint = 1e-6;
    mask outside =
        vec_less(faint * cell->mean[EULER_DENSITY], prediction_steepest(dimensions, cell, EULER_DENSITY));
    if (!mask_any(outside)) return;
    struct predicted_profile density = {.cell = job->density + i,
                                        .change = centre - cell->mean[EULER_DENSITY]};
    UNROLLED
    for (int axis = 0; axis < dimensions; axis++)
        density.half_slope[axis] = cell->half_slope[axis][EULER_DENSITY];
    outside &= transverse_leaves_range(dimensions, &density, job->neighbour);
    if (mask_any(outside)) transverse_limit(dimensions, &density, outside, true, job, EULER_DENSITY, i);
}

INLINE void prediction_run(struct predictor predictor, half_step_function *half_step,
                           const struct prediction *job) {
    const int dimensions = predictor.dimensions, pressure = gas_pressure_index(predictor.law);
    const ptrdiff_t stride = job->out.lower[0].stride;
    UNROLLED
    for (int axis = 0; axis < dimensions; axis++) predictor.dt_over_h[axis] = job->dt_over_h[axis];
    FOR_EACH_VECTOR (each, job->span) {
        const ptrdiff_t i = opaque(each);
        struct cell cell;
        vec centre[PREDICTED_MOST];
        prediction_load(predictor, job, i, &cell);
        if (prediction_is_smooth(predictor, job)) prediction_limit_troughs(dimensions, job, i, &cell);
        half_step(predictor, &cell, centre);
        UNROLLED
        for (int v = 0; v < predictor.variables; v++) {
            const ptrdiff_t at = opaque(v * stride + i);
            UNROLLED
            for (int axis = 0; axis < dimensions; axis++) {
                vec_store(job->out.lower[axis].at + at, centre[v] - cell.half_slope[axis][v]);
                vec_store(job->out.upper[axis].at + at, centre[v] + cell.half_slope[axis][v]);
            }
        }
        if (dimensions > 1 && (predictor.slopes != SLOPES_STORED || job->limited))
            prediction_limit_contacts(dimensions, job, i, &cell, centre[EULER_DENSITY]);
        mask positive =
            vec_less(prediction_steepest(dimensions, &cell, EULER_DENSITY), centre[EULER_DENSITY]) &
            vec_less(prediction_steepest(dimensions, &cell, pressure), centre[pressure]);
        if (!mask_all(positive)) prediction_flatten(dimensions, predictor.variables, job, i, positive);
    }
}

#endif
