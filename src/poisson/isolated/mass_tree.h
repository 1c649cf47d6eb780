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

/* The position of a point that lies `halves` half cells from the lower end, of so many cells along an axis.
 * That of its mirror image is exactly opposite. */
static inline double whole_position(const struct whole *whole, int axis, int64_t halves, int64_t cells) {
    return (double)(halves - cells) / (double)(2 * cells) * whole->side[axis];
}

struct mass_tree {
    const struct poisson_domain *domain;
    struct whole whole;
    double unit; /* of the potential */
    int depth;
    struct tier *tiers; /* from the smallest groups to the single largest */
};

/* It borrows the domain. Only the update is collective. */
struct mass_tree *mass_tree_create(const struct poisson_domain *domain);
void mass_tree_destroy(struct mass_tree *tree);

/* From the density of the leaves, given its integral. */
void mass_tree_update(struct mass_tree *tree, double mass);

/* A node of the tree. Those below its smallest groups are made up, as the eighths of a uniform box. */
struct group {
    struct multipole pole;
    int tier, at[3]; /* the tier is 0 for the smallest, and negative below them */
    double size;     /* the square of half its box's diagonal */
};

struct group mass_tree_root(const struct mass_tree *tree);

/* Returns how many parts have mass. */
int mass_tree_split(const struct mass_tree *tree, const struct group *group, struct group parts[8]);

#endif
