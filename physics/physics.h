/* Start here. This is all that other layers see of the physics: an equation system and a scheme that advance
 * one tile.
 *
 * It knows nothing of MPI, the tree or files. Every result has the same bits whichever kernels run,
 * and a cell's result does not depend on where in a tile or a row the cell lies.
 *
 * A strip of `count` states is stored by variable: variable v of state i is states[v * stride + i].
 * A block is such a strip, x fastest, with count = stride = its cells. Strips and blocks need no
 * alignment or padding: nothing outside them is read or written. Calls that keep or give totals take the
 * states' `weights` in those, which are NULL if equal. */
#ifndef FVAMR_PHYSICS_PHYSICS_H
#define FVAMR_PHYSICS_PHYSICS_H

#include "physics/options.h"

/* Owns a tile and the scratch for blocks of one shape (1 on unused axes, any length on the others).
 * The options must have passed physics_describe; those of `hp` stand for its fourth order. NULL means out of
 * memory. */
struct physics;
struct physics *physics_create(const struct physics_options *options, const int block[3]);
void physics_destroy(struct physics *physics);

/* Gives a workspace for the same variables whatever the calls below have set in another: the floors, the
 * fronts, the cleaning speed, the bounds and the mixtures. */
void physics_follow(struct physics *physics, const struct physics *leader);

/* Conserved variables with ghosts: variable v of cell (i, j, k) is
 * origin[v * variable + k * plane + j * row + i], and ghost cells have indices outside the block. */
struct physics_tile {
    double *origin;
    ptrdiff_t row, plane, variable;
};

/* The tile that the caller fills before physics_advance or physics_indicate; both overwrite it. Of passive
 * scalars, a one-step scheme reads no more ghost cells than this. */
enum { PHYSICS_SCALAR_GHOSTS = 2 };
struct physics_tile physics_tile(const struct physics *physics);

/* For traits with `face_field`: the caller fills it before physics_advance, out to PHYSICS_FACE_GHOSTS.
 * Variable a of a cell is the field through its lower face along axis a. A ghost face may be NaN, and the
 * cells beside it then stand in. */
enum { PHYSICS_FACE_GHOSTS = 2 };
struct physics_tile physics_face_tile(const struct physics *physics);

/* For options with `equilibrium`: the caller fills its density and pressure, as variables 0 and 1, before
 * physics_advance. The scheme then keeps that state at rest, and leaves its pressure out of the flux of
 * momentum; the caller leaves its weight out of the sources. It has `ghosts` ghost cells. */
struct physics_tile physics_equilibrium_tile(const struct physics *physics, int *ghosts);

/* For options with `gravity`: unless its origin is NULL, the caller fills it before physics_advance,
 * ghost cells included, with the acceleration that the tile has felt for half the step. The axis is the
 * variable. */
struct physics_tile physics_gravity_tile(const struct physics *physics);

/* After a step that `keeps_mass_fluxes`: those through the lower face of each cell, and of one cell more at
 * the upper end, with the axis as the variable. */
struct physics_tile physics_mass_fluxes(const struct physics *physics);

/* What the time step depends on. Those of many blocks combine by the maximum of each value, starting
 * from -INFINITY; core/equations.h says what they mean. */
struct physics_max_speeds {
    double value[PHYSICS_MAX_SPEEDS];
};

/* From best to worst. A broken state is not finite, or is one that its system does not allow, such as gas
 * without a positive pressure. */
enum physics_health { PHYSICS_HEALTHY, PHYSICS_BELOW_FLOOR, PHYSICS_BROKEN };

/* A diode lets no mass into the block, and a wall none either way, whatever the ghost cells hold. */
enum physics_barrier { PHYSICS_OPEN, PHYSICS_DIODE, PHYSICS_WALL };

/* The values at each node of a block, which has one more than it has cells along each used axis. The first
 * three are the electric field on the edges that start there. The others are potentials whose gradients are
 * to be taken from it before two levels are compared: the first as it is, and the second times the time until
 * they are. */
enum { PHYSICS_EDGE_GAUGE = 3, PHYSICS_EDGE_GAUGE_RATE, PHYSICS_EDGE_VALUES };

