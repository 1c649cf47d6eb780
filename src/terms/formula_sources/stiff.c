/* Chooses the steps of stiff cells, each its own, so that the error of the primitives stays within a
 * tolerance. */
#include "src/terms/formula_sources/rosenbrock.h"

#include "amr/support/memory.h"

#include <stdlib.h>
#include <string.h>

/* Of one step, and of the method of lower order. The result is several times closer. */
static const double TOLERANCE = 1e-4;

/* Errors are relative, down to these shares of a variable's size at the start, or of its range over the run.
 */
static const double OF_POSITIVE_START = 1e-6, OF_OTHER_START = 1e-2, OF_RANGE = 1e-6;

/* A positive variable stops at its floor, at this share of its start, or where its conserved variable would
 * round it away. A scalar has run out at the last share of its size. */
static const double DEEPEST_FALL = 1e-8, LOST_IN_ROUNDING = 1e-12, TRACE = 1e-13;

/* A cell has stuck at a switch in its formulas when so many of its steps there are followed by a failure. One
 * that finds a rate reversed counts for several. "There" is within so many tolerances. */
enum { STUCK = 40, REVERSAL = 8, NEARBY = 30 };

enum { MOST_ATTEMPTS = 200000 };

struct course {
    struct stiff_cell cell; /* first, so that the two can be cast */
    double left;            /* of the span */
    double residual;        /* energy per volume at the start, with dual energy */
    int attempts, failures;
    bool is_new;                 /* `now` has no rates yet */
    bool has_moved, has_stepped; /* at all, and since the last failure */
    double least_scale[PHYSICS_MAX_VARIABLES], lowest[PHYSICS_MAX_VARIABLES];
    double stuck_at[PHYSICS_MAX_VARIABLES]; /* primitives */
};

struct stiff {
    struct formula_sources *sources;
    const struct physics_traits *traits;
    const struct source_span *span;
    struct stiff_cell *cells[STIFF_CELLS]; /* those in use come first */
    struct course courses[STIFF_CELLS];
    double *matrices;
};

struct stiff *stiff_create(struct formula_sources *sources) {
    struct stiff *stiff = memory_zeroed(1, sizeof *stiff);
    const size_t size = (size_t)sources->count * (size_t)sources->count;
    stiff->sources = sources;
    stiff->traits = &sources->problem->settings->traits;
    stiff->matrices = memory_doubles(STIFF_CELLS * size);
    for (size_t i = 0; i < STIFF_CELLS; i++) {
        stiff->cells[i] = &stiff->courses[i].cell;
        stiff->cells[i]->matrix = stiff->matrices + i * size;
    }
    return stiff;
}

void stiff_destroy(struct stiff *stiff) {
    free(stiff->matrices);
    free(stiff);
}

/* The components of a vector share one. */
static double size_of(const struct stiff *stiff, const double *primitives, int variable) {
    const struct physics_variable *variables = stiff->traits->variables;
    double size = fabs(primitives[variable]);
    for (int v = variable - variables[variable].normal_to;
         variables[variable].normal_to >= 0 && v < stiff->traits->variable_count &&
         variables[v].normal_to == v - variable + variables[variable].normal_to;
         v++)
        if (fabs(primitives[v]) > size) size = fabs(primitives[v]);
    return size;
}

static void set_scales(const struct stiff *stiff, struct course *course) {
    const struct problem *problem = stiff->sources->problem;
    const struct stiff_point *start = &course->cell.trial;
    course->residual = start->primitives[stiff->traits->dual_energy] * start->primitives[0];
    for (int v = 0; v < stiff->traits->variable_count; v++) {
        const struct physics_variable *variable = &stiff->traits->variables[v];
        const double size = size_of(stiff, start->primitives, v), range = problem->criterion.range[v];
        const double rounding = LOST_IN_ROUNDING * fabs(start->conserved[v]) * !stiff->traits->dual_energy;
        course->least_scale[v] = variable->positive ? fmax(OF_POSITIVE_START * size, rounding / TOLERANCE)
                                                    : fmax(OF_OTHER_START * size, OF_RANGE * range);
        course->lowest[v] =
            variable->positive || variable->non_negative
                ? fmin(size, fmax(fmax(1.001 * problem->floors[v], DEEPEST_FALL * size), rounding))
                : -INFINITY;
        course->cell.trace[v] = v >= problem_first_scalar(problem) ? TRACE * fmax(size, range) : 0;
    }
}

/* How many tolerances apart two sets of primitives are in one variable. */
static double distance(const struct stiff *stiff, const struct course *course, const double *from,
                       const double *to, int v) {
    const double difference = fabs(to[v] - from[v]);
    if (difference == 0 || (v == stiff->traits->dual_energy && v > 0)) return 0;
    const double size = fmax(size_of(stiff, course->cell.now.primitives, v), size_of(stiff, to, v));
    return difference / (TOLERANCE * fmax(size, course->least_scale[v]));
}

