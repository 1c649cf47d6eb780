/* A step along a switch in the formulas, such as a thermostat's, whose rates on both sides push towards it.
 *
 * The cell must take the mixture of the two sides' rates that keeps it at the switch (Filippov's solution).
 * So the step is implicit in the direction of their jump, where a bisection needs no smoothness, and Heun's
 * in the others. Only rates that the formulas gave are combined, so what they conserve is conserved. */
#include "src/terms/formula_sources/stiff_cell.h"

/* The switch is found to this many tolerances, and a positive variable may change by the second. */
static const double PRECISION = 1e-3, LONGEST_STEP = 500;

enum { MOST_EVALUATIONS = 200 };

struct slide {
    const struct stiff_cells *one;
    struct stiff_cell *cell;
    int count;
    double direction[PHYSICS_MAX_VARIABLES]; /* the jump, scaled to a tolerance in length */
    double dual[PHYSICS_MAX_VARIABLES];      /* its product with a change is that change's length along it */
};

static struct slide slide_of(const struct stiff_cells *one) {
    struct slide slide = {one, one->cells[0], .count = one->sources->count};
    const struct stiff_cell *cell = slide.cell;
    double square = 0;
    for (int n = 0; n < one->sources->problem->settings->sources.count; n++) {
        const double unit = step_control_unit(one, cell, one->sources->variable[n]);
        slide.dual[n] = unit > 0 ? cell->jump[n] / unit / unit : 0;
        square += slide.dual[n] * cell->jump[n];
    }
    for (int n = 0; n < slide.count; n++) {
        slide.direction[n] = cell->jump[n] / sqrt(square);
        slide.dual[n] /= sqrt(square);
    }
    return slide;
}

/* How far along the jump the trial's rates would take the cell beyond the mean ones. */
static double pull_of(const struct slide *slide) {
    double pull = 0;
    for (int n = 0; n < slide->count; n++)
        pull += slide->dual[n] * (slide->cell->trial.rates[n] - slide->cell->mean[n]);
    return slide->cell->step * pull;
}

/* Tries a shift along the jump. Returns by how much the rates there ask for more, or NaN if the state
 * is bad. */
static double try_shift(const struct slide *slide, double shift) {
    struct stiff_cell *cell = slide->cell;
    stiff_restart_trial(slide->one, cell, cell->now.time + cell->step);
    for (int n = 0; n < slide->count; n++)
        cell->trial.conserved[slide->one->sources->variable[n]] +=
            cell->step * cell->mean[n] + shift * slide->direction[n];
    cell->verdict = STIFF_GOOD;
    stiff_evaluate(slide->one);
    return cell->verdict == STIFF_GOOD ? pull_of(slide) - shift : NAN;
}

/* Of the two ends of the last bracket, the one with the gentler rates. NaN if there is none. */
static double find_shift(const struct slide *slide) {
    double inner = 0, at_inner = try_shift(slide, 0), outer = copysign(0.1, at_inner), at_outer = NAN;
    if (at_inner == 0 || isnan(at_inner)) return at_inner;
    for (int tries = 0, is_bracketed = false; tries < MOST_EVALUATIONS; tries++) {
        const double shift = is_bracketed ? 0.5 * (inner + outer) : outer, excess = try_shift(slide, shift);
        if (excess * at_inner > 0) {
            inner = shift, at_inner = excess;
            if (!is_bracketed) outer *= 8;
        } else {
            outer = shift, at_outer = excess, is_bracketed = true;
        }
        if (is_bracketed && fabs(outer - inner) <= fmax(PRECISION, 1e-15 * fabs(outer)))
            return isnan(at_outer) ? NAN : fabs(at_outer) < fabs(at_inner) ? outer : inner;
    }
    return NAN;
}

void slide_attempt(const struct stiff_cells *one) {
    const struct slide slide = slide_of(one);
    const struct physics_traits *traits = stiff_traits(one);
    struct stiff_cell *cell = slide.cell;
    const double shift = find_shift(&slide), pull = try_shift(&slide, shift) + shift;
    bool good = !isnan(pull);
    for (int v = 0; v < traits->variable_count; v++) {
        const double change = (cell->embedded[v] = cell->trial.primitives[v]) - cell->now.primitives[v];
        good &= !traits->variables[v].positive ||
                fabs(change) <= LONGEST_STEP * STIFF_TOLERANCE * cell->now.primitives[v];
    }
    cell->verdict = good ? STIFF_GOOD : STIFF_TOO_LONG;
    for (int n = 0; good && n < slide.count; n++) {
        const double across = (cell->trial.rates[n] - cell->mean[n]) - pull / cell->step * slide.direction[n];
        cell->trial.conserved[one->sources->variable[n]] += 0.5 * cell->step * across;
        cell->next_mean[n] = cell->mean[n] + shift / cell->step * slide.direction[n] + across;
    }
    stiff_evaluate(one);
}