/* For constrained transport. A block's faces go axis by axis, each x fastest with one more along itself. */
struct physics_faces {
    const double *start;
    double *result;
    bool has_gaps; /* the face tile may hold NaN */
    double *edges; /* NULL, or gets PHYSICS_EDGE_VALUES variables over the nodes, x fastest */
    /* NULL, or a flag for each node of that face of the block and of one ghost cell around it, the lower axis
     * fastest. No electric field runs between two that have it. */
    const uint8_t *conducts[6];
    bool ends_domain[6]; /* by face of the block; false if it is periodic */
};

/* A curved mesh, where x is the radius, as rows with a value for each column of cells. A component along z
 * goes round the axis, and its total is its moment about that. */
enum physics_metric_row {
    /* The areas of the two faces along x over the volume, times the width: for most variables, and for those
     * components. */
    PHYSICS_LOWER_AREA,
    PHYSICS_UPPER_AREA,
    PHYSICS_LOWER_TORQUE,
    PHYSICS_UPPER_TORQUE,
    PHYSICS_SPREAD, /* the divergence of a unit vector along x */
    PHYSICS_TILT,   /* the lower face's share beyond a half, in the mean of a stress round the axis */
    /* A component along x or z that grows linearly from the axis, at the centre over its mean in the cell. */
    PHYSICS_CENTRE_X,
    PHYSICS_CENTRE_Z,
    /* The weights of the cells on either side of the lower face, in such a component over x there. */
    PHYSICS_RATIO_BELOW,
    PHYSICS_RATIO_ABOVE,
    PHYSICS_METRIC_ROWS
};

/* Each row must reach this many columns beyond the block on both sides. */
enum { PHYSICS_METRIC_MARGIN = 16 };

struct physics_metric {
    const double *at; /* the block's first column; NULL on a Cartesian mesh */
    ptrdiff_t stride;
    int turns; /* the directions that go round the axis or the centre: 1 or 2 */
};

struct physics_step {
    double dt, spacing[3];
    struct physics_metric metric;                  /* only if the options are `curved` */
    const struct physics_max_speeds *level_speeds; /* of the whole level at the start of the step */
    const double *start;                           /* the block at the start of the step */
    double *result; /* a block: the new state, or with several stages this stage's dU/dt */

    /* Where to store the flux (per area and time, towards +axis) through the block's face
     * 2 * axis + upper, or NULL: a strip of states over the other two axes, the lower axis fastest. */
    double *face_flux[6];

    /* NULL, or an enum physics_barrier for each cell of the face, laid out like one variable of those. */
    const uint8_t *barriers[6];
    uint32_t wall_flips[6]; /* of the walls among those, from physics_wall_flips; gas may leave it 0 */
    bool ties_field[6];     /* those walls are PHYSICS_FIELD_TIED */
    bool keeps_mass_fluxes;
    struct physics_faces faces;

    /* The first-order fallback, or NULL. `troubled` covers the block and one ghost cell on each used axis,
     * x fastest. Every face of a troubled cell takes a positivity-keeping first-order flux between the
     * states of `start_tile`, the start of the step with one ghost cell, at every stage. */
    const uint8_t *troubled;
    struct physics_tile start_tile;
};

/* One step, or one stage, of the block in the tile. A one-step scheme also does what physics_measure
 * would do on the result, to the bit; a stage leaves `max_speeds` alone and reports PHYSICS_HEALTHY.
 * If `max_speeds` is NULL, nothing is measured. */
enum physics_health physics_advance(struct physics *physics, const struct physics_step *step,
                                    struct physics_max_speeds *max_speeds);

/* Raises `max_speeds` to cover the states. They mean nothing if a state is broken. */
enum physics_health physics_measure(const struct physics *physics, const double *states, size_t count,
                                    size_t stride, const double spacing[3],
                                    struct physics_max_speeds *max_speeds);

/* The Courant number per unit of time: a step of cfl / rate is stable. Zero if nothing moves. */
double physics_courant_rate(const struct physics *physics, const struct physics_max_speeds *max_speeds,
                            const double spacing[3]);

