/* Couples the layers: it fills the callbacks of the mesh manager from the physics, the problem and its terms.
 * Nothing here is collective. */
#ifndef FVAMR_SIMULATION_AMR_CALLBACKS_H
#define FVAMR_SIMULATION_AMR_CALLBACKS_H

#include "src/terms/source_integration.h"

/* For 2^d blocks as one. All zero if they never advance so. */
struct family {
    struct physics *physics;
    double *survey;   /* dual energy's, or NULL */
    struct box cells; /* of the last to advance */
};

struct coupling {
    struct amr_callbacks callbacks;      /* their context is this struct */
    struct amr_callbacks fast_callbacks; /* for radiation with a gas */
    struct problem *problem;             /* borrowed */
    const struct scheme *scheme;         /* one of the problem's */
    struct coupling *high_order;         /* for its second scheme, or NULL */
    struct diffusion_step *diffusion;    /* in the first coupling, or NULL */
    struct terms terms;
    struct sources *sources;         /* NULL without terms */
    struct indicator *indicator;     /* NULL if nothing calls for refinement */
    struct field_set *order_formula; /* of scheme.order, in the coupling of high order; or NULL */
    struct family family;
    double velocity_range; /* by which dual energy tells warm gas from cold */
    bool leans_on_walls;   /* on curved ones, and no term sees to that */
    double *scratch;       /* a block's state */
    uint8_t *barriers;     /* the flags for a family's faces, or NULL if there can be none */
};

struct coupling *coupling_create(struct problem *problem);
void coupling_destroy(struct coupling *coupling);

/* Puts the problem's `walls` to use. */
void coupling_set_walls(struct coupling *coupling);

#endif
