#include "physics/stencils/kernels.h"

#include "physics/core/simd.h"

_Static_assert(STENCIL_POINTS % LANES == 0, "the points fill whole vectors");

/* Calls an INLINE function for each vector of a row, with the index and the lanes in use as its last
 * arguments. Whole vectors have a loop of their own, which knows that number. */
#define ALONG_ROW(length, function, ...)                                                                     \
    do {                                                                                                     \
        int i = 0;                                                                                           \
        for (; i + LANES <= (length); i += LANES) function(__VA_ARGS__, i, LANES);                           \
        if (i < (length)) function(__VA_ARGS__, i, (length)-i);                                              \
    } while (0)

INLINE ptrdiff_t next_along(const struct stencil *stencil, int axis) {
    return axis == 0 ? 1 : axis == 1 ? stencil->row : stencil->plane;
}

INLINE ptrdiff_t dense_row(const struct stencil *stencil, int j, int k) {
    return ((ptrdiff_t)k * stencil->size[1] + j) * stencil->size[0];
}

INLINE vec residual_at(int dimensions, const struct stencil *stencil, const double *value,
                       struct stencil_source source, int i, int lanes) {
    const vec centre = vec_load_part(value + i, lanes), twice = centre + centre;
    vec terms[3];
    UNROLLED
    for (int axis = 0; axis < dimensions; axis++) {
        const ptrdiff_t next = next_along(stencil, axis);
        terms[axis] =
            stencil->weight[axis] *
            ((vec_load_part(value + i - next, lanes) + vec_load_part(value + i + next, lanes)) - twice);
    }
    return (vec_load_part(source.values + i, lanes) - source.offset) - vec_sum_axes(terms, dimensions);
}

INLINE void relax_at(int dimensions, const struct stencil *stencil, const double *value,
                     struct stencil_source source, double factor, double *result, int i, int lanes) {
    const vec residual = residual_at(dimensions, stencil, value, source, i, lanes);
    vec_store_part(result + i, vec_load_part(value + i, lanes) - factor * residual, lanes);
}

/* Each plane replaces the one before it, whose cells no later one reads. */
INLINE void relax_in(int dimensions, struct stencil stencil, double *values, struct stencil_source source,
                     double factor, int shift) {
    for (int n = 0; n < stencil.size[2]; n++)
        for (int j = 0, k = shift < 0 ? n : stencil.size[2] - 1 - n; j < stencil.size[1]; j++) {
            double *row = values + j * stencil.row + k * stencil.plane;
            const struct stencil_source in_row = {source.values + dense_row(&stencil, j, k), source.offset};
            ALONG_ROW(stencil.size[0], relax_at, dimensions, &stencil, row, in_row, factor,
                      row + shift * stencil.plane);
        }
}

static void relax(const struct stencil *stencil, double *values, struct stencil_source source, double factor,
                  int shift) {
    WITH_DIMENSIONS(stencil->dimensions, relax_in, *stencil, values, source, factor, shift);
}

struct maxima {
    vec residual, value, zero;
};

INLINE void keep_residual_at(int dimensions, const struct stencil *stencil, const double *value,
                             struct stencil_source source, double *result, struct maxima *maxima, int i,
                             int lanes) {
    const vec residual = residual_at(dimensions, stencil, value, source, i, lanes);
    vec_store_part(result + i, residual, lanes);
    maxima->residual = vec_max(vec_abs(residual), maxima->residual);
    maxima->value = vec_max(vec_abs(vec_load_part(value + i, lanes)), maxima->value);
    maxima->zero += 0 * residual;
}

INLINE void residual_in(int dimensions, struct stencil stencil, const double *values,
                        struct stencil_source source, double *result, struct stencil_maxima *maxima) {
    struct maxima found = {0};
    for (int k = 0; k < stencil.size[2]; k++)
        for (int j = 0; j < stencil.size[1]; j++) {
            const ptrdiff_t first = dense_row(&stencil, j, k);
            const struct stencil_source in_row = {source.values + first, source.offset};
            ALONG_ROW(stencil.size[0], keep_residual_at, dimensions, &stencil,
                      values + j * stencil.row + k * stencil.plane, in_row, result + first, &found);
        }
    const bool finite = mask_all(vec_equal(found.zero, found.zero));
    maxima->residual = finite ? vec_largest(found.residual, maxima->residual) : INFINITY;
    maxima->value = finite ? vec_largest(found.value, maxima->value) : INFINITY;
}

