/* Accepts or rejects the attempts of a stiff cell, and chooses the length and the kind of the next. */
#include "src/terms/formula_sources/stiff_cell.h"

#include <string.h>

/* Errors are relative, down to these shares of a positive variable's start, of another's greatest size so
 * far, and of its range over the run. A scalar's range counts as no less than the last. */
static const double OF_START = 1e-6, OF_PEAK = 1e-2, OF_RANGE = 1e-6, LEAST_RANGE = 1e-6;

/* A positive variable stops at its floor, at this share of its start, or where its conserved variable would
 * round it away. A scalar has run out at the last share of its least scale. */
static const double DEEPEST_FALL = 1e-8, LOST_IN_ROUNDING = 1e-12, TRACE = 1e-11;

/* A cell has stuck at a switch in its formulas when so many of its steps there are followed by a failure. One
 * that finds a rate reversed counts for several. "There" is within so many tolerances. It then slides for so
 * many attempts. */
enum { STUCK = 24, REVERSAL = 8, NEARBY = 30, SLIDES = 30 };

enum { MOST_ATTEMPTS = 200000 };

/* The components of a vector share one. */
static double size_of(const struct physics_traits *traits, const double *primitives, int variable) {
    const int axis = traits->variables[variable].normal_to, first = variable - axis;
    double size = fabs(primitives[variable]);
    for (int v = first;
         axis >= 0 && v < traits->variable_count && traits->variables[v].normal_to == v - first; v++)
        if (fabs(primitives[v]) > size) size = fabs(primitives[v]);
    return size;
}

static double scale_of(const struct stiff_cells *all, const struct stiff_cell *cell, int variable) {
    const double size = size_of(stiff_traits(all), cell->now.primitives, variable);
    return size > cell->least_scale[variable] ? size : cell->least_scale[variable];
}

double step_control_unit(const struct stiff_cells *all, const struct stiff_cell *cell, int variable) {
    const struct physics_traits *traits = stiff_traits(all);
    const bool per_mass = traits->has_mass && variable > 0 && variable != traits->pressure &&
                          !physics_is_field(traits, variable);
    return STIFF_TOLERANCE * scale_of(all, cell, variable) * (per_mass ? cell->now.primitives[0] : 1);
}

static void set_limits(const struct stiff_cells *all, struct stiff_cell *cell) {
    const struct problem *problem = all->sources->problem;
    const struct physics_traits *traits = stiff_traits(all);
    const struct stiff_point *start = &cell->trial;
    cell->residual = start->primitives[traits->dual_energy] * start->primitives[0];
    for (int v = 0; v < traits->variable_count; v++) {
        const struct physics_variable *variable = &traits->variables[v];
        const double size = fabs(start->primitives[v]),
                     range = fmax(problem->criterion.range[v],
                                  v >= problem_first_scalar(problem) ? LEAST_RANGE : 0),
                     rounding = LOST_IN_ROUNDING * fabs(start->conserved[v]) * !traits->dual_energy;
        cell->least_scale[v] =
            variable->positive ? fmax(OF_START * size, rounding / STIFF_TOLERANCE) : OF_RANGE * range;
        cell->lowest[v] =
            variable->positive || variable->non_negative
                ? fmin(size, fmax(fmax(1.001 * problem->floors[v], DEEPEST_FALL * size), rounding))
                : -INFINITY;
    }
}

/* How many tolerances the given primitives are from others in one variable. The residual energy has no
 * say. */
static double distance(const struct stiff_cells *all, const struct stiff_cell *cell, const double *from,
                       const double *to, int v) {
    const double difference = fabs(to[v] - from[v]);
    if (difference == 0 || (v > 0 && v == stiff_traits(all)->dual_energy)) return 0;
    return difference / (STIFF_TOLERANCE * fmax(scale_of(all, cell, v), size_of(stiff_traits(all), to, v)));
}

static void accept_trial(const struct stiff_cells *all, struct stiff_cell *cell) {
    const struct physics_traits *traits = stiff_traits(all);
    for (int v = 0; v < traits->variable_count; v++) {
        cell->now.conserved[v] = cell->trial.conserved[v];
        cell->now.primitives[v] = cell->trial.primitives[v];
        if (!traits->variables[v].positive)
            cell->least_scale[v] =
                fmax(cell->least_scale[v], OF_PEAK * size_of(traits, cell->trial.primitives, v));
        cell->trace[v] = v >= problem_first_scalar(all->sources->problem) ? TRACE * cell->least_scale[v] : 0;
    }
    for (int n = 0; n < all->sources->count; n++) cell->now.rates[n] = cell->trial.rates[n];
    cell->now.time = cell->trial.time;
}

