/* The check integrates from face to face, so that it holds across jumps of the density and kinks of the
 * potential. */
#include "src/problem/equilibrium/balance.h"

#include "amr/support/memory.h"
#include "src/problem/equilibrium/equilibrium.h"

#include <stdlib.h>
#include <string.h>

/* As shares of the forces in a cell: the residual that is refused, and the error at which a division of it
 * ends. */
static const double OUT_OF_BALANCE = 1e-3, ACCURACY = 3e-5, ROUND_OFF = 1e-12;
enum { MOST_DIVISIONS = 20 };

/* Through the centre of a cell. */
struct line {
    const struct settings *settings;
    int axis;
    double centre[3], tolerance;
};

struct station {
    double position, density, pressure, gravity, potential;
};

static struct station station_at(const struct line *line, double position) {
    const struct settings *settings = line->settings;
    double point[3], gas[2], gravity[3] = {0};
    memcpy(point, line->centre, sizeof point);
    point[line->axis] = position;
    formula_group_evaluate(settings->equilibrium, point, 0, gas, 1);
    if (settings->gravity) formula_group_evaluate(settings->gravity, point, 0, gravity, 1);
    return (struct station){position, gas[0], gas[1], gravity[line->axis],
                            settings->potential ? formula_evaluate(settings->potential, point, 0) : 0};
}

/* By the trapezoidal rule. */
static double weight_between(const struct station *a, const struct station *b) {
    return 0.5 * ((a->density * a->gravity + b->density * b->gravity) * (b->position - a->position) -
                  (a->density + b->density) * (b->potential - a->potential));
}

static double integrate_weight(const struct line *line, const struct station *a, const struct station *b,
                               int divisions) {
    const struct station middle = station_at(line, 0.5 * (a->position + b->position));
    const double halves = weight_between(a, &middle) + weight_between(&middle, b);
    if (!(fabs(halves - weight_between(a, b)) > line->tolerance) && divisions > 0) return halves;
    if (divisions == MOST_DIVISIONS) return halves;
    return integrate_weight(line, a, &middle, divisions + 1) +
           integrate_weight(line, &middle, b, divisions + 1);
}

/* Where a formula has no value on the way, nothing can be said. */
static void check_cell(struct problem *problem, const int cell[3], int axis) {
    const struct settings *settings = problem->settings;
    const struct grid *grid = &settings->grid;
    struct line line = {.settings = settings, .axis = axis};
    for (int other = 0; other < 3; other++)
        line.centre[other] = grid_position(grid, 0, other, cell[other], 0);
    const struct station lower = station_at(&line, grid_position(grid, 0, axis, cell[axis], -0.5)),
                         middle = station_at(&line, line.centre[axis]),
                         upper = station_at(&line, grid_position(grid, 0, axis, cell[axis], 0.5));
    const bool at_seam = grid->periodic[axis] && cell[axis] == grid->cells[axis] - 1;
    const double rise = (at_seam ? station_at(&line, grid->lower[axis]) : upper).pressure - lower.pressure,
                 width = upper.position - lower.position;
    const double forces =
        fabs(rise) + fabs(weight_between(&lower, &middle)) + fabs(weight_between(&middle, &upper));
    const double noise = ROUND_OFF * (middle.pressure + middle.density * fabs(middle.potential));
    line.tolerance = ACCURACY * forces + noise;
    const double weight = integrate_weight(&line, &lower, &upper, 0);
    if (!(fabs(rise - weight) > OUT_OF_BALANCE * forces + noise) || !isfinite(weight)) return;
    char where[POINT_TEXT_SIZE];
    settings_refuse(settings, settings->traits.pressure ? "equilibrium.pressure" : "equilibrium.density",
                    &problem->failure,
                    "the gas is out of balance at %s%s: dp/d%c is %.6g and density times gravity is %.6g, a "
                    "residual of %.3g. Make the two equal.",
                    problem_point_text(problem, line.centre, where),
                    at_seam ? ", beside a periodic boundary" : "", 'x' + axis, rise / width,
                    weight / width + 0.0, (rise - weight) / width);
}

void balance_check(struct problem *problem, const struct mesh *mesh) {
    const struct grid *grid = &mesh->tree.grid;
    for (int64_t local = 0; local < mesh->levels[0].count; local++) {
        const struct box box = mesh_cells(mesh, 0, local);
        FOR_EACH_CELL(box, i, j, k)
        for (int axis = 0; axis < grid->dimensions && !problem->failure.kind; axis++)
            check_cell(problem, (int[3]){i, j, k}, axis);
    }
}

double balance_least_pressure(struct problem *problem, const struct mesh *mesh, double time) {
    const size_t cells = grid_block_cells(&mesh->tree.grid);
    double *at_rest = memory_doubles(2 * cells + mesh_state_size(mesh)), *primitives = at_rest + 2 * cells,
           least = INFINITY;
    const double *pressure = primitives + (size_t)problem->settings->traits.pressure * cells;
    for (int level = 0; level < GRID_LEVELS; level++)
        for (int64_t local = 0; local < mesh->levels[level].count; local++) {
            if (mesh->levels[level].blocks[local].covered) continue;
            const struct box box = mesh_cells(mesh, level, local);
            const struct view view = view_dense(at_rest, box);
            equilibrium_primitives(problem->equilibrium, level, time, &view, box);
            problem_primitives(problem, mesh_state(mesh, level, local), primitives);
            for (size_t i = 0; i < cells; i++) least = fmin(least, pressure[i] / at_rest[cells + i]);
        }
    free(at_rest);
    return least;
}
