/* The primitives at the Gauss-Legendre points of every face, one variable at a time.
 *
 * Each formula is split into the parts that a mirror keeps and flips, so that mirror images round alike. */
#include "physics/core/tile.h"
#include "physics/equilibrium/equilibrium.h"
#include "physics/limiters/bounds.h"
#include "physics/schemes/fv4/fv4.h"

/* A Gauss point lies 1 / (2 sqrt 3) of a cell from the centre, and a centred difference spans two cells. */
static const double TILT_PER_DIFFERENCE = 0.14433756729740644113;

/* The share of a positive primitive that a point must keep. */
static const double LEAST_SHARE = 0.1;

/* One variable of a plane, in locals that the stores cannot alias. Faces go by 2 * axis + upper. */
struct profiles {
    const double *averages;
    ptrdiff_t next[3], next_point;
    double *face_averages[6], *centres, *tilts_along_z;
    double *faces[6]; /* the first point of each */
};

/* The average on the upper face is (w[-2] - 6 w[-1] + 20 w[0] + 10 w[1] - w[2]) / 24, and that on the lower
 * its mirror image. Their mean exceeds w[0] by twice what w[0] exceeds the centre by. */
struct interpolant {
    vec lower, upper, excess;
};

INLINE struct interpolant interpolate(const double *cell, ptrdiff_t next) {
    vec middle = vec_load(cell), below = vec_load(cell - next), above = vec_load(cell + next);
    vec excess = ((below + above) - 2 * middle) * (1.0 / 12), even = middle + excess;
    vec odd =
        (above - below) * (1.0 / 3) - (vec_load(cell + 2 * next) - vec_load(cell - 2 * next)) * (1.0 / 24);
    return (struct interpolant){even - odd, even + odd, excess};
}

/* The change from the middle of a face to a Gauss point, along the axis on which values are `next` apart. */
INLINE vec tilt_of(const double *value, ptrdiff_t next) {
    return TILT_PER_DIFFERENCE * (vec_load(value + next) - vec_load(value - next));
}

INLINE void find_face_averages(int dimensions, const struct profiles *profiles, struct span span) {
    FOR_EACH_VECTOR (each, span) {
        const ptrdiff_t i = opaque(each);
        const double *cell = profiles->averages + i;
        vec excess[3];
        UNROLLED
        for (int axis = 0; axis < dimensions; axis++) {
            struct interpolant along = interpolate(cell, profiles->next[axis]);
            double *const *faces = &profiles->face_averages[axis + axis];
            vec_store(faces[0] + i, along.lower);
            vec_store(faces[1] + i, along.upper);
            excess[axis] = along.excess;
        }
        vec_store(profiles->centres + i, vec_load(cell) - 0.5 * vec_sum_axes(excess, dimensions));
    }
}

/* A cell has up to 24 points, each in its own array: too many for the processor to fetch ahead unasked. */
INLINE void store_point(double *point, vec value) {
    __builtin_prefetch(point + PLANE_ALIGNMENT, 1);
    vec_store(point, value);
}

/* Stores the points of a face, and widens the range to cover them. */
INLINE struct range store_face(int dimensions, const struct profiles *profiles, int face, ptrdiff_t i,
                               vec tilt_along_z, struct range range) {
    const int axis = face / 2;
    const double *face_average = profiles->face_averages[face] + i;
    const vec mean = vec_load(face_average);
    double *point = profiles->faces[face] + i;
    if (dimensions == 1) {
        vec_store(point, mean);
        return range_widen(range, mean, mean);
    }

    const vec first = tilt_of(face_average, profiles->next[axis == 0]);
    const vec second = axis == 2 ? tilt_of(face_average, profiles->next[1]) : tilt_along_z;
    vec spread = vec_of(0);
    UNROLLED
    for (int pair = 0; pair < dimensions - 1; pair++, point += 2 * profiles->next_point) {
        vec tilt = dimensions == 2 ? first : pair == 0 ? first + second : first - second;
        store_point(point, mean - tilt);
        store_point(point + profiles->next_point, mean + tilt);
        spread = pair == 0 ? vec_abs(tilt) : vec_max(spread, vec_abs(tilt));
    }
    return range_widen(range, mean - spread, mean + spread);
}