/* Sets broken[i] to 0 or 1, in exact agreement with physics_measure, and returns how many are 1. */
size_t physics_find_broken(const struct physics *physics, const double *states, size_t count, size_t stride,
                           uint8_t *broken);

/* Whether a state that was interpolated, variable by variable, is too unlike an admissible one nearby to be
 * used. Only for equations whose traits have `has_outliers`. */
bool physics_is_outlier(const struct physics *physics, const double *state, size_t stride,
                        const double *reference, size_t reference_stride);

/* Floors on the positive primitives, one per variable (the others are ignored); at first zero. */
void physics_set_floors(struct physics *physics, const double *floors);

/* Raises states that are below a floor, or broken but finite, until they measure as healthy, and returns
 * how many it changed. States that are not finite stay broken. Radiation whose flux is above cE counts as
 * below a floor, and hands the excess to the other states, which does not count as a change. */
size_t physics_apply_floors(const struct physics *physics, double *states, size_t count, size_t stride,
                            const double *weights);

/* For shallow water; other systems ignore it. From now on, a thin film that would outrun every front that the
 * measured states could make counts as below a floor. physics_apply_floors slows it, which it does not count
 * as a change. */
void physics_limit_fronts(struct physics *physics, const struct physics_max_speeds *max_speeds);

/* In a strong field the pressure is a small difference of energies, which truncation errors can make
 * negative. This heats such states to a share of the pressure in the `reference`, an admissible strip of the
 * same shape. It leaves those that are broken for another cause, and returns the sum of the energy that it
 * added. */
double physics_keep_pressure(const struct physics *physics, const double *reference, double *states,
                             size_t count, size_t stride, const double *weights);

/* For `cleaning`: the speed at which divergence is carried away, the same on every level. The first gives the
 * greatest that needs no shorter step than the measured states do, were they all on one level. */
double physics_cleaning_speed(const struct physics_max_speeds *max_speeds);
void physics_set_cleaning_speed(struct physics *physics, double speed);

/* The bounds on each passive scalar's mass fraction; at first there are none. A state that passes one
 * by more than round-off is broken. But physics_measure reports only PHYSICS_BELOW_FLOOR if the other
 * states have room for the excess, and physics_apply_floors then hands it to them, which it does not
 * count as a change. */
struct physics_bounds {
    double least, most;
};
void physics_set_scalar_bounds(struct physics *physics, const struct physics_bounds *fractions);

/* Only moves the excess of scalars to states with room, and does nothing if a state is otherwise broken.
 * Without room for the excess it does nothing, unless it `may_cut` the excess off. */
void physics_bound_scalars(const struct physics *physics, double *states, size_t count, size_t stride,
                           const double *weights, bool may_cut);

/* Sets of passive scalars whose fractions sum to one, with a bit for each scalar; at first there are none.
 * They have no scalar in common. Steps, and the calls that keep the bounds, then keep each sum. */
struct physics_mixtures {
    int count;
    uint32_t members[PHYSICS_MAX_MIXTURES];
};
void physics_set_mixtures(struct physics *physics, const struct physics_mixtures *mixtures);

/* Gives each mixture the same sum in a few states that were interpolated from one, and keeps their totals. */
void physics_balance_mixtures(const struct physics *physics, double *states, size_t count, size_t stride,
                              const double *weights);

/* With `dual_energy` the pressure always comes from the entropy, and the total energy keeps what that leaves
 * over. The first call surveys the tile before a step or a stage, into PHYSICS_SURVEY_VALUES blocks of
 * values. The second then turns the residual energy of the resulting block into heat, in shocks and in warm
 * gas. That is gas whose sound is not much slower than the `velocity_range` of the whole flow. */
enum { PHYSICS_SURVEY_VALUES = 3 };
void physics_survey_energy(struct physics *physics, double *survey);
void physics_choose_energy(const struct physics *physics, const double *survey, double velocity_range,
                           const double *start, double *result);

/* With `dual_energy`, sets the entropy's rate of change to agree with those of the other conserved
 * variables. */
void physics_complete_rates(const struct physics *physics, const double *states, size_t count, size_t stride,
                            double *rates);

/* Gravity: component a of the acceleration at state i is acceleration[a * stride + i], without the i if it is
 * uniform. */
