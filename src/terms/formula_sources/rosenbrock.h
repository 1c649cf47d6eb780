/* One attempt at a step for each of some cells, by Rodas3 (Sandu et al. 1997): a Rosenbrock method of third
 * order that is L-stable, with an embedded one of second order. It solves a linear system where an implicit
 * method would iterate, and keeps every linear combination of the variables that the sources keep. */
#ifndef FVAMR_TERMS_FORMULA_SOURCES_ROSENBROCK_H
#define FVAMR_TERMS_FORMULA_SOURCES_ROSENBROCK_H

#include "src/terms/formula_sources/state.h"

/* Enough to fill the vectors, and to spread the cost of a call. */
enum { STIFF_CELLS = 32 };

struct stiff_point {
    double time;
    double conserved[PHYSICS_MAX_VARIABLES], primitives[PHYSICS_MAX_VARIABLES];
    double rates[PHYSICS_MAX_VARIABLES]; /* in the sources' order */
};

enum stiff_verdict { STIFF_GOOD, STIFF_BROKEN, STIFF_NOT_FINITE, STIFF_GROWING };

struct stiff_cell {
    size_t index;    /* in the box */
    uint32_t frozen; /* a bit for each rate that is held at zero */
    double step;
    struct stiff_point now;
    double trace[PHYSICS_MAX_VARIABLES]; /* a scalar's fraction that falls below this has run out; else 0 */

    /* Of the attempt: its result, or the stage where it went wrong. */
    enum stiff_verdict verdict;
    struct stiff_point trial;
    double embedded[PHYSICS_MAX_VARIABLES]; /* the primitives by the method of lower order */
    double ahead[PHYSICS_MAX_VARIABLES];    /* the rates at the first stage beyond `now` */

    /* Private. */
    double stages[3][PHYSICS_MAX_VARIABLES], drift[PHYSICS_MAX_VARIABLES], *matrix;
    int pivots[PHYSICS_MAX_VARIABLES];
};

/* Fills in the primitives, the rates and the verdict of each trial, unless its verdict is bad already. */
void rosenbrock_evaluate(struct formula_sources *sources, const struct source_span *span,
                         struct stiff_cell *const *cells, int count);

/* `matrix` must have room for the square of the number of rates. */
void rosenbrock_attempt(struct formula_sources *sources, const struct source_span *span,
                        struct stiff_cell *const *cells, int count);

#endif
