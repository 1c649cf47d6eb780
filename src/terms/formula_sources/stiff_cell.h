/* A stiff cell on its way through a span of time, by steps of its own length. */
#ifndef FVAMR_TERMS_FORMULA_SOURCES_STIFF_CELL_H
#define FVAMR_TERMS_FORMULA_SOURCES_STIFF_CELL_H

#include "src/terms/formula_sources/state.h"

/* Of one step, and of the method of lower order. The result is several times closer. */
static const double STIFF_TOLERANCE = 1e-4;

/* At a time. */
enum { STIFF_CELLS = 32 };

struct stiff_point {
    double time;
    double conserved[PHYSICS_MAX_VARIABLES], primitives[PHYSICS_MAX_VARIABLES];
    double rates[PHYSICS_MAX_VARIABLES]; /* in the sources' order */
};

enum stiff_verdict { STIFF_GOOD, STIFF_BROKEN, STIFF_NOT_FINITE, STIFF_TOO_LONG };

struct stiff_cell {
    size_t index;      /* in the box */
    double step, left; /* the next to try, and what remains of the span */
    struct stiff_point now;
    bool is_new, has_moved; /* `now` has no rates yet; and is no longer the start */
    int attempts;
    double residual; /* energy per volume at the start, with dual energy */

    /* By primitive: errors are relative down to the first, and it may fall to the second. A scalar that falls
     * below the third has run out. */
    double least_scale[PHYSICS_MAX_VARIABLES], lowest[PHYSICS_MAX_VARIABLES], trace[PHYSICS_MAX_VARIABLES];
    uint32_t held; /* a bit for each primitive that stays as it is */

    /* Of the attempt: its result, or the stage where it went wrong. */
    enum stiff_verdict verdict;
    struct stiff_point trial;
    double embedded[PHYSICS_MAX_VARIABLES]; /* the primitives by the method of lower order */
    double ahead[PHYSICS_MAX_VARIABLES];    /* the rates at the first stage beyond `now` */

    bool has_lost_stiffness; /* on the way, so that the embedded result means nothing */

    /* Near a switch in the formulas: how often steps have failed there, and its primitives. */
    int failures;
    bool has_stepped; /* since the last failure */
    double stuck_at[PHYSICS_MAX_VARIABLES];

    /* While it slides along one: the attempts left, the jump of the rates, and their mean in the last step
     * and in the trial. */
    int slides;
    double jump[PHYSICS_MAX_VARIABLES], mean[PHYSICS_MAX_VARIABLES], next_mean[PHYSICS_MAX_VARIABLES];

    /* Private to rosenbrock.c. The matrix has room for the square of the number of rates. */
    double stages[3][PHYSICS_MAX_VARIABLES], drift[PHYSICS_MAX_VARIABLES], *matrix;
    int pivots[PHYSICS_MAX_VARIABLES], stiffest;
    double stiffness; /* minus that rate's derivative by its own variable */
};

/* The cells that an operation works on. */
struct stiff_cells {
    struct formula_sources *sources;
    const struct source_span *span;
    struct stiff_cell *const *cells;
    int count;
};

static inline const struct physics_traits *stiff_traits(const struct stiff_cells *cells) {
    return &cells->sources->problem->settings->traits;
}

/* rosenbrock.c: fills in the primitives, the rates and the verdict of each trial, unless its verdict is bad
 * already. */
void stiff_evaluate(const struct stiff_cells *attempt);
void stiff_restart_trial(const struct stiff_cells *attempt, struct stiff_cell *cell, double time);
void rosenbrock_attempt(const struct stiff_cells *attempt);

/* slide.c: an attempt for one cell. */
void slide_attempt(const struct stiff_cells *one);

/* step_control.c: the first takes a trial that was evaluated at `now`, and the second one that is an attempt.
 * A cell that cannot go on sets the problem's failure, and has no time left. */
void step_control_begin(const struct stiff_cells *all, struct stiff_cell *cell);
void step_control_judge(const struct stiff_cells *all, struct stiff_cell *cell);

/* About the change of a conserved variable that makes one tolerance in its primitive. */
double step_control_unit(const struct stiff_cells *all, const struct stiff_cell *cell, int variable);

#endif
