#include "src/simulation/criteria/smoothness.h"

#include "amr/support/memory.h"
#include "src/problem/formulas/cell_points.h"
#include "src/problem/formulas/field_set.h"

#include <stdlib.h>
#include <string.h>

/* Fourth differences over first ones. A sine wave has these with 7 and with 13 cells to its length, and a
 * captured shock has 1 to 3. Between the two, a block keeps its order. */
static const double ROUGH = 0.65, SMOOTH = 0.1;

/* The pressure is also judged alone, or a weak shock could hide in a steep wave of density. But in such a
 * wave it holds little but errors, so its first differences count as at least this share of the largest. */
static const double LEAST_SHARE = 0.2;

/* Relative differences below this are round-off. */
static const double UNIFORM = 1e-12;

/* Sources matter to uniform gas if they would change it by this share in the whole run. They are tried for a
 * share of the time so far. */
static const double NOTABLE_CHANGE = 0.01, TRIAL = 1e-4;

/* Looks must be rare, for a rough or uniform block to cost little more than under `muscl`. */
enum { STEPS_PER_LOOK = 16 };

/* What a stage of `fv4` costs in steps of `muscl`, by dimension. */
static const double STAGE_COST[3] = {1.5, 2.25, 3.5};

/* Ghost cells past an edge of the domain need not continue smooth flow smoothly. They count only where a
 * shock may come from them: at inflow, and at walls that are plain mirrors. */
static struct box cells_to_judge(const struct settings *settings, struct place place, int ghosts) {
    const struct grid *grid = &settings->grid;
    struct box box = box_grow(box_of_shape(grid), grid->dimensions, ghosts);
    for (int face = 0; face < 6; face++) {
        const struct settings_face *side = &settings->boundary[face];
        const int axis = face / 2, last = grid_blocks(grid, place.level, axis) - 1;
        const bool mirrors = side->may_reflect && !settings->physics.gravity && !settings->traits.magnetic;
        if (grid->periodic[axis] || place.position[axis] != face % 2 * last || side->may_be_inflow || mirrors)
            continue;
        (face % 2 ? box.high : box.low)[axis] = face % 2 * grid->block[axis];
    }
    return box;
}

/* A component that holds only errors must not be measured against those. */
static void share_ranges(const struct coupling *coupling, double *range) {
    const int count = coupling->problem->settings->traits.variable_count,
              *vector = coupling->callbacks.vector;
    const double *own = coupling->problem->criterion.range;
    for (int v = 0; v < count; v++) {
        range[v] = own[v];
        for (int other = 0; vector[v] && other < count; other++)
            if (vector[other] == vector[v] && own[other] > range[v]) range[v] = own[other];
    }
}

/* 2 if any cell asks for that, or else 4 if any does, or else 0. */
static int order_asked(const struct coupling *coupling, struct place place, bool is_high) {
    struct problem *problem = coupling->problem;
    const struct grid *grid = &problem->settings->grid;
    const struct box block = box_of_block(grid, place.position);
    const struct view tile = problem_tile(coupling->scheme->physics, block);
    const double *values =
        field_set_evaluate(coupling->order_formula, place, problem->schemes[is_high].order, &tile);
    int asked = 0;
    for (size_t i = 0; i < box_cells(block); i++) {
        if (values[i] == 2 || (values[i] == 4 && asked == 0)) asked = (int)values[i];
        if (values[i] == 0 || values[i] == 2 || values[i] == 4 || problem->failure.kind) continue;
        double point[3];
        char where[POINT_TEXT_SIZE];
        cell_points_centre(grid, place.level, block, i, point);
        settings_refuse(problem->settings, "scheme.order", &problem->failure,
                        "it is %g at %s, t = %g. Make the formula 2, 4, or 0 for the automatic choice.",
                        values[i], problem_point_text(problem, point, where), place.time);
    }
    return asked;
}

static struct roughness largest_of(const struct physics_roughness *found, int first, int end) {
    struct roughness largest = {0};
    for (int v = first; v < end; v++)
        largest =
            (struct roughness){fmax(largest.first, found[v].first), fmax(largest.fourth, found[v].fourth)};
    return largest;
}

/* For a uniform block, whose primitives are in the tile. At the start any sources may be about to stir it. */
static bool is_driven(const struct coupling *coupling, struct place place) {
    if (!coupling->sources || place.time == 0) return coupling->sources;
    const struct settings *settings = coupling->problem->settings;
    const struct box block = box_of_block(&settings->grid, place.position);
    const size_t cells = box_cells(block), size = cells * (size_t)settings->traits.variable_count;
    double *before = memory_doubles(2 * size);
    const struct view tile = problem_tile(coupling->scheme->physics, block),
                      after = view_dense(before + size, block);
    view_copy(&after, &tile, block, settings->traits.variable_count);
    physics_from_interpolated(coupling->problem->physics, after.data, cells, cells);
    memcpy(before, after.data, size * sizeof *before);
    const double dt = TRIAL * place.time, least = fmax(UNIFORM, NOTABLE_CHANGE * dt / settings->time.end);
    sources_apply(coupling->sources, place.level, place.time, dt, &after, block);
    bool changes = false;
    for (size_t i = 0; i < size; i++) changes |= fabs(after.data[i] - before[i]) > least * fabs(before[i]);
    free(before);
    return changes;
}

/* Passive scalars have a say only in uniform gas, so that a sharp dye does not cost the flow its order. */
static bool is_smooth(void *context, struct place place, bool is_high, bool has_ghosts,
                      struct roughness *roughness) {
    const struct coupling *coupling = context;
    const int asked = coupling->order_formula ? order_asked(coupling, place, is_high) : 0;
    if (asked == 2) return false;
    const struct box box =
        cells_to_judge(coupling->problem->settings, place, has_ghosts ? coupling->scheme->ghosts : 0);
    double range[PHYSICS_MAX_VARIABLES];
    struct physics_roughness found[PHYSICS_MAX_VARIABLES];
    share_ranges(coupling, range);
    physics_measure_roughness(coupling->scheme->physics, range, box.low, box.high, found);
    const int count = coupling->problem->settings->traits.variable_count,
              scalars = problem_first_scalar(coupling->problem);
    *roughness = largest_of(found, 0, count);
    if (asked == 4) return true;
    if (!(roughness->first > UNIFORM)) return is_driven(coupling, place);

    const struct roughness flow = largest_of(found, 0, scalars),
                           judged = flow.first > UNIFORM ? flow : *roughness;
    const struct physics_roughness *pressure = &found[coupling->problem->settings->traits.pressure];
    const double limit = is_high ? ROUGH : SMOOTH;
    return judged.fourth < limit * judged.first &&
           pressure->fourth < limit * fmax(pressure->first, LEAST_SHARE * judged.first);
}

void smoothness_attach(struct coupling *coupling) {
    struct problem *problem = coupling->problem;
    const struct settings *settings = problem->settings;
    if (settings->order.formula)
        coupling->order_formula = field_set_create(problem, &settings->order, 1, 0, &problem->failure);
    coupling->callbacks.is_smooth = is_smooth;
    coupling->callbacks.steps_per_look = settings->order.formula ? 1 : STEPS_PER_LOOK;
    coupling->callbacks.cost =
        (int)lround(STAGE_COST[settings->grid.dimensions - 1] * coupling->scheme->stages);
}
