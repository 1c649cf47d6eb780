/* All that this layer knows of the physics and the problem: a few numbers and callbacks.
 *
 * No callback is collective but the level hooks, and each must give the same bits on every rank. A strip of
 * states holds variable v of state i at states[v * stride + i]. Their `weights` in totals are NULL if equal.
 */
#ifndef FVAMR_AMR_CALLBACKS_H
#define FVAMR_AMR_CALLBACKS_H

#include "amr/mesh/mesh.h"
#include "amr/mesh/view.h"

/* From best to worst, so that many combine by their maximum. */
enum health { HEALTH_GOOD, HEALTH_BELOW_FLOOR, HEALTH_BROKEN };

static inline enum health health_worse(enum health a, enum health b) { return a > b ? a : b; }

/* BOUNDARY_DIODE is an outflow whose ghost cells never move inwards. BOUNDARY_VARIES asks `boundary_at`, face
 * by face. Periodic axes are the grid's business. */
enum boundary_kind { BOUNDARY_OUTFLOW, BOUNDARY_REFLECT, BOUNDARY_DIODE, BOUNDARY_INFLOW, BOUNDARY_VARIES };

/* A block at an instant. */
struct place {
    int level;
    const int *position;
    double time;
};

/* With a face field: how far the face tile reaches, and the values at each node of a block. The first three
 * of those are the edges that start there, whose curl the faces lose in each unit of time. Before two levels
 * are compared, the edges lose the gradient of the gauge, and that of its rate times the wait until then. */
enum { FACE_GHOSTS = 2 };
enum { EDGE_GAUGE = 3, EDGE_GAUGE_RATE, EDGE_VALUES };

/* One step, or one stage, of the block in the callbacks' tile. */
struct block_step {
    struct place place; /* at the time of the stage */
    int stage;          /* from 0. The rates of those before it lie just before `result`, in order */
    double dt;
    const struct max_speeds *level_speeds;
    const double *start;
    double *result;       /* the new state, or with several stages this stage's dU/dt */
    double *face_flux[6]; /* where not NULL, gets the flux through that face of the block */

    double *notes; /* `notes_size` values that `advance` leaves for `settle` and for later stages */

    /* With a face field, `start` and `result` have their faces after them. */
    bool has_gaps; /* the face tile may hold NaN, where the level has no face */
    double *edges; /* NULL, or gets the values at the nodes on the block's surface, in an array of all its
                      nodes */

    /* NULL, or the cells whose faces fall back to first order, and the states at the start of the step.
     * Both cover the block and one ghost cell. */
    const uint8_t *troubled;
    struct view start_tile;
};

/* Ghost cells beyond inflow boundaries, numbered across their level. On entry, `states` holds those of their
 * mirror images in the domain, and on return their own. */
enum { INFLOW_BATCH = 64 };
struct inflow {
    int level, count;
    double time;
    int cells[INFLOW_BATCH][3];
    double states[GRID_MAX_VARIABLES][INFLOW_BATCH];
};

/* Minus the least value of each variable, and the greatest, so that many combine by their maximum. */
struct extremes {
    double value[GRID_MAX_VARIABLES][2];
};

static inline void extremes_widen(struct extremes *extremes, int variable, double value) {
    double *ends = extremes->value[variable];
    if (-value > ends[0]) ends[0] = -value;
    if (value > ends[1]) ends[1] = value;
}

/* A level's present or last step. Substeps are counted in fractions of the coarser step, so that two
 * halves add up to it exactly however late or deep the run is. */
struct clock {
    double start, end, dt;
    double from, to;
};

/* For a force that is found on whole levels at once, and kept in the blocks' attached values. The first two
 * are collective, concern the levels from `base` up, and return false on all ranks to end the run. */
struct level_hooks {
    void *context;

    /* Those levels have just reached one time, and are refluxed and restricted. It may change their leaves.
     * `last_dt` is that of the root step before this one. */
    bool (*end_step)(void *context, int base, const struct clock *clocks, double last_dt);

    /* A regrid has changed the finer ones, and new blocks have no attached values. */
    bool (*follow_regrid)(void *context, int base, const struct tree *old_tree, double time);

    /* Does for this force what `apply_sources` does for the others, on states from a block of this rank.
     * The view has the block's first cell at `corner`. */
    void (*kick)(void *context, int level, int64_t local, double dt, const struct view *view, struct box box,
                 const int corner[3]);
};

