/* Löhner's (1987) estimate: the second difference over the first ones, with a filter against ripples. */
#include "physics/core/tile.h"
#include "physics/criteria/criteria.h"

static const double FILTER = 0.01;

static vec estimate(const struct physics *physics, const double *values) {
    vec above = vec_of(0), below = vec_of(0), centre = vec_load(values);
    for (int axis = 0; axis < physics->equations.dimensions; axis++) {
        vec lower = vec_load(values - physics->neighbour[axis]),
            upper = vec_load(values + physics->neighbour[axis]);
        vec a = centre - lower, b = upper - centre;
        vec scale =
            (vec_abs(a) + vec_abs(b)) + FILTER * ((vec_abs(lower) + vec_abs(upper)) + 2 * vec_abs(centre));
        above += (b - a) * (b - a);
        below += scale * scale;
    }
    return vec_sqrt(above / below);
}

static void raise_indicator(const struct physics *physics, int variable, double threshold,
                            double *indicator) {
    FOR_EACH_BLOCK_VECTOR (at, physics)
        criteria_raise(indicator, at,
                       estimate(physics, strip_variable(physics->tile, variable) + at.cell) / threshold);
}

static void indicate(struct physics *physics, const struct physics_criterion *criterion, double *indicator) {
    int margin = physics->equations.dimensions == 3;
    for (int k = -margin; k < physics->block[2] + margin; k++) plane_to_primitive(physics, k, 1);
    criteria_clear(physics, indicator);
    for (int v = 0; v < physics->equations.count; v++)
        if (criterion->threshold[v] > 0) raise_indicator(physics, v, criterion->threshold[v], indicator);
}

static void indicate_field(struct physics *physics, double threshold, const double *range,
                           double *indicator) {
    (void)range;
    raise_indicator(physics, 0, threshold, indicator);
}

const struct criterion lohner_criterion = {"lohner", indicate, indicate_field};