struct physics_gravity {
    const double *acceleration;
    size_t stride;
    bool uniform;
    double weight, lead;
    const double
        *support; /* NULL, or a force per volume that is subtracted; laid out like a varying acceleration */
    size_t support_stride;
};

/* With S the rate of change that the force gives, adds weight * S(U + lead * S(U)) to `sums`. These may
 * be the states themselves: a weight of dt and a lead of dt / 2 then take them exactly through dt. Only
 * for a system that feels gravity. */
void physics_accelerate(const struct physics *physics, const struct physics_gravity *gravity,
                        const double *states, size_t count, size_t stride, double *sums);

/* Both strips have the same stride, and may be the same strip. */
void physics_to_primitive(const struct physics *physics, const double *conserved, size_t count, size_t stride,
                          double *primitive);
void physics_to_conserved(const struct physics *physics, const double *primitive, size_t count, size_t stride,
                          double *conserved);

/* Likewise in place, for the primitives that are best interpolated. They differ from those above where a
 * bound ties several together: a relativistic gas has its four-velocity, and radiation its flux over cE. */
void physics_to_interpolated(const struct physics *physics, double *states, size_t count, size_t stride);
void physics_from_interpolated(const struct physics *physics, double *states, size_t count, size_t stride);

/* A vector that is longer than its equations allow. The texts are static. */
struct physics_excess {
    int variable;         /* its first component */
    const char *quantity; /* "speed" */
    double value;
    const char *demand; /* "below that of light" */
    double limit;
};

/* Whether the primitives of one state, each of which is valid by itself, go together. */
bool physics_check_primitives(const struct physics *physics, const double *primitive, size_t stride,
                              struct physics_excess *excess);

/* The plain sum of each conserved variable, and the extrema of each primitive. */
struct physics_reductions {
    double sum[PHYSICS_MAX_VARIABLES], least[PHYSICS_MAX_VARIABLES], most[PHYSICS_MAX_VARIABLES];
};
void physics_reductions(const struct physics *physics, const double *conserved, size_t count, size_t stride,
                        struct physics_reductions *reductions);

struct physics_criterion {
    const char *name;                        /* a choice of "refine.criterion" */
    double threshold[PHYSICS_MAX_VARIABLES]; /* by primitive; 0 leaves it out */
    double range[PHYSICS_MAX_VARIABLES];     /* the widest so far, for variables that have no other scale */
    bool anticipate; /* for initial data: `gradient` also sees the jumps that the flow is about to make */
};

/* From the tile with one ghost cell, fills a value per cell of the block: the largest ratio of the
 * criterion to its threshold. Both cells beside a jump see it. */
void physics_indicate(struct physics *physics, const struct physics_criterion *criterion, double *indicator);

/* Raises the indicator by the same criterion for one more field, which the caller has put in the tile
 * as its first variable. A jump is measured against the `range`, or against the field's own values if
 * that is NULL. */
void physics_indicate_field(struct physics *physics, const struct physics_criterion *criterion,
                            double threshold, const double *range, double *indicator);

/* The largest undivided differences of a primitive, over the scale that `gradient` gives it. */
struct physics_roughness {
    double first, fourth;
};

/* Over the cells of the tile from `low` up to `high`, which it overwrites. The result is by primitive, and so
 * is `range`, as in a criterion. A variable that holds only the scheme's errors has none. */
void physics_measure_roughness(struct physics *physics, const double *range, const int low[3],
                               const int high[3], struct physics_roughness *found);

/* The exact solution of the Riemann problem along x between two primitive states. */
struct physics_riemann;

/* Only if the traits have `has_exact_riemann`. NULL means out of memory. Borrows `physics`. */
struct physics_riemann *physics_riemann_create(const struct physics *physics, const double *left,
                                               const double *right);
void physics_riemann_destroy(struct physics_riemann *riemann);

/* The mean conserved state over from < x < to at a time >= 0, with the jump at x = 0. It is accurate to
 * near round-off, across shocks and the edges of fans too. */
void physics_riemann_average(const struct physics_riemann *riemann, double from, double to, double time,
                             double *conserved);

#endif
