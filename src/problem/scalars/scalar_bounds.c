#include "src/problem/scalars/scalar_bounds.h"

#include "amr/ghosts/boundary.h"

#include <math.h>

/* Whether no scalar is negative, and the formulas of the sources cannot make one so: each is at least zero
 * where its own scalar has run out. */
static bool stay_non_negative(const struct problem *problem) {
    const struct settings *settings = problem->settings;
    const int first = problem_first_scalar(problem);
    unsigned signs[PHYSICS_MAX_VARIABLES] = {0};
    for (int s = 0; s < settings->physics.scalar_count; s++) {
        if (problem->fractions[s].least < 0) return false;
        signs[first + s] = FORMULA_ZERO | FORMULA_POSITIVE;
    }
    for (int n = 0; n < settings->sources.count; n++) {
        const int v = settings->sources.variable[n];
        if (v < first) continue;
        signs[v] = FORMULA_ZERO;
        if (formula_signs_given(settings->sources.formula[n].formula, signs) & FORMULA_NEGATIVE) return false;
        signs[v] |= FORMULA_POSITIVE;
    }
    return true;
}

/* A fraction falls as the mass grows, or as the scalar's own shrinks. */
static void allow_for_formulas(struct problem *problem) {
    const struct settings *settings = problem->settings;
    const int first = problem_first_scalar(problem), scalars = settings->physics.scalar_count;
    const bool non_negative = stay_non_negative(problem);
    unsigned signs[PHYSICS_MAX_VARIABLES] = {0};
    for (int s = 0; non_negative && s < scalars; s++) signs[first + s] = FORMULA_ZERO | FORMULA_POSITIVE;
    for (int n = 0; n < settings->sources.count; n++) {
        const int v = settings->sources.variable[n];
        const unsigned rate = formula_signs_given(settings->sources.formula[n].formula, signs);
        for (int s = 0; s < scalars; s++) {
            if (v != 0 && v != first + s) continue;
            problem->fractions[s].least = non_negative ? 0 : -INFINITY;
            if (!non_negative || rate & (v == 0 ? FORMULA_NEGATIVE : FORMULA_POSITIVE))
                problem->fractions[s].most = INFINITY;
        }
    }
}

void scalar_bounds_set(struct problem *problem, const double *least, const double *most) {
    const struct fvamr_plugin *calls = &problem->plugin.calls;
    for (int s = 0, v = problem_first_scalar(problem); s < problem->settings->physics.scalar_count;
         s++, v++) {
        if (least) problem->fractions[s] = (struct physics_bounds){least[v], most[v]};
        if (calls->sources && !calls->keeps_fractions)
            problem->fractions[s] = (struct physics_bounds){-INFINITY, INFINITY};
    }
    allow_for_formulas(problem);
    physics_set_scalar_bounds(problem->physics, problem->fractions);
}

struct inflow_range {
    const struct problem *problem;
    double ends[PHYSICS_MAX_SCALARS][2]; /* minus the least and the most, so that one reduction serves both */
};

static void widen(void *context, const struct inflow *inflow) {
    struct inflow_range *inflow_range = context;
    for (int s = 0; s < inflow_range->problem->settings->physics.scalar_count; s++)
        for (int i = 0; i < inflow->count; i++) {
            double fraction =
                inflow->states[problem_first_scalar(inflow_range->problem) + s][i] / inflow->states[0][i];
            inflow_range->ends[s][0] = fmax(inflow_range->ends[s][0], -fraction);
            inflow_range->ends[s][1] = fmax(inflow_range->ends[s][1], fraction);
        }
}

void scalar_bounds_admit_inflow(struct problem *problem, const struct mesh *mesh,
                                const struct amr_callbacks *callbacks, double start, double end) {
    const int scalars = problem->settings->physics.scalar_count;
    bool open = false;
    for (int face = 0; face < 6; face++) open |= problem->settings->boundary[face].may_be_inflow;
    if (scalars == 0 || !open) return;

    struct inflow_range inflow_range = {.problem = problem};
    for (int s = 0; s < scalars; s++) {
        inflow_range.ends[s][0] = -problem->fractions[s].least;
        inflow_range.ends[s][1] = problem->fractions[s].most;
    }
    boundary_visit_step_inflow(mesh, callbacks, start, end, widen, &inflow_range);
    MPI_Allreduce(MPI_IN_PLACE, inflow_range.ends, 2 * scalars, MPI_DOUBLE, MPI_MAX, mesh->comm);
    /* Which sign of zero wins depends on the order; these sums make it positive. */
    for (int s = 0; s < scalars; s++)
        problem->fractions[s] =
            (struct physics_bounds){0 - inflow_range.ends[s][0], 0 + inflow_range.ends[s][1]};
    scalar_bounds_set(problem, NULL, NULL);
}
