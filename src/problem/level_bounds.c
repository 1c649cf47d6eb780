#include "src/problem/level_bounds.h"

#include "amr/support/memory.h"
#include "src/problem/formulas/cell_points.h"

#include <stdlib.h>

/* So that a level computed as, say, log(8) / log(2) is not rounded to the wrong side. */
static const double LEVEL_SLACK = 1e-9;

/* The highest level that any of the points demands or, for the upper bound, that all allow. */
static int bound_at(struct problem *problem, bool upper, const struct formula_points *points,
                    double *levels) {
    const struct settings *settings = problem->settings;
    formula_group_evaluate_rows(
        formula_as_group(upper ? settings->refine.at_most : settings->refine.at_least), points, levels,
        points->count);
    double level = levels[0];
    for (size_t i = 0; i < points->count; i++) {
        if (upper ? levels[i] < level : levels[i] > level) level = levels[i];
        if (!isnan(levels[i]) || problem->failure.kind) continue;
        const struct formula_rows at = points->position;
        char where[POINT_TEXT_SIZE];
        settings_refuse(
            settings, upper ? "refine.at_most" : "refine.at_least", &problem->failure,
            "it is NaN at %s, t = %g. Make it a level there.",
            problem_point_text(problem, (double[3]){at.at[i], at.at[at.stride + i], at.at[2 * at.stride + i]},
                               where),
            points->time);
    }
    level = level > settings->refine.max_level ? settings->refine.max_level : level > 0 ? level : 0;
    return (int)(upper ? level + LEVEL_SLACK : ceil(level - LEVEL_SLACK));
}

int level_bounds_least(struct problem *problem, const double point[3], double time) {
    return bound_at(problem, false, &(struct formula_points){1, time, .position = {point, 1}}, &(double){0});
}

int level_bounds_most(struct problem *problem, const double point[3], double time) {
    return bound_at(problem, true, &(struct formula_points){1, time, .position = {point, 1}}, &(double){0});
}

/* Over the same offset from the centre of each cell of a block. */
static int bound_in_block(struct problem *problem, bool upper, struct place place, const double offset[3]) {
    const struct grid *grid = &problem->settings->grid;
    const size_t cells = grid_block_cells(grid);
    double *positions = memory_doubles(4 * cells);
    cell_points_locate(grid, place.level, box_of_block(grid, place.position), offset, positions);
    const int level =
        bound_at(problem, upper, &(struct formula_points){cells, place.time, .position = {positions, cells}},
                 positions + 3 * cells);
    free(positions);
    return level;
}

/* The initial mesh also looks just inside the corners of each cell, where a point such as the origin
 * usually lies. */
int level_bounds_least_in_block(struct problem *problem, struct place place) {
    const struct settings *settings = problem->settings;
    int level = bound_in_block(problem, false, place, (double[3]){0});
    int corners =
        place.time == 0 && place.level < settings->refine.max_level ? grid_children(&settings->grid) : 0;
    for (int corner = 0; corner < corners && level <= place.level; corner++) {
        double offset[3];
        for (int axis = 0; axis < 3; axis++) offset[axis] = (corner >> axis & 1 ? 1 : -1) * (0.5 - 0x1p-26);
        int found = bound_in_block(problem, false, place, offset);
        if (found > level) level = found;
    }
    return level;
}

int level_bounds_most_in_block(struct problem *problem, struct place place) {
    return bound_in_block(problem, true, place, (double[3]){0});
}

bool level_bounds_have_least(struct problem *problem) {
    return !formula_is_constant(problem->settings->refine.at_least) ||
           level_bounds_least(problem, (double[3]){0}, 0) > 0;
}

bool level_bounds_have_most(struct problem *problem) {
    return !formula_is_constant(problem->settings->refine.at_most) ||
           level_bounds_most(problem, (double[3]){0}, 0) < problem->settings->refine.max_level;
}