static void accept_trial(const struct stiff *stiff, struct stiff_cell *cell) {
    for (int v = 0; v < stiff->traits->variable_count; v++) {
        cell->now.conserved[v] = cell->trial.conserved[v];
        cell->now.primitives[v] = cell->trial.primitives[v];
    }
    for (int n = 0; n < stiff->sources->count; n++) cell->now.rates[n] = cell->trial.rates[n];
    cell->now.time = cell->trial.time;
}

static void refuse_trial(const struct stiff *stiff, struct course *course) {
    const struct stiff_point *trial = &course->cell.trial;
    int n = 0;
    while (isfinite(trial->rates[n]) && n < stiff->sources->count - 1) n++;
    struct bad_value bad = {.value = trial->rates[n], .time = trial->time, trial->primitives, 1};
    struct problem *problem = stiff->sources->problem;
    if (formula_sources_blame(stiff->sources, stiff->span, course->cell.index, n, &bad))
        cell_points_refuse(problem, bad, &problem->failure);
    course->left = 0;
}

/* `drained` is a variable that the sources take to zero, or -1. */
static void give_up(const struct stiff *stiff, struct course *course, int drained) {
    struct problem *problem = stiff->sources->problem;
    struct bad_value bad;
    char where[POINT_TEXT_SIZE], state[STATE_TEXT_SIZE];
    course->left = 0;
    if (!formula_sources_blame(stiff->sources, stiff->span, course->cell.index, 0, &bad)) return;
    settings_refuse(
        problem->settings, bad.key, &problem->failure, "the sources %s%s at %s, t = %g, where %s. %s",
        drained < 0 ? "change too fast to follow" : "use up the ",
        drained < 0 ? "" : stiff->traits->variables[drained].primitive,
        problem_point_text(problem, bad.point, where), course->cell.now.time,
        problem_state_text(problem, course->cell.now.primitives, 1, state),
        drained < 0
            ? "Check for a singularity or a runaway there."
            : "A force must add its work to sources.energy, and lost mass must take its momentum along.");
}

static void freeze(struct course *course, uint32_t rates) {
    course->cell.frozen |= rates;
    course->cell.step = course->left;
    course->failures = 0;
    course->is_new = true;
}

/* The first variable that the trial takes too low, or -1. A scalar may turn negative only if its rate goes
 * on. */
static int find_undershoot(const struct stiff *stiff, const struct course *course) {
    const struct stiff_cell *cell = &course->cell;
    for (int v = 0; v < stiff->traits->variable_count; v++)
        if (cell->trial.primitives[v] < course->lowest[v]) return v;
    for (int n = 0; n < stiff->sources->count; n++) {
        const int v = stiff->sources->variable[n];
        if (v >= problem_first_scalar(stiff->sources->problem) && cell->now.primitives[v] >= 0 &&
            cell->trial.primitives[v] < 0 && !(cell->trial.rates[n] < 0))
            return v;
    }
    return -1;
}

/* A sink has nothing more to take once its variable is at its lowest. */
static void stop_at_lowest(const struct stiff *stiff, struct course *course, int variable) {
    if (!(course->cell.now.primitives[variable] <= 1.01 * course->lowest[variable])) return;
    for (int n = 0; n < stiff->sources->count; n++)
        if (stiff->sources->variable[n] == variable && course->cell.now.rates[n] < 0) {
            freeze(course, UINT32_C(1) << n);
            return;
        }
    if (course->cell.step < 1e-9 * stiff->span->dt) give_up(stiff, course, variable);
}

/* Rates that push back and forth across a switch, as a thermostat's do, hold the cell at it. */
static void watch_for_switch(const struct stiff *stiff, struct course *course) {
    const struct stiff_cell *cell = &course->cell;
    uint32_t switching = 0;
    bool reversed = false, moved = course->failures == 0;
    for (int n = 0; n < stiff->sources->count; n++) {
        const double now = cell->now.rates[n], ahead = cell->ahead[n];
        if (cell->verdict == STIFF_GOOD && fabs(ahead - now) <= 0.5 * fabs(now)) continue;
        switching |= UINT32_C(1) << n;
        reversed |= cell->verdict == STIFF_GOOD && now * ahead < 0;
        moved = moved || distance(stiff, course, course->stuck_at, cell->now.primitives,
                                  stiff->sources->variable[n]) > NEARBY;
    }
    if (cell->verdict == STIFF_NOT_FINITE && cell->step < 1e-30 * stiff->span->dt)
        refuse_trial(stiff, course);
    if (!switching || !course->has_stepped) return;
    course->has_stepped = false;
    if (moved)
        memcpy(course->stuck_at, cell->now.primitives,
               (size_t)stiff->traits->variable_count * sizeof(double));
    course->failures = (moved ? 0 : course->failures) + (reversed ? REVERSAL : 1);
    if (course->failures < STUCK) return;
    if (cell->verdict == STIFF_GOOD)
        freeze(course, switching);
    else
        refuse_trial(stiff, course);
}