/* Diffusion, which is split from the rest. A rate is one over the longest explicit step that is stable. */
struct diffusion_callbacks {
    /* These fill the ghost cells of its tile, and reflux it. They have one stage, and no sources, hooks or
     * families. */
    const struct amr_callbacks *fluxes;

    /* One of these two is NULL. The first is of a level with those maxima, and the second of the admissible
     * block in the tile. */
    double (*level_rate)(void *context, int level, const struct max_speeds *max_speeds);
    double (*block_rate)(void *context, struct place place);

    /* One forward Euler step of the block in the tile, which need not be admissible. If the caller
     * `wants_rate` and such steps can change that, it returns it; it is infinite if the state allows none.
     * Otherwise it returns 0. */
    double (*advance)(void *context, const struct block_step *step, bool wants_rate);

    bool fixes_walls; /* it holds some variable to a value on a boundary, which the flow's step does not */
};

struct amr_callbacks {
    void *context;
    int ghosts; /* that `advance` reads */
    int stages; /* 1, or 3 or 4 for a Runge-Kutta integrator */
    int order;  /* above 2, prolongation is of high order */

    /* Filled before `advance` and `indicate`. Its anchor is the block's first cell. */
    struct view tile;

    /* Likewise for a face field, before `advance`. Variable a of a cell is its lower face along axis a. */
    struct view face_tile;

    /* With one stage, it also measures the result. */
    enum health (*advance)(void *context, const struct block_step *step, struct max_speeds *max_speeds);

    /* Optional. Together these do the same, to the bit, for 2^d siblings, which as one block have fewer
     * ghosts. The first advances that block, and gets no notes and no troubled cells. The second then gets
     * each sibling with its part of the result, and if `sibling_reads_tile`, with one ghost cell in `tile`.
     * Blocks must be at least `ghosts` wide. */
    void (*advance_family)(void *context, const struct block_step *step);
    enum health (*finish_sibling)(void *context, const struct block_step *step,
                                  struct max_speeds *max_speeds);
    struct view family_tile, family_face_tile;
    bool sibling_reads_tile;

    /* Optional, with several stages: has the last word on a block once the stage's rates have been
     * applied. */
    void (*settle)(void *context, const double *notes, const double *start, double *result);
    size_t notes_size;

    enum health (*measure)(void *context, int level, const double *states, size_t count, size_t stride,
                           struct max_speeds *max_speeds);
    /* The Courant number per unit of time. */
    double (*courant_rate)(void *context, int level, const struct max_speeds *max_speeds);
    /* These two return how many states they flagged or changed. */
    size_t (*find_broken)(void *context, const double *states, size_t count, size_t stride, uint8_t *broken);
    size_t (*apply_floors)(void *context, double *states, size_t count, size_t stride, const double *weights);
    /* Optional. Adds to the energy of states that a slight error has broken, guided by admissible ones with
     * the same stride, and returns the sum of that. */
    double (*keep_pressure)(void *context, const double *reference, double *states, size_t count,
                            size_t stride, const double *weights);

    /* May be NULL. Whether an interpolated state, though not broken, is too unlike an admissible one to be
     * used. */
    bool (*is_outlier)(void *context, const double *state, size_t stride, const double *reference,
                       size_t reference_stride);

    /* Optional. Brings passive scalars back within their bounds, and leaves the other variables alone. It
     * keeps the totals of the strip; if that cannot be done it does nothing, unless it `may_cut`. */
    void (*bound_scalars)(void *context, double *states, size_t count, size_t stride, const double *weights,
                          bool may_cut);

    /* Optional. Gives the children of one cell the same sums of scalars, and keeps their totals. */
    void (*balance_scalars)(void *context, double *states, size_t count, size_t stride,
                            const double *weights);
    int scalars;       /* the last variables, which are the density times a fraction */
    int scalar_ghosts; /* unless 0, the tile need have no more of theirs than this */

    /* For a fluid, whose first variable is its density; otherwise NULL. They convert in place. */
    void (*to_primitive)(void *context, double *states, size_t count, size_t stride);
    void (*to_conserved)(void *context, double *states, size_t count, size_t stride);

    /* Optional, for a fluid. Fills a box of a level's cells, which may reach past the domain, with a state at
     * rest and without scalars. Each cell is the mean of its children, and only deviations from it are
     * interpolated. */
    void (*equilibrium)(void *context, int level, double time, const struct view *view, struct box box);