static void residual(const struct stencil *stencil, const double *values, struct stencil_source source,
                     double *result, struct stencil_maxima *maxima) {
    WITH_DIMENSIONS(stencil->dimensions, residual_in, *stencil, values, source, result, maxima);
}

/* Each square of four parents has four children nearest its centre, ghosts included. */
static void interpolate_plane(const struct stencil *stencil, const double *restrict parents,
                              double *restrict children) {
    const ptrdiff_t pairs = stencil->size[0] / 2 + 1, row = stencil->row;
    for (ptrdiff_t j = 0; j <= stencil->size[1] / 2; j++, parents += pairs + 1, children += 2 * row)
        for (ptrdiff_t i = 0; i < pairs; i++) {
            const double a = parents[i], b = parents[i + 1], c = parents[i + pairs + 1],
                         d = parents[i + pairs + 2], falling = 0.1875 * (a + d), rising = 0.1875 * (b + c);
            children[2 * i] = (0.5625 * a + 0.0625 * d) + rising;
            children[2 * i + 1] = (0.5625 * b + 0.0625 * c) + falling;
            children[row + 2 * i] = (0.5625 * c + 0.0625 * b) + falling;
            children[row + 2 * i + 1] = (0.5625 * d + 0.0625 * a) + rising;
        }
}

static void add_between(const double *restrict lower, const double *restrict upper, ptrdiff_t count,
                        ptrdiff_t step, double *restrict first, double *restrict second) {
    for (ptrdiff_t i = 0; i < count; i++) {
        first[i * step] += 0.75 * lower[i] + 0.25 * upper[i];
        second[i * step] += 0.25 * lower[i] + 0.75 * upper[i];
    }
}

static void prolong(const struct stencil *stencil, const double *parents, double *values, double *scratch) {
    const ptrdiff_t plane = stencil->plane,
                    parent_plane = (ptrdiff_t)(stencil->size[0] / 2 + 2) * (stencil->size[1] / 2 + 2);
    if (stencil->dimensions == 1) {
        add_between(parents, parents + 1, stencil->size[0] / 2 + 1, 2, values - 1, values);
        return;
    }
    values -= stencil->row + 1;
    interpolate_plane(stencil, parents, scratch);
    for (ptrdiff_t i = 0; stencil->dimensions == 2 && i < plane; i++) values[i] += scratch[i];
    for (ptrdiff_t k = 0; stencil->dimensions == 3 && k <= stencil->size[2] / 2; k++) {
        double *upper = scratch + (k + 1) % 2 * plane;
        interpolate_plane(stencil, parents + (k + 1) * parent_plane, upper);
        add_between(scratch + k % 2 * plane, upper, plane, 1, values + (2 * k - 1) * plane,
                    values + 2 * k * plane);
    }
}

INLINE void gradient_at(int dimensions, const struct stencil *stencil, const double *value,
                        double *components, int i, int lanes) {
    const ptrdiff_t count = dense_row(stencil, 0, stencil->size[2]);
    UNROLLED
    for (int axis = 0; axis < dimensions; axis++) {
        const ptrdiff_t next = next_along(stencil, axis);
        const vec rise = vec_load_part(value + i + next, lanes) - vec_load_part(value + i - next, lanes);
        vec_store_part(components + axis * count + i, stencil->weight[axis] * rise, lanes);
    }
}

INLINE void gradient_in(int dimensions, struct stencil stencil, const double *values, double *components) {
    for (int k = 0; k < stencil.size[2]; k++)
        for (int j = 0; j < stencil.size[1]; j++)
            ALONG_ROW(stencil.size[0], gradient_at, dimensions, &stencil,
                      values + j * stencil.row + k * stencil.plane, components + dense_row(&stencil, j, k));
}

static void gradient(const struct stencil *stencil, const double *values, double *components) {
    WITH_DIMENSIONS(stencil->dimensions, gradient_in, *stencil, values, components);
}

INLINE void flux_product_at(int dimensions, const struct stencil *stencil, const double *value,
                            const double *const lower[3], double *sums, int i, int lanes) {
    const ptrdiff_t next_face[3] = {1, stencil->size[0], dense_row(stencil, 0, 1)};
    const vec centre = vec_load_part(value + i, lanes);
    vec terms[3];
    UNROLLED
    for (int axis = 0; axis < dimensions; axis++) {
        const ptrdiff_t next = next_along(stencil, axis);
        const vec below = centre - vec_load_part(value + i - next, lanes),
                  above = vec_load_part(value + i + next, lanes) - centre;
        terms[axis] =
            stencil->weight[axis] * (below * vec_load_part(lower[axis] + i, lanes) +
                                     above * vec_load_part(lower[axis] + i + next_face[axis], lanes));
    }
    vec_store_part(sums + i, vec_load_part(sums + i, lanes) + vec_sum_axes(terms, dimensions), lanes);
}

