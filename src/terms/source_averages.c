#include "src/terms/source_averages.h"

#include "amr/support/memory.h"
#include "src/problem/rows.h"

#include <stdlib.h>

/* A cell is rough if a positive primitive at its centre differs from its mean by this share. */
static const double ROUGH = 0.1;

static struct box with_ghost(const struct source_averages *averages, struct box block) {
    return box_grow(block, averages->problem->settings->grid.dimensions, 1);
}

struct source_averages *source_averages_create(const struct problem *problem, const struct scheme *scheme) {
    struct source_averages *averages = memory_zeroed(1, sizeof *averages);
    averages->problem = problem;
    averages->scheme = scheme;
    const struct box block = box_of_shape(&problem->settings->grid);
    const size_t wide = box_cells(with_ghost(averages, block)),
                 variables = (size_t)problem->settings->traits.variable_count;
    averages->states = memory_doubles((2 * wide + 3 * box_cells(block)) * variables);
    averages->pointwise = averages->states + wide * variables;
    averages->centres = averages->pointwise + wide * variables;
    averages->spare = averages->centres + box_cells(block) * variables;
    averages->averages = averages->spare + box_cells(block) * variables;
    averages->flags = memory_zeroed(wide + 2 * box_cells(block), 1);
    averages->irregular = averages->flags + wide + box_cells(block);
    return averages;
}

void source_averages_destroy(struct source_averages *averages) {
    if (!averages) return;
    free(averages->states);
    free(averages->flags);
    free(averages);
}

/* It rounds alike under a mirror or a swap of x and y. */
static void add_laplacian(const struct settings *settings, const struct view *wide, struct box block,
                          double weight, double *sums) {
    const ptrdiff_t y = settings->grid.dimensions > 1 ? wide->row : 0,
                    z = settings->grid.dimensions > 2 ? wide->plane : 0;
    for (int v = 0; v < settings->traits.variable_count; v++)
        FOR_EACH_ROW (row, block) {
            const double *restrict u = row_in(wide, row) + v * wide->variable;
            double *restrict sum = sums;
            for (int i = 0; i < row.count; i++) {
                const double twice = u[i] + u[i];
                sum[i] += weight * ((((u[i - 1] + u[i + 1]) - twice) + ((u[i - y] + u[i + y]) - twice)) +
                                    ((u[i - z] + u[i + z]) - twice));
            }
            sums += row.count;
        }
}

/* Overwrites both sets of states. */
static void flag_rough(const struct problem *problem, double *means, double *centres, size_t cells,
                       uint8_t *rough) {
    physics_to_primitive(problem->physics, means, cells, cells, means);
    physics_to_primitive(problem->physics, centres, cells, cells, centres);
    for (int v = 0; v < problem->settings->traits.variable_count; v++, means += cells, centres += cells)
        for (size_t i = 0; problem->settings->traits.variables[v].positive && i < cells; i++)
            rough[i] |= !(fabs(centres[i] - means[i]) < ROUGH * means[i]);
}

static void keep_pointwise(struct source_averages *averages, const struct view *pointwise, struct box block,
                           const uint8_t *rough) {
    const struct settings *settings = averages->problem->settings;
    const ptrdiff_t y = settings->grid.dimensions > 1 ? pointwise->row : 0,
                    z = settings->grid.dimensions > 2 ? pointwise->plane : 0;
    const size_t cells = box_cells(block);
    size_t index = 0;
    FOR_EACH_CELL(block, i, j, k) {
        const double *own = view_at(pointwise, i, j, k);
        const uint8_t *flag = averages->flags + (own - pointwise->data);
        averages->irregular[index] = *flag;
        if (rough[index] | *flag | flag[-1] | flag[1] | flag[-y] | flag[y] | flag[-z] | flag[z])
            for (int v = 0; v < settings->traits.variable_count; v++)
                averages->averages[(size_t)v * cells + index] = own[v * pointwise->variable];
        index++;
    }
}

void source_averages_find(struct source_averages *averages, const struct block_step *step,
                          source_box_rates *function, void *self) {
    const struct settings *settings = averages->problem->settings;
    const int variables = settings->traits.variable_count, level = step->place.level;
    const struct box block = box_of_block(&settings->grid, step->place.position),
                     wide = with_ghost(averages, block);
    const struct view tile = problem_tile(averages->scheme->physics, block),
                      states = view_dense(averages->states, wide),
                      pointwise = view_dense(averages->pointwise, wide),
                      means = view_dense(averages->spare, block);
    uint8_t *rough = averages->flags + box_cells(wide);
    view_copy(&states, &tile, wide, variables);
    function(self, &(struct source_box){level, step->place.time, step->dt, wide, states.data, pointwise.data,
                                        averages->flags});

    view_copy(&means, &tile, block, variables);
    memcpy(averages->centres, means.data, box_cells(block) * (size_t)variables * sizeof(double));
    add_laplacian(settings, &states, block, -1.0 / 24, averages->centres);
    function(self, &(struct source_box){level, step->place.time, 0, block, averages->centres,
                                        averages->averages, rough});
    add_laplacian(settings, &pointwise, block, 1.0 / 24, averages->averages);
    flag_rough(averages->problem, means.data, averages->centres, box_cells(block), rough);
    keep_pointwise(averages, &pointwise, block, rough);
}

bool source_averages_is_troubled(const struct source_averages *averages, const struct block_step *step,
                                 size_t index) {
    if (!step->troubled) return false;
    const struct box block = box_of_shape(&averages->problem->settings->grid);
    const struct view layout = view_dense(averages->states, with_ghost(averages, block));
    const int row = (int)index / block.high[0];
    return step
        ->troubled[view_at(&layout, (int)index % block.high[0], row % block.high[1], row / block.high[1]) -
                   layout.data];
}