/* Stores the unlimited points. Their range includes the centre, which stands for the interior of the cell. */
INLINE struct range store_profile(int dimensions, const struct profiles *profiles, ptrdiff_t i) {
    struct range range = {vec_load(profiles->centres + i), vec_load(profiles->centres + i)};
    UNROLLED
    for (int axis = 0; axis < dimensions; axis++) {
        /* The tilt of the face averages is the face average of the tilts, so other planes' need not be kept.
         */
        struct interpolant along_z = {0};
        if (dimensions == 3 && axis < 2)
            along_z = interpolate(profiles->tilts_along_z + i, profiles->next[axis]);
        range = store_face(dimensions, profiles, 2 * axis, i, along_z.lower, range);
        range = store_face(dimensions, profiles, 2 * axis + 1, i, along_z.upper, range);
    }
    return range;
}

/* Scales the points towards the average until their range lies within `allowed`, where it does not. */
INLINE void scale_profile(int dimensions, const struct profiles *profiles, ptrdiff_t i, struct range range,
                          struct range allowed) {
    const vec average = vec_load(profiles->averages + i), one = vec_of(1);
    const mask too_low = vec_less(range.least, allowed.least), too_high = vec_less(allowed.most, range.most);
    const vec scale = vec_min(vec_select(too_low, (average - allowed.least) / (average - range.least), one),
                              vec_select(too_high, (allowed.most - average) / (range.most - average), one));
    for (int face = 0; face < 2 * dimensions; face++)
        for (int n = 0; n < fv4_points_per_face(dimensions); n++) {
            double *point = profiles->faces[face] + n * profiles->next_point + i;
            vec value = vec_load(point);
            vec_store(point, vec_select(too_low | too_high, average + scale * (value - average), value));
        }
}

struct limits {
    bool bounded, smooth_extrema, positive;
};

INLINE void find_points(int dimensions, const struct profiles *profiles, struct span span,
                        struct limits limits) {
    FOR_EACH_VECTOR (each, span) {
        const ptrdiff_t i = opaque(each);
        const double *cell = profiles->averages + i;
        struct range range = store_profile(dimensions, profiles, i), allowed = range;
        if (limits.bounded)
            allowed = bounds_allow(dimensions, cell, profiles->next, range, limits.smooth_extrema);
        if (limits.positive) allowed.least = vec_max(allowed.least, LEAST_SHARE * vec_load(cell));
        if (mask_any(range_exceeds(range, allowed))) scale_profile(dimensions, profiles, i, range, allowed);
    }
}

INLINE void reconstruct(int dimensions, const struct physics *physics, const struct reconstruction *task) {
    const struct equations *equations = &physics->equations;
    const struct span span = plane_cells(physics, task->margin),
                      wider = plane_cells(physics, task->margin + 1),
                      widest = plane_cells(physics, task->margin + 2);
    struct profiles profiles = {.next = {1, physics->neighbour[1], physics->neighbour[2]},
                                .next_point = equations->count * task->points.lower[0].stride,
                                .centres = strip_variable(task->scratch, 0),
                                .tilts_along_z = strip_variable(task->scratch, 1)};
    for (int v = 0; v < equations->count; v++) {
        profiles.averages = equilibrium_varying(physics, task->k, v);
        const bool whole = profiles.averages == strip_variable(plane_of_tile(physics, task->k), v);
        UNROLLED
        for (int face = 0; face < 2 * dimensions; face++) {
            profiles.face_averages[face] = strip_variable(task->scratch, 2 + face);
            profiles.faces[face] = strip_variable(face_states_of(&task->points, face), v);
        }
        if (dimensions == 3)
            FOR_EACH_VECTOR (i, widest)
                vec_store(profiles.tilts_along_z + i, tilt_of(profiles.averages + i, profiles.next[2]));
        find_face_averages(dimensions, &profiles, wider);
        find_points(
            dimensions, &profiles, span,
            (struct limits){.bounded = task->bounded || equations->always_limited[v],
                            .smooth_extrema = physics->smooth_extrema && !equations->always_limited[v],
                            .positive = equations->positive[v] && whole});
    }
}

void points_reconstruct(const struct physics *physics, const struct reconstruction *task) {
    WITH_DIMENSIONS(physics->equations.dimensions, reconstruct, physics, task);
}