static void refuse_trial(const struct stiff_cells *all, struct stiff_cell *cell) {
    struct problem *problem = all->sources->problem;
    int n = 0;
    while (isfinite(cell->trial.rates[n]) && n < all->sources->count - 1) n++;
    struct bad_value bad = {
        .value = cell->trial.rates[n], .time = cell->trial.time, cell->trial.primitives, 1};
    if (formula_sources_blame(all->sources, all->span, cell->index, n, &bad))
        cell_points_refuse(problem, bad, &problem->failure);
    cell->left = 0;
}

void step_control_begin(const struct stiff_cells *all, struct stiff_cell *cell) {
    if (cell->attempts == 0) set_limits(all, cell);
    accept_trial(all, cell);
    cell->is_new = false;
    if (cell->verdict == STIFF_NOT_FINITE) refuse_trial(all, cell);
    if (cell->verdict == STIFF_BROKEN) cell->left = 0;
}

/* `drained` is a variable that the sources take to zero, or -1. */
static void give_up(const struct stiff_cells *all, struct stiff_cell *cell, int drained) {
    struct problem *problem = all->sources->problem;
    struct bad_value bad;
    char where[POINT_TEXT_SIZE], state[STATE_TEXT_SIZE];
    cell->left = 0;
    if (!formula_sources_blame(all->sources, all->span, cell->index, 0, &bad)) return;
    settings_refuse(
        problem->settings, bad.key, &problem->failure, "the sources %s%s at %s, t = %g, where %s. %s",
        drained < 0 ? "change too fast to follow" : "use up the ",
        drained < 0 ? "" : stiff_traits(all)->variables[drained].primitive,
        problem_point_text(problem, bad.point, where), cell->now.time,
        problem_state_text(problem, cell->now.primitives, 1, state),
        drained < 0
            ? "Check for a singularity or a runaway there, or smooth their switches."
            : "A force must add its work to sources.energy, and lost mass must take its momentum along.");
}

/* The first variable that the trial takes too low, or -1. A scalar may turn negative only if its rate goes
 * on. */
static int find_undershoot(const struct stiff_cells *all, const struct stiff_cell *cell) {
    for (int v = 0; v < stiff_traits(all)->variable_count; v++)
        if (cell->trial.primitives[v] < cell->lowest[v]) return v;
    for (int n = 0; n < all->sources->count; n++) {
        const int v = all->sources->variable[n];
        if (v >= problem_first_scalar(all->sources->problem) && cell->now.primitives[v] >= 0 &&
            cell->trial.primitives[v] < 0 && !(cell->trial.rates[n] < 0))
            return v;
    }
    return -1;
}

/* Whether a variable's own source takes from it. That of the energy must be below the work of the forces. */
static bool is_sink(const struct stiff_cells *all, const struct stiff_cell *cell, int variable) {
    const struct physics_traits *traits = stiff_traits(all);
    double rate = 0;
    bool has_source = false;
    for (int n = 0; n < all->sources->count; n++) {
        const int v = all->sources->variable[n];
        has_source |= v == variable;
        if (v == variable) rate += cell->now.rates[n];
        if (variable == traits->pressure && variable > 0 && traits->variables[v].normal_to >= 0)
            rate -= cell->now.primitives[v] * cell->now.rates[n];
    }
    return has_source && rate < 0;
}

/* A sink has nothing more to take once its variable is at its lowest. */
static void stop_at_lowest(const struct stiff_cells *all, struct stiff_cell *cell, int variable) {
    if (!(cell->now.primitives[variable] <= 1.01 * cell->lowest[variable]) || cell->held >> variable & 1)
        return;
    if (is_sink(all, cell, variable)) {
        cell->held |= UINT32_C(1) << variable;
        cell->step = cell->left;
        cell->failures = cell->slides = 0;
        cell->is_new = true;
    } else if (cell->step < 1e-9 * all->span->dt) {
        give_up(all, cell, variable);
    }
}

