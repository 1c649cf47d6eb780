/* What all parts of the solver share. */
#ifndef FVAMR_POISSON_DOMAIN_H
#define FVAMR_POISSON_DOMAIN_H

#include "amr/mesh/mesh.h"
#include "physics/arithmetic.h"
#include "physics/stencils.h"

/* The Laplacian of the potential is `constant` times the mesh's first variable, less its mean if no face is
 * open. Everything is borrowed. */
struct poisson_domain {
    const struct mesh *mesh;
    const struct stencils *stencils;
    const struct arithmetic *arithmetic;
    double constant;

    /* By face, 2 * axis + upper. There is empty space beyond an open one. The others are periodic, or
     * mirrors. If any is open, the mesh is 3D and each axis has one. */
    bool open[6];
};

static inline bool poisson_is_isolated(const struct poisson_domain *domain) {
    return domain->open[0] || domain->open[1];
}

static inline const struct grid *poisson_grid(const struct poisson_domain *domain) {
    return &domain->mesh->tree.grid;
}

/* For dense values over a box and one ghost cell. The weights are left at zero. */
static inline struct stencil stencil_of_box(struct box box, int dimensions) {
    const struct view ghosted = view_dense(NULL, box_grow(box, dimensions, 1));
    return (struct stencil){dimensions,
                            {box.high[0] - box.low[0], box.high[1] - box.low[1], box.high[2] - box.low[2]},
                            ghosted.row,
                            .plane = ghosted.plane};
}

/* Moved by so many periods of so many cells. */
static inline struct box box_shift(struct box box, const int periods[3], const int cells[3]) {
    for (int axis = 0; axis < 3; axis++) {
        box.low[axis] += periods[axis] * cells[axis];
        box.high[axis] += periods[axis] * cells[axis];
    }
    return box;
}

#endif
