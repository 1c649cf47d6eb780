/* The mass of the mesh and of its mirror images, as an octree of multipoles. Its size
 * is bounded, whatever the mesh, and every rank holds it.
 *
 * It spans the *whole*: the domain and its images. Positions are from the centre of that and in units of its
 * longest side, and masses are in units of its own. */
#ifndef FVAMR_POISSON_ISOLATED_MASS_TREE_H
#define FVAMR_POISSON_ISOLATED_MASS_TREE_H

#include "src/poisson/domain.h"

struct whole {
    int64_t cells[3], first[3]; /* of the root level; and the first of those that is in the domain */
    int copies;                 /* of the domain */
    double side[3], unit;       /* the second is the length that the first is in */
};

struct whole whole_of(const struct poisson_domain *domain);

/* The position of a point that lies `halves` half cells from the lower end, of so many cells along an axis.
 * That of its mirror image is exactly opposite. */
static inline double whole_position(const struct whole *whole, int axis, int64_t halves, int64_t cells) {
    return (double)(halves - cells) / (double)(2 * cells) * whole->side[axis];
}

/* So many cubes across have the volume of the whole, and this is how many of them span an axis. */
double whole_cubes_along(const struct whole *whole, int axis, double across);

/* Not collective. */
struct mass_tree;
struct mass_tree *mass_tree_create(const struct poisson_domain *domain);
void mass_tree_destroy(struct mass_tree *tree);

/* Collective. From the density of the leaves, given the mass of the whole. */
void mass_tree_update(struct mass_tree *tree, double mass);

/* Not collective. The sum of mass over distance at some points near each other, to about that error. */
void mass_tree_potential(struct mass_tree *tree, const double *const points[3], double error,
                         double result[STENCIL_POINTS]);

#endif