INLINE void flux_product_in(int dimensions, struct stencil stencil, const double *values,
                            double *const fluxes[3], double *sums) {
    const int *size = stencil.size;
    for (int k = 0; k < size[2]; k++)
        for (int j = 0; j < size[1]; j++) {
            const double *lower[3];
            UNROLLED
            for (int axis = 0; axis < dimensions; axis++)
                lower[axis] =
                    fluxes[axis] + ((ptrdiff_t)k * (size[1] + (axis == 1)) + j) * (size[0] + (axis == 0));
            ALONG_ROW(size[0], flux_product_at, dimensions, &stencil,
                      values + j * stencil.row + k * stencil.plane, lower, sums + dense_row(&stencil, j, k));
        }
}

static void flux_product(const struct stencil *stencil, const double *values, double *const fluxes[3],
                         double *sums) {
    WITH_DIMENSIONS(stencil->dimensions, flux_product_in, *stencil, values, fluxes, sums);
}

static void weighted_sums(const double *weights, const double *components, int dimensions, ptrdiff_t count,
                          double sums[3]) {
    for (int axis = 0; axis < dimensions; axis++, components += count) {
        vec most = vec_of(0), sum = vec_of(0);
        for (ptrdiff_t i = 0; i < count; i += LANES) {
            const int lanes = vec_count(count - i);
            most = vec_max(vec_abs(vec_load_part(weights + i, lanes) * vec_load_part(components + i, lanes)),
                           most);
        }
        int exponent;
        frexp(vec_largest(most, 0) * (double)count, &exponent);
        const double bound = ldexp(3, exponent);
        ptrdiff_t i = 0;
        for (; i + LANES <= count; i += LANES)
            sum += (vec_load(weights + i) * vec_load(components + i) + bound) - bound;
        for (sums[axis] = 0; i < count; i++)
            sums[axis] += stencil_quantise(weights[i] * components[i], bound);
        for (int lane = 0; lane < LANES; lane++) sums[axis] += sum[lane];
    }
}

/* The expansion does not hold within a group, where its potential is taken to be level. */
INLINE vec potential_of(const struct multipole *group, const vec point[3], const double spread[3],
                        double extent) {
    const vec x = point[0] - group->centre[0], y = point[1] - group->centre[1],
              z = point[2] - group->centre[2];
    const vec inverse = 1 / vec_max((x * x + y * y) + z * z, vec_of(group->extent + extent));
    const double *cross = group->cross;
    double square[3];
    for (int axis = 0; axis < 3; axis++) square[axis] = group->square[axis] + group->mass * spread[axis];
    const vec quadrupole = ((square[0] * (x * x) + square[1] * (y * y)) + square[2] * (z * z)) +
                           (cross[0] * (x * y) + (cross[1] * (x * z) + cross[2] * (y * z)));
    return vec_sqrt(inverse) * (group->mass + quadrupole * (inverse * inverse));
}

/* Spreading the point is like spreading each group. */
static void potential(const struct multipole *groups, size_t count, const double *const points[3],
                      const double spread[3], double result[STENCIL_POINTS]) {
    const double extent = (spread[0] + spread[1]) + spread[2];
    double traceless[3];
    for (int axis = 0; axis < 3; axis++) traceless[axis] = 1.5 * spread[axis] - 0.5 * extent;
    vec sums[STENCIL_POINTS / LANES] = {0};
    for (size_t n = 0; n < count; n++) {
        UNROLLED
        for (int i = 0; i < STENCIL_POINTS; i += LANES) {
            const vec point[3] = {vec_load(points[0] + i), vec_load(points[1] + i), vec_load(points[2] + i)};
            sums[i / LANES] +=
                (potential_of(&groups[n], point, traceless, extent) + STENCIL_POTENTIAL_BOUND) -
                STENCIL_POTENTIAL_BOUND;
        }
    }
    for (int i = 0; i < STENCIL_POINTS; i += LANES) vec_store(result + i, sums[i / LANES]);
}

const struct stencils stencil_kernels = {relax,        residual,      prolong,  gradient,
                                         flux_product, weighted_sums, potential};