/* It starts from the gentler side's rates. */
static void begin_to_slide(const struct stiff_cells *all, struct stiff_cell *cell) {
    double gentler = 0;
    for (int n = 0; n < all->sources->problem->settings->sources.count; n++) {
        cell->jump[n] = cell->ahead[n] - cell->now.rates[n];
        if (cell->jump[n] != 0)
            gentler += (fabs(cell->ahead[n]) - fabs(cell->now.rates[n])) /
                       (fabs(cell->ahead[n]) + fabs(cell->now.rates[n]));
    }
    for (int n = 0; n < all->sources->count; n++) {
        cell->jump[n] = cell->ahead[n] - cell->now.rates[n];
        cell->mean[n] = gentler < 0 ? cell->ahead[n] : cell->now.rates[n];
    }
    cell->slides = SLIDES;
    cell->failures = 0;
    cell->step = cell->left;
}

static void watch_for_switch(const struct stiff_cells *all, struct stiff_cell *cell) {
    const bool finite = cell->verdict == STIFF_GOOD;
    bool switches = false, reversed = false, moved = cell->failures == 0;
    for (int n = 0; n < all->sources->count; n++) {
        const double now = cell->now.rates[n], ahead = cell->ahead[n];
        if (finite && fabs(ahead - now) <= 0.5 * fabs(now)) continue;
        switches = true;
        reversed |= finite && now * ahead < 0;
        /* A rate that only comes and goes may belong to a variable that moves on along the switch. */
        if (!finite || now * ahead < 0)
            moved = moved || distance(all, cell, cell->stuck_at, cell->now.primitives,
                                      all->sources->variable[n]) > NEARBY;
    }
    if (!finite && cell->step < 1e-30 * all->span->dt) refuse_trial(all, cell);
    if (!switches || !cell->has_stepped) return;
    cell->has_stepped = false;
    if (moved)
        memcpy(cell->stuck_at, cell->now.primitives,
               (size_t)stiff_traits(all)->variable_count * sizeof(double));
    cell->failures = (moved ? 0 : cell->failures) + (reversed ? REVERSAL : 1);
    if (cell->failures >= STUCK) (finite ? begin_to_slide : refuse_trial)(all, cell);
}

/* A Jacobian that was taken across a switch can move a variable by more than any of its rates would, and both
 * methods alike. */
static bool outruns_its_rates(const struct stiff_cells *all, const struct stiff_cell *cell) {
    for (int n = 0; n < all->sources->problem->settings->sources.count; n++) {
        const int v = all->sources->variable[n];
        const double fastest =
            fmax(fabs(cell->ahead[n]), fmax(fabs(cell->now.rates[n]), fabs(cell->trial.rates[n])));
        const double excess =
            fabs(cell->trial.conserved[v] - cell->now.conserved[v]) - 2 * cell->step * fastest;
        if (excess > 0 && !(cell->held >> v & 1) && excess > 0.01 * step_control_unit(all, cell, v))
            return true;
    }
    return false;
}

void step_control_judge(const struct stiff_cells *all, struct stiff_cell *cell) {
    const int undershoot = cell->verdict == STIFF_TOO_LONG ? -1 : find_undershoot(all, cell);
    const bool complete = cell->verdict == STIFF_GOOD && undershoot<0, slid = cell->slides> 0;
    double error = 0;
    for (int v = 0; complete && v < stiff_traits(all)->variable_count; v++)
        error = fmax(error, distance(all, cell, cell->embedded, cell->trial.primitives, v));
    if (complete && !slid && (cell->has_lost_stiffness || outruns_its_rates(all, cell)))
        error = fmax(error, 100);
    if (complete && error <= 1) {
        accept_trial(all, cell);
        if (slid) memcpy(cell->mean, cell->next_mean, (size_t)all->sources->count * sizeof(double));
        cell->left -= cell->step;
        cell->has_stepped = cell->has_moved = true;
        if (cell->left == 0) return;
    }
    cell->slides -= slid;
    cell->step = fmin(cell->left, cell->step * (complete ? fmin(fmax(0.9 / cbrt(error), 0.1), 6) : 0.3));
    if (undershoot >= 0 && undershoot < problem_first_scalar(all->sources->problem))
        stop_at_lowest(all, cell, undershoot);
    else if (!slid &&
             (cell->verdict == STIFF_GOOD ? !complete || error > 1 : cell->verdict == STIFF_NOT_FINITE))
        watch_for_switch(all, cell);
    if (cell->left > 0 && (++cell->attempts > MOST_ATTEMPTS || cell->step == 0)) give_up(all, cell, -1);
}
