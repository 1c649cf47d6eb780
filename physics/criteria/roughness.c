/* How well a tile resolves its flow, from the undivided differences of the primitives along each axis. The
 * fourth is three times the first at a jump, and falls against it with the cube of the cells in a wave. */
#include "physics/core/tile.h"
#include "physics/criteria/criteria.h"

enum { REACH = 2 };

/* A variable that is measured against its range has this share of its value too, so that the round-off in a
 * uniform one stays small. */
static const double SHARE_OF_VALUE = 0.01;

/* The cells whose stencils lie within a box, and the offsets along the axes that are long enough for one. */
struct centres {
    int low[3], high[3], axes;
    ptrdiff_t next[3];
};

/* A cell's scale is `fixed`, and `share` times the magnitude of its value in `scales`. */
struct variable {
    const double *values, *scales;
    double fixed, share;
};

INLINE void differences_along(const double *cell, ptrdiff_t next, int lanes, vec *first, vec *fourth) {
    const vec centre = vec_load_part(cell, lanes), below = vec_load_part(cell - next, lanes),
              above = vec_load_part(cell + next, lanes);
    const vec near[2] = {below - centre, above - centre},
              far[2] = {vec_load_part(cell - 2 * next, lanes) - below,
                        vec_load_part(cell + 2 * next, lanes) - above};
    *fourth = vec_max(vec_abs((far[0] + far[1]) - 3 * (near[0] + near[1])), *fourth);
    *first = vec_max(
        vec_max(vec_max(vec_abs(near[0]), vec_abs(near[1])), vec_max(vec_abs(far[0]), vec_abs(far[1]))),
        *first);
}

INLINE void measure_vector(const struct centres *centres, struct variable variable, ptrdiff_t cell, int lanes,
                           vec *most_first, vec *most_fourth) {
    vec first = vec_of(0), fourth = vec_of(0);
    for (int axis = 0; axis < centres->axes; axis++)
        differences_along(variable.values + cell, centres->next[axis], lanes, &first, &fourth);

    /* No difference on no scale is NaN, which the maximum drops. */
    const vec weight =
        1 / (variable.fixed + variable.share * vec_abs(vec_load_part(variable.scales + cell, lanes)));
    *most_first = vec_max(weight * first, *most_first);
    *most_fourth = vec_max(weight * fourth, *most_fourth);
}

static struct physics_roughness measure_variable(const struct physics *physics, const struct centres *centres,
                                                 struct variable variable) {
    const int length = centres->high[0] - centres->low[0];
    vec first = vec_of(0), fourth = vec_of(0);
    for (int k = centres->low[2]; k < centres->high[2]; k++)
        for (int j = centres->low[1]; j < centres->high[1]; j++) {
            const ptrdiff_t row = k * physics->neighbour[2] + j * physics->neighbour[1] + centres->low[0];
            if (length < LANES) measure_vector(centres, variable, row, length, &first, &fourth);
            for (int i = 0; length >= LANES && i < length; i += LANES)
                measure_vector(centres, variable, row + (i + LANES < length ? i : length - LANES), LANES,
                               &first, &fourth);
        }
    return (struct physics_roughness){vec_largest(first, 0), vec_largest(fourth, 0)};
}

static struct centres find_centres(const struct physics *physics, const int low[3], const int high[3]) {
    struct centres centres = {0};
    for (int axis = 0; axis < 3; axis++) {
        const int reach = high[axis] - low[axis] > 2 * REACH ? REACH : 0;
        centres.low[axis] = low[axis] + reach;
        centres.high[axis] = high[axis] - reach;
        if (reach) centres.next[centres.axes++] = physics->neighbour[axis];
    }
    return centres;
}

/* Leaves primitives in the box, and any sound speeds in the tile's spare variable. */
static void prepare_tile(const struct physics *physics, const int low[3], const int high[3]) {
    const struct equations *equations = &physics->equations;
    const ptrdiff_t first = low[1] * physics->neighbour[1] + low[0],
                    count = (high[1] - 1) * physics->neighbour[1] + high[0] - first;
    for (int k = low[2]; k < high[2]; k++) {
        const struct strip cells = strip_shift(plane_of_tile(physics, k), first);
        equations->system->to_primitive(equations, cells, count, cells);
        if (equations->system->sound_speed)
            equations->system->sound_speed(equations, span_of(count), cells,
                                           strip_variable(cells, equations->count));
    }
}

void roughness_measure(const struct physics *physics, const double *range, const int low[3],
                       const int high[3], struct physics_roughness *found) {
    const struct equations *equations = &physics->equations;
    const struct centres centres = find_centres(physics, low, high);
    prepare_tile(physics, low, high);
    for (int v = 0; v < equations->count; v++) {
        found[v] = (struct physics_roughness){0};
        if (v > 0 && (v == equations->entropy || v == equations->cleaning)) continue;
        const double *values = strip_variable(physics->tile, v);
        struct variable variable = {values, values, range[v], SHARE_OF_VALUE};
        if (equations->jump_scale[v] == SCALE_BY_VALUE) variable = (struct variable){values, values, 0, 1};
        if (equations->jump_scale[v] == SCALE_BY_SOUND_SPEED)
            variable = (struct variable){values, strip_variable(physics->tile, equations->count), 0, 1};
        found[v] = measure_variable(physics, &centres, variable);
    }
}
