/* One attempt at a step for each of some cells, by Rodas3 (Sandu et al. 1997): a Rosenbrock method of third
 * order that is L-stable, with an embedded one of second order. It solves a linear system where an implicit
 * method would iterate, and keeps every linear combination of the variables that the sources keep. */
#include "src/terms/formula_sources/stiff_cell.h"

#include <string.h>

/* The Jacobian comes from differences over this share of a variable. */
static const double NUDGE = 1e-7;

/* Of the scratch. */
enum { CONSERVED, PRIMITIVES, RATES, PLACES };

// NOLINTBEGIN(bugprone-macro-parentheses): `cell` is the name of the variable declared
#define FOR_EACH_GOOD_CELL(cell, attempt)                                                                    \
    for (struct stiff_cell *const *each = (attempt)->cells, *cell;                                           \
         each < (attempt)->cells + (attempt)->count; each++)                                                 \
        if ((cell = *each)->verdict == STIFF_GOOD)
// NOLINTEND(bugprone-macro-parentheses)

/* In a relativistic gas the velocity depends on the energy too, so the energy for a pressure takes secants.
 */
static void settle_pressure(const struct stiff_cells *attempt, struct stiff_cell *cell) {
    const int v = stiff_traits(attempt)->pressure;
    double state[PHYSICS_MAX_VARIABLES], change = 0, last_miss = 0;
    for (int iteration = 0; iteration < 20; iteration++) {
        physics_to_primitive(attempt->sources->problem->physics, cell->trial.conserved, 1, 1, state);
        const double miss = cell->now.primitives[v] - state[v];
        if (!(fabs(miss) > STIFF_TOLERANCE * cell->now.primitives[v]) || miss == last_miss) return;
        change = iteration ? change * miss / (last_miss - miss) : miss;
        cell->trial.conserved[v] += change;
        last_miss = miss;
    }
}

/* Gives a trial the conserved variables that keep its held primitives as they are. */
static void hold(const struct stiff_cells *attempt, struct stiff_cell *cell) {
    const struct physics_traits *traits = stiff_traits(attempt);
    double state[PHYSICS_MAX_VARIABLES];
    physics_to_primitive(attempt->sources->problem->physics, cell->trial.conserved, 1, 1, state);
    for (int v = 0; v < traits->variable_count; v++)
        if (cell->held >> v & 1 || (v > 0 && v == traits->dual_energy)) state[v] = cell->now.primitives[v];
    physics_to_conserved(attempt->sources->problem->physics, state, 1, 1, state);
    for (int v = 0; v < traits->variable_count; v++)
        if (cell->held >> v & 1 || (v > 0 && v == traits->dual_energy && cell->held >> traits->pressure & 1))
            cell->trial.conserved[v] = state[v];
    if (traits->bounds_a_vector && traits->pressure && cell->held >> traits->pressure & 1)
        settle_pressure(attempt, cell);
}

static struct formula_points gather(const struct stiff_cells *attempt) {
    batch_rows *rows = attempt->sources->rows;
    const struct formula_rows position = attempt->span->points.position;
    struct formula_points points = {.position = {rows[PLACES][0], BATCH_STRIDE},
                                    .order = attempt->span->points.order,
                                    .times = {rows[PLACES][3], 0}};
    memcpy(points.spacing, attempt->span->points.spacing, sizeof points.spacing);
    FOR_EACH_GOOD_CELL (cell, attempt) {
        if (cell->held) hold(attempt, cell);
        for (int v = 0; v < stiff_traits(attempt)->variable_count; v++)
            rows[CONSERVED][v][points.count] = cell->trial.conserved[v];
        for (size_t axis = 0; position.at && axis < 3; axis++)
            rows[PLACES][axis][points.count] = position.at[axis * position.stride + cell->index];
        rows[PLACES][3][points.count++] = cell->trial.time;
    }
    return points;
}

/* A held variable has no rate, and no error. */
void stiff_evaluate(const struct stiff_cells *attempt) {
    struct formula_sources *sources = attempt->sources;
    batch_rows *rows = sources->rows;
    const struct formula_points points = gather(attempt);
    size_t i = 0;
    if (points.count > 0)
        formula_sources_rates(sources, points, rows[CONSERVED], rows[PRIMITIVES], rows[RATES]);
    FOR_EACH_GOOD_CELL (cell, attempt) {
        for (int v = 0; v < stiff_traits(attempt)->variable_count; v++)
            cell->trial.primitives[v] =
                cell->held >> v & 1 ? cell->now.primitives[v] : rows[PRIMITIVES][v][i];
        for (int n = 0; n < sources->count; n++) {
            const int v = n < sources->problem->settings->sources.count ? sources->variable[n]
                                                                        : stiff_traits(attempt)->pressure;
            cell->trial.rates[n] = cell->held >> v & 1 ? 0 : rows[RATES][n][i];
            if (!isfinite(cell->trial.rates[n])) cell->verdict = STIFF_NOT_FINITE;
        }
        if (!formula_sources_admit(sources, cell->trial.primitives, 1)) cell->verdict = STIFF_BROKEN;
        i++;
    }
}

