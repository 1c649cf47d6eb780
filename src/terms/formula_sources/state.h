/* What the parts of the term of [sources] share.
 *
 * Within a cell the sources are a small system of ordinary differential equations. Most cells take it in one
 * explicit step, a batch at a time (explicit.c). Those where that would be unstable or inaccurate take as
 * many implicit ones as they need (stiff.c). Which way a cell goes depends on that cell alone. */
#ifndef FVAMR_TERMS_FORMULA_SOURCES_STATE_H
#define FVAMR_TERMS_FORMULA_SOURCES_STATE_H

#include "src/problem/formulas/cell_points.h"
#include "src/terms/source_averages.h"

/* Cells at a time: few enough to stay in the first cache. */
enum { BATCH = 128, BATCH_STRIDE = BATCH + 8 };
typedef double batch_rows[PHYSICS_MAX_VARIABLES][BATCH_STRIDE];

struct formula_sources {
    struct problem *problem;
    const struct scheme *scheme;
    struct cell_points *cells;
    struct stiff *stiff;
    bool is_quiet; /* a failure only leaves its cell as it was */

    /* The conserved variables that change: those of the settings and, with dual energy, the entropy. Rates
     * are stored in this order. */
    int count, variable[PHYSICS_MAX_VARIABLES];

    batch_rows *rows;                 /* scratch for the explicit step, and last for the entropy's rate */
    double *dense;                    /* for a box that is not */
    size_t *indices;                  /* of the stiff cells in a box */
    size_t capacity;                  /* of both, in cells */
    struct source_averages *averages; /* with several stages */
};

enum { SCRATCH_ROWS = 8 };

/* Cells of a box, and the span of time to take them through. */
struct source_span {
    int level;
    struct box box;
    double time, dt;
    struct formula_points points; /* of the whole box */
};

/* rates.c */
struct source_span formula_sources_span(struct formula_sources *sources, int level, struct box box,
                                        double time, double dt);

/* For some points, whose state it fills in from the conserved variables. */
void formula_sources_rates(struct formula_sources *sources, struct formula_points points,
                           batch_rows conserved, batch_rows primitives, batch_rows rates);

/* Adds the entropy's rate to the others, if there is one. */
void formula_sources_complete(struct formula_sources *sources, size_t count, batch_rows conserved,
                              batch_rows rates);

bool formula_sources_admit(const struct formula_sources *sources, const double *primitives, size_t stride);

/* Fills in the key and the centre for the n-th rate in the index-th cell. False if that cell is past the
 * domain, where the formulas need have no value, or if the sources are quiet. */
bool formula_sources_blame(const struct formula_sources *sources, const struct source_span *span,
                           size_t index, int n, struct bad_value *bad);

/* explicit.c: takes states that are dense over the box through the span. */
void formula_sources_advance(struct formula_sources *sources, const struct source_span *span, double *states);

/* A source_box_rates. A cell is irregular if a Runge-Kutta step of `dt` could not follow its sources. */
void formula_sources_box_rates(void *self, const struct source_box *cells);

/* stiff.c */
struct stiff *stiff_create(struct formula_sources *sources);
void stiff_destroy(struct stiff *stiff);

/* Takes the listed ones among states that are dense over the box through the span. Broken ones stay as they
 * are. */
void stiff_advance(struct stiff *stiff, const struct source_span *span, const size_t *indices, size_t count,
                   double *states);

/* stage.c: the term's two functions for a Runge-Kutta stage, and the size of their notes. */
void formula_sources_survey_stage(void *self, const struct block_step *step);
void formula_sources_finish_stage(void *self, const struct block_step *step);
size_t formula_sources_notes_size(const struct formula_sources *sources);

#endif
