/* What a term of the equations provides beyond the system's own fluxes: a source in each cell, and a bound on
 * the time step. source_integration.h applies all terms together at the order of the scheme. Nothing here is
 * collective, and a result must depend only on the cell's own state, place and time. */
#ifndef FVAMR_TERMS_TERM_H
#define FVAMR_TERMS_TERM_H

#include "src/problem/problem.h"
#include "src/problem/rows.h"

/* Cells whose rates are wanted. */
struct term_row {
    int level;
    double time;
    struct row row;
    row_values *states; /* conserved; they must not be changed */
};

struct term {
    void *self; /* passed to every function */

    /* A term gives either this or the three functions further down. It adds the pointwise rates of change of
     * the conserved variables. It may pass over a state that is too broken for it, and then sets that cell's
     * flag. Returns whether it did. */
    bool (*add_rates)(void *self, const struct term_row *cells, row_values *rates, bool skipped[ROW_LENGTH]);

    /* Optional. One over the shortest time scale on which it acts in a block of admissible states. A step is
     * at most the Courant number over that. */
    double (*step_rate)(void *self, struct place place, const double *state);

    /* For a term that may depend on time, or speed the waves up beyond what `step_rate` allows for. Widens
     * the extremes to cover its rates in a block at a later time. Unless `later` is NULL, it also applies
     * them to that copy of the state for `wait`. */
    void (*foresee)(void *self, struct place place, const double *state, struct extremes *rates, double wait,
                    double *later);
    bool is_steady, speeds_waves_up;

    /* For a term that integrates itself, next to the scheme. Before a one-step scheme, the first takes a box
     * from `time` through half of the step, which is `dt`. The second may read the tile, with one ghost cell,
     * as the scheme gets it. The third may read the scheme's mass fluxes; it takes the other half of the
     * step, or adds to the rates of a stage. */
    void (*advance)(void *self, int level, double time, double dt, const struct view *view, struct box box);
    void (*before_scheme)(void *self, const struct block_step *step);
    void (*after_scheme)(void *self, const struct block_step *step);
    bool ignores_tile; /* the second does not read it */
    bool is_fast;      /* the last two come around the steps of radiation, and not those of the gas with it */
    size_t notes_size; /* the values that it keeps in a block's `notes`, from one stage to the next */

    /* Optional. Amends the cells of a box that are mirror images in walls, once they have been under the
     * sources for `dt`. The scheme is then told where the walls are. */
    void (*amend_walls)(void *self, int level, double time, double dt, const struct view *view,
                        struct box box);

    /* Optional, as in amr/callbacks.h. A fast term gets the corrections of the radiation's steps. */
    void (*amend_correction)(void *self, struct place place, double dt, const double *state,
                             double *corrected);

    void (*destroy)(void *self);
};

/* Fills a zeroed term for the steps of one of the problem's schemes, or returns false if the problem has no
 * such term. It borrows both. */
typedef bool term_factory(struct problem *problem, const struct scheme *scheme, struct term *term);

#endif