static void judge_attempt(const struct stiff *stiff, struct course *course) {
    struct stiff_cell *cell = &course->cell;
    const int undershoot = cell->verdict == STIFF_GROWING ? -1 : find_undershoot(stiff, course);
    const bool complete = cell->verdict == STIFF_GOOD && undershoot < 0;
    double error = 0;
    for (int v = 0; complete && v < stiff->traits->variable_count; v++)
        error = fmax(error, distance(stiff, course, cell->embedded, cell->trial.primitives, v));
    if (complete && error <= 1) {
        accept_trial(stiff, cell);
        course->left -= cell->step;
        course->has_stepped = course->has_moved = true;
        if (course->left == 0) return;
    }
    cell->step = fmin(course->left, cell->step * (complete ? fmin(fmax(0.9 / cbrt(error), 0.1), 6) : 0.3));
    if (undershoot >= 0)
        stop_at_lowest(stiff, course, undershoot);
    else if (error > 1 || cell->verdict == STIFF_NOT_FINITE)
        watch_for_switch(stiff, course);
    if (course->left > 0 && (++course->attempts > MOST_ATTEMPTS || cell->step == 0))
        give_up(stiff, course, -1);
}

/* With dual energy, the errors of the energy and the entropy add to the residual, which may later become
 * heat. After deep cooling that would outweigh what is left, so then the energy follows the entropy. */
static void keep_residual(const struct stiff *stiff, struct course *course) {
    const int dual = stiff->traits->dual_energy, energy = stiff->traits->pressure;
    struct stiff_point *now = &course->cell.now;
    if (!dual || !course->has_moved ||
        !(fabs(now->primitives[dual] * now->primitives[0] - course->residual) >
          TOLERANCE * now->primitives[energy]))
        return;
    now->primitives[dual] = course->residual / now->primitives[0];
    physics_to_conserved(stiff->sources->problem->physics, now->primitives, 1, 1, now->primitives);
    now->conserved[energy] = now->primitives[energy];
}

/* Returns how many cells are still on their way. */
static int retire(struct stiff *stiff, int count, double *states) {
    for (int i = count - 1; i >= 0; i--) {
        struct stiff_cell *cell = stiff->cells[i];
        if (((struct course *)cell)->left > 0) continue;
        keep_residual(stiff, (struct course *)cell);
        for (int n = 0; n < stiff->sources->count; n++) {
            const int v = stiff->sources->variable[n];
            states[(size_t)v * stiff->span->points.count + cell->index] = cell->now.conserved[v];
        }
        stiff->cells[i] = stiff->cells[--count];
        stiff->cells[count] = cell;
    }
    return count;
}

static void enrol(const struct stiff *stiff, struct course *course, size_t index, const double *states) {
    const struct source_span *span = stiff->span;
    course->cell.index = index;
    course->cell.frozen = 0;
    course->cell.now.time = span->time;
    course->cell.step = course->left = span->dt;
    course->attempts = course->failures = 0;
    course->has_stepped = course->has_moved = false;
    course->is_new = true;
    for (int v = 0; v < stiff->traits->variable_count; v++)
        course->cell.now.conserved[v] = states[(size_t)v * span->points.count + index];
}

static void find_first_rates(struct stiff *stiff, int count) {
    struct stiff_cell *fresh[STIFF_CELLS];
    int fresh_count = 0;
    for (int i = 0; i < count; i++) {
        struct stiff_cell *cell = stiff->cells[i];
        if (!((struct course *)cell)->is_new) continue;
        memcpy(cell->trial.conserved, cell->now.conserved,
               (size_t)stiff->traits->variable_count * sizeof(double));
        cell->trial.time = cell->now.time;
        cell->verdict = STIFF_GOOD;
        fresh[fresh_count++] = cell;
    }
    rosenbrock_evaluate(stiff->sources, stiff->span, fresh, fresh_count);
    for (int i = 0; i < fresh_count; i++) {
        struct course *course = (struct course *)fresh[i];
        if (course->attempts == 0) set_scales(stiff, course);
        accept_trial(stiff, fresh[i]);
        course->is_new = false;
        if (fresh[i]->verdict == STIFF_NOT_FINITE) refuse_trial(stiff, course);
        if (fresh[i]->verdict == STIFF_BROKEN) course->left = 0;
    }
}

/* After a failure the run is lost, and the other cells need not be waited for. */
void stiff_advance(struct stiff *stiff, const struct source_span *span, const size_t *indices, size_t count,
                   double *states) {
    stiff->span = span;
    int active = 0;
    for (size_t next = 0; (next < count || active > 0) && !stiff->sources->problem->failure.kind;) {
        for (; next < count && active < STIFF_CELLS; next++)
            enrol(stiff, (struct course *)stiff->cells[active++], indices[next], states);
        find_first_rates(stiff, active);
        active = retire(stiff, active, states);
        rosenbrock_attempt(stiff->sources, span, stiff->cells, active);
        for (int i = 0; i < active; i++) judge_attempt(stiff, (struct course *)stiff->cells[i]);
        active = retire(stiff, active, states);
    }
}
