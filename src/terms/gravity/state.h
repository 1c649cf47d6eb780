/* What the parts of gravity's term share.
 *
 * Gravity's work can be reckoned from the momentum in each cell, or from the mass that the scheme moves
 * through its faces. The first leaves the heat of falling gas alone, however cold. But in an atmosphere the
 * two differ by what the scheme diffuses, and only the second does not turn that into heat for ever. */
#ifndef FVAMR_TERMS_GRAVITY_STATE_H
#define FVAMR_TERMS_GRAVITY_STATE_H

#include "src/problem/gravity/lattice.h"
#include "src/problem/gravity/self_gravity.h"
#include "src/terms/term.h"

struct gravity {
    struct problem *problem;
    const struct scheme *scheme;
    struct gravity_field *field;  /* all but the gas's own; NULL if there is no other */
    struct gravity_field *frozen; /* what the equilibrium is at rest in, if that is not `field`; or NULL */
    struct potential *potential;  /* borrowed; NULL unless it is constant in time */
    struct gravity_field *beside; /* with such a potential, the rest of the field; or NULL */
    bool conserves; /* with that potential or self-gravity, the energy is conserved however cold the gas */
    struct lattice cells;

    /* Each holds a value for each cell of a block, or for each face along an axis. */
    double *memory;
    double *by_faces; /* the share of the work to reckon from the faces */
    double *trust;    /* 0 where the density is too rough for terms of high order, and 1 elsewhere */
    double *state[4]; /* of a stage: the density and the momenta */
    double *mass_fluxes[3], *work, *spare[3], *scratch;

    double *support; /* the equilibrium's density over some box, and then its weight along each axis */
    size_t support_capacity;
};

static inline bool gravity_is_all_by_faces(const struct gravity *gravity) {
    return gravity->conserves || !gravity->problem->settings->traits.pressure;
}

/* The whole acceleration in a block of this rank. It holds until the next call. */
struct acceleration gravity_on_block(struct gravity *gravity, struct place place, double time);

/* From the tile, before the scheme overwrites it. */
void gravity_survey(struct gravity *gravity, const struct block_step *step);

/* After the scheme: fills `work` with its rate as reckoned from the faces, in the field at that time. */
void gravity_find_face_work(struct gravity *gravity, const struct block_step *step, double time);

/* The cell averages of some values times one component of an acceleration over the block. */
void gravity_multiply(const struct gravity *gravity, const double *averages,
                      const struct acceleration *acceleration, int axis, double *result);

/* The energy of a state that is neither heat nor motion along an axis of the mesh. */
static inline double gravity_other_energy(const struct settings *settings, const double *state,
                                          size_t stride) {
    const struct physics_traits *traits = &settings->traits;
    double motion = 0, squares[3] = {0};
    for (size_t v = 1 + (size_t)settings->grid.dimensions; v <= (size_t)traits->components; v++)
        motion += state[v * stride] * state[v * stride] / state[0];
    for (size_t c = 0, v = (size_t)traits->magnetic; traits->magnetic && c < 3; c++, v++)
        squares[c] = state[v * stride] * state[v * stride];
    return 0.5 * (motion + ((squares[0] + squares[1]) + squares[2]));
}

static inline bool gravity_has_other_energy(const struct settings *settings) {
    return settings->traits.magnetic || settings->traits.components > settings->grid.dimensions;
}

/* The energy that a cell keeps, given what each reckoning would leave it; `kinetic` is the part that is no
 * heat. Cold gas cannot pay for the mass that the scheme lifts, so the faces may take at most half of the
 * heat, unless the pressure comes from the entropy. */
static inline double gravity_choose_energy(double share, double by_faces, double by_cell, double kinetic,
                                           bool dual_energy) {
    const double blend = by_faces + (1 - share) * (by_cell - by_faces);
    return (dual_energy | (blend - kinetic > 0.5 * (by_cell - kinetic))) ? blend : by_cell;
}

/* Where the energy is conserved: takes the `debts` that cold cells have left unpaid from the `energies` of
 * the block, in proportion to their `heats`, and at most a quarter of those. Debts and energies may be rates,
 * over a time of `weight`. */
void gravity_settle_debts(struct gravity *gravity, struct place place, const double *debts,
                          const double *heats, double weight, double *energies);

/* The equilibrium's weight per volume along each axis, dense over a box; NULL without one. It holds until the
 * next call. */
const double *gravity_support_over(struct gravity *gravity, int level, double time, struct box box);

/* The term's `after_scheme` for a Runge-Kutta stage. */
void gravity_add_stage_rates(void *self, const struct block_step *step);

#endif