    /* Optional, for a fluid. Fills a value for each cell of a box in one block, x fastest. Its sum with the
     * variable `energy` is what is conserved, and what the fluxes of that variable carry. It may read the
     * densities of that block within two cells of the box. */
    void (*potential_energy)(void *context, int level, const struct view *view, struct box box,
                             double *values);
    int energy; /* the variable, whose primitive is the pressure */

    void (*initial_state)(void *context, struct place place, double *state); /* with its faces */

    enum boundary_kind boundaries[6];  /* by face of the domain, 2 * axis + upper */
    uint32_t wall_flips[6];            /* likewise: a bit for each variable whose sign a wall there flips */
    int normal_to[GRID_MAX_VARIABLES]; /* the axis along which a diode turns a variable outwards, or -1 */
    int vector[GRID_MAX_VARIABLES];    /* a number that the components of a vector share, or 0 */
    enum boundary_kind (*boundary_at)(void *context, int face, const double point[3], double time);
    void (*inflow_states)(void *context, struct inflow *inflow);
    bool inflow_ignores_images; /* so `states` need not hold them */
    int inflow_level; /* at which to look for inflow that the mesh is about to be refined for; 0 for none */

    /* Source terms, or NULL. `measure_sources` raises the maximum speeds for an admissible state of a block.
     *
     * A Runge-Kutta stage includes the sources in its rate. A one-step scheme is split: `apply_sources` first
     * takes the block, and the cells that supply its ghosts, through half the step under the sources alone,
     * and `advance` ends with the other half. The cells of `box` are numbered across the level, and may lie
     * past a periodic or an inflow boundary. */
    void (*measure_sources)(void *context, struct place place, const double *state,
                            struct max_speeds *max_speeds);
    void (*apply_sources)(void *context, int level, double time, double dt, const struct view *view,
                          struct box box);

    const struct level_hooks *hooks; /* or NULL. A fast part has the same, but only follows regrids */

    /* Optional. Amends a block's state that refluxing has corrected for a step of `dt`, which ended at the
     * place's time, by what stiff sources would have made of the correction. */
    void (*amend_correction)(void *context, struct place place, double dt, const double *state,
                             double *corrected);

    /* Optional. Amends the cells of a box that boundary_fill has mirrored in walls, before they are
     * prolonged. */
    void (*amend_walls)(void *context, int level, double time, const struct view *view, struct box box);

    /* For sources that may depend on time, or NULL. Raises the maximum speeds and the extremes to what they
     * would be at a later time, which is `wait` from now, if the block's state changed by nothing but those
     * sources. */
    void (*foresee_sources)(void *context, struct place place, double wait, const double *state,
                            struct max_speeds *max_speeds, struct extremes *rates);
    bool sources_are_steady; /* they depend on time only through the state, so one look ahead is enough */

    /* Optional, with one stage: a part of the equations that is much faster than the rest, and takes its own
     * shorter steps. These callbacks then advance the rest, on all levels with the finest one's step. The two
     * sets differ only in `advance`, `courant_rate` and their sources, and neither has families. */
    const struct amr_callbacks *fast;

    const struct diffusion_callbacks
        *diffusion; /* or NULL, as for a fast part. The mesh needs runge_kutta_slots for it */

    /* Optional, with one stage and no face field: a second set with several stages, for the blocks where the
     * flow is smooth. It advances those, and fills their ghost cells and their new children. */
    const struct amr_callbacks *high_order;

    /* Only in that second set. Whether the block in its tile should take it, given whether it does now. The
     * tile has all its ghost cells, or none for a first look, which each block gets in every so many steps.
     */
    bool (*is_smooth)(void *context, struct place place, bool is_high, bool has_ghosts,
                      struct roughness *roughness);
    int steps_per_look;
    int cost; /* of a block's step, over that at low order */

    /* Any of these may be NULL. `indicate` reads one ghost cell and gives a value per cell, above 1 where
     * the block should be refined; `roughness` is NULL unless the block has the high order. The bounds are
     * the highest level that any cell of the block demands, and the highest that all of them allow; neither
     * is above the stepper's `max_level`. */
    void (*indicate)(void *context, struct place place, const struct roughness *roughness, double *indicator);
    int (*level_at_least)(void *context, struct place place);
    int (*level_at_most)(void *context, struct place place);
};

#endif