void stiff_restart_trial(const struct stiff_cells *attempt, struct stiff_cell *cell, double time) {
    cell->trial.time = time;
    for (int v = 0; v < stiff_traits(attempt)->variable_count; v++)
        cell->trial.conserved[v] = cell->now.conserved[v];
}

/* It goes against the motion, so that a switch in the formulas does not look like a wall before it is
 * reached. Cold gas has far less heat than energy. */
static double nudge_of(const struct stiff_cells *attempt, const struct stiff_cell *cell, int n) {
    const struct physics_traits *traits = &attempt->sources->problem->settings->traits;
    const int v = attempt->sources->variable[n];
    const double size = fabs(cell->now.conserved[v]), rate = cell->now.rates[n];
    if (traits->pressure && v == traits->pressure)
        return -copysign(NUDGE * fmax(cell->now.primitives[v], 1e-6 * size), rate);
    return -copysign(NUDGE * (traits->variables[v].positive ? size : fmax(size, cell->step * fabs(rate))),
                     rate);
}

/* Fills a column of the Jacobian or, past the last, the derivative by time. It is zero where it cannot be
 * had. */
static void differentiate(const struct stiff_cells *attempt, int column) {
    const int count = attempt->sources->count, v = attempt->sources->variable[column < count ? column : 0];
    FOR_EACH_GOOD_CELL (cell, attempt) {
        stiff_restart_trial(attempt, cell, cell->now.time);
        if (column < count) cell->trial.conserved[v] += nudge_of(attempt, cell, column);
        if (column == count) cell->trial.time -= NUDGE * fmax(cell->step, 1e-6 * cell->now.time);
    }
    stiff_evaluate(attempt);
    for (int i = 0; i < attempt->count; i++) {
        struct stiff_cell *cell = attempt->cells[i];
        const double nudge = column < count ? cell->trial.conserved[v] - cell->now.conserved[v]
                                            : cell->trial.time - cell->now.time;
        for (int n = 0; n < count; n++)
            *(column < count ? &cell->matrix[n * count + column] : &cell->drift[n]) =
                cell->verdict == STIFF_GOOD && nudge != 0
                    ? (cell->trial.rates[n] - cell->now.rates[n]) / nudge
                    : 0;
        cell->verdict = STIFF_GOOD;
    }
}

/* Turns the Jacobian J into the LU factors of 1 - J step / 2, and returns their determinant. */
static double factorise(struct stiff_cell *cell, int count) {
    double *a = cell->matrix, determinant = 1;
    for (int i = 0; i < count * count; i++) a[i] = (i % (count + 1) == 0) - 0.5 * cell->step * a[i];
    for (int k = 0; k < count; k++) {
        int *pivot = &cell->pivots[k];
        for (int i = *pivot = k; i < count; i++)
            if (fabs(a[i * count + k]) > fabs(a[*pivot * count + k])) *pivot = i;
        for (int j = k; *pivot != k && j < count; j++) {
            const double kept = a[k * count + j];
            a[k * count + j] = a[*pivot * count + j];
            a[*pivot * count + j] = kept;
        }
        determinant *= *pivot != k ? -a[k * count + k] : a[k * count + k];
        for (int i = k + 1; i < count; i++) {
            a[i * count + k] /= a[k * count + k];
            for (int j = k + 1; j < count; j++) a[i * count + j] -= a[i * count + k] * a[k * count + j];
        }
    }
    return determinant;
}

static void solve(const struct stiff_cell *cell, int count, double *x) {
    const double *a = cell->matrix;
    for (int k = 0; k < count; k++) {
        const double kept = x[cell->pivots[k]];
        x[cell->pivots[k]] = x[k];
        x[k] = kept;
        for (int i = k + 1; i < count; i++) x[i] -= a[i * count + k] * kept;
    }
    for (int k = count - 1; k >= 0; k--) {
        for (int j = k + 1; j < count; j++) x[k] -= a[k * count + j] * x[j];
        x[k] /= a[k * count + k];
    }
}

