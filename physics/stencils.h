/* The kernels of Poisson's equation, on one box of cells. Every kernel set gives the same bits, and they
 * round alike under any mirror and under the swap of x and y. */
#ifndef FVAMR_PHYSICS_STENCILS_H
#define FVAMR_PHYSICS_STENCILS_H

#include <stddef.h>

/* The values on a box are x fastest, with one ghost cell along each used axis, and are passed by their first
 * cell that is no ghost. Other arrays are dense, and have no ghosts unless a function says so. */
struct stencil {
    int dimensions, size[3];
    ptrdiff_t row, plane;
    double weight[3]; /* of the differences along each axis */
};

/* The right-hand side is these values less the offset. */
struct stencil_source {
    const double *values;
    double offset;
};

/* Of absolute values. Both are infinite if any was not finite. */
struct stencil_maxima {
    double residual, value;
};

/* A group of masses, expanded about their centre of mass. */
struct multipole {
    double mass, centre[3];
    double square[3], cross[3]; /* half the quadrupole's diagonal; and its xy, xz and yz */
    double extent;              /* the mean square of the distance from the centre */
};

/* Rounds a number to a multiple of 2^-52 times the power of two below `bound`. Sums of such are exact up to
 * that power, and so do not depend on their order. */
static inline double stencil_quantise(double number, double bound) { return (number + bound) - bound; }
#define STENCIL_POTENTIAL_BOUND 0x1.8p12

enum { STENCIL_POINTS = 16 };

/* The residual is the right-hand side less the weighted sum of second differences. */
struct stencils {
    /* A sweep of Jacobi's method: the values less `factor` times the residual. The result lies `shift` planes
     * from them, 1 or -1, and so overwrites them. */
    void (*relax)(const struct stencil *stencil, double *values, struct stencil_source source, double factor,
                  int shift);

    /* The result may be the source's values. It raises the maxima. */
    void (*residual)(const struct stencil *stencil, const double *values, struct stencil_source source,
                     double *result, struct stencil_maxima *maxima);

    /* Adds the linear interpolation of the parent cells, which have a ghost cell, to the values and their
     * ghosts. The scratch holds two planes. */
    void (*prolong)(const struct stencil *stencil, const double *parents, double *values, double *scratch);

    /* An array for each axis of the weighted central differences. */
    void (*gradient)(const struct stencil *stencil, const double *values, double *components);

    /* Adds, over the axes, the weighted sum of each cell's two differences times the fluxes through the faces
     * that those span. */
    void (*flux_product)(const struct stencil *stencil, const double *values, double *const fluxes[3],
                         double *sums);

    /* For each axis, the sum of the weights times that component. It does not depend on the cells' order. */
    void (*weighted_sums)(const double *weights, const double *components, int dimensions, ptrdiff_t count,
                          double sums[3]);

    /* The sum of mass over distance, quantised to STENCIL_POTENTIAL_BOUND. It is the mean around each point,
     * over offsets with those mean squares along the axes. */
    void (*potential)(const struct multipole *groups, size_t count, const double *const points[3],
                      const double spread[3], double result[STENCIL_POINTS]);
};

/* Those of a kernel set, as for arithmetic_of. */
const struct stencils *stencils_of(const char *kernels);

#endif