/* An implicit step would damp a mode that grows within it, and so put out a fire. */
static void take_first_stages(const struct stiff_cells *attempt, struct stiff_cell *cell) {
    const struct formula_sources *sources = attempt->sources;
    const double h = cell->step, *rates = cell->now.rates;
    double *first = cell->stages[0], *second = cell->stages[1];
    cell->stiffest = 0;
    cell->has_lost_stiffness = false;
    for (int n = 0; n < sources->count; n++)
        if (cell->matrix[n * (sources->count + 1)] < cell->matrix[cell->stiffest * (sources->count + 1)])
            cell->stiffest = n;
    cell->stiffness = -cell->matrix[cell->stiffest * (sources->count + 1)];
    if (!(factorise(cell, sources->count) > 0.5)) {
        cell->verdict = STIFF_TOO_LONG;
        return;
    }
    for (int n = 0; n < sources->count; n++) first[n] = 0.5 * h * (rates[n] + 0.5 * h * cell->drift[n]);
    solve(cell, sources->count, first);
    for (int n = 0; n < sources->count; n++)
        second[n] = 0.5 * h * (rates[n] + 1.5 * h * cell->drift[n]) + 2 * first[n];
    solve(cell, sources->count, second);
    stiff_restart_trial(attempt, cell, cell->now.time + h);
    for (int n = 0; n < sources->count; n++) cell->trial.conserved[sources->variable[n]] += 2 * first[n];
}

static void take_later_stage(const struct stiff_cells *attempt, struct stiff_cell *cell, bool last) {
    const struct formula_sources *sources = attempt->sources;
    double *stage = cell->stages[2];
    for (int n = 0; n < sources->count; n++)
        stage[n] = 0.5 * (cell->step * cell->trial.rates[n] + (cell->stages[0][n] - cell->stages[1][n]) -
                          (last ? 8.0 / 3 * stage[n] : 0));
    solve(cell, sources->count, stage);
    for (int n = 0; !last && n < sources->count; n++) cell->ahead[n] = cell->trial.rates[n];
    for (int v = 0; last && v < sources->problem->settings->traits.variable_count; v++)
        cell->embedded[v] = cell->trial.primitives[v];
    for (int n = 0; n < sources->count; n++) {
        const int v = sources->variable[n];
        double *value = &cell->trial.conserved[v];
        *value += stage[n];
        if (last && *value < cell->now.conserved[v] &&
            fabs(*value) < cell->trace[v] * cell->trial.conserved[0])
            *value = 0;
    }
}

/* The estimate of the error trusts the stiffness to damp it. Past a cutoff, as in max(T - T0, 0), nothing
 * does. */
static void check_stiffness(const struct stiff_cells *attempt) {
    struct stiff_cell *cells[STIFF_CELLS];
    struct stiff_cells stiff = {attempt->sources, attempt->span, cells, 0};
    const size_t bytes = (size_t)stiff_traits(attempt)->variable_count * sizeof(double);
    FOR_EACH_GOOD_CELL (cell, attempt) {
        if (cell->step * cell->stiffness < 10) continue;
        memcpy(cell->stages[0], cell->trial.conserved, bytes);
        memcpy(cell->stages[1], cell->trial.primitives, bytes);
        memcpy(cell->stages[2], cell->trial.rates, bytes);
        cell->trial.conserved[attempt->sources->variable[cell->stiffest]] +=
            fabs(nudge_of(attempt, cell, cell->stiffest));
        cells[stiff.count++] = cell;
    }
    stiff_evaluate(&stiff);
    for (int i = 0; i < stiff.count; i++) {
        struct stiff_cell *cell = cells[i];
        const double fall = cell->stages[2][cell->stiffest] - cell->trial.rates[cell->stiffest];
        const bool lost = cell->verdict == STIFF_GOOD &&
                          fall < 0.1 * cell->stiffness * fabs(nudge_of(attempt, cell, cell->stiffest));
        cell->verdict = STIFF_GOOD;
        cell->has_lost_stiffness = lost;
        memcpy(cell->trial.conserved, cell->stages[0], bytes);
        memcpy(cell->trial.primitives, cell->stages[1], bytes);
        memcpy(cell->trial.rates, cell->stages[2], bytes);
    }
}

void rosenbrock_attempt(const struct stiff_cells *attempt) {
    const struct formula_sources *sources = attempt->sources;
    const int columns =
        sources->count + formula_group_depends_on_time(sources->problem->settings->sources.rates);
    for (int i = 0; i < attempt->count; i++) attempt->cells[i]->verdict = STIFF_GOOD;
    for (int column = 0; column < columns; column++) differentiate(attempt, column);
    FOR_EACH_GOOD_CELL (cell, attempt) take_first_stages(attempt, cell);
    stiff_evaluate(attempt);
    for (int last = 0; last < 2; last++) {
        FOR_EACH_GOOD_CELL (cell, attempt) take_later_stage(attempt, cell, last);
        stiff_evaluate(attempt);
    }
    check_stiffness(attempt);
}
