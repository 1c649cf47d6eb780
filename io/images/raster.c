#include "io/images/raster.h"

#include "amr/support/memory.h"

#include <math.h>
#include <stdlib.h>

/* Every member starts at 0 and is combined by taking the maximum. */
struct raster_pixel {
    int16_t high, mirrored_low, kind, on_outline;
};

/* Fractions from -1 to 2 are stored as whole shades from 0 to MAX_SHADE. */
enum { SHADES_PER_SCALE = 10000, MAX_SHADE = 3 * SHADES_PER_SCALE };

struct cell {
    int level;
    int index[2]; /* across and up, on its level */
    double value;
    bool is_exact;
};

typedef void cell_visitor(const struct viewport *view, const struct cell *cell, void *result);

/* The layer of cells that the slice cuts. */
static int slice_layer(const struct viewport *view, int level) {
    const struct grid *grid = &view->mesh->tree.grid;
    if (view->depth >= grid->dimensions || !view->options->fixed_slice)
        return grid_cells(grid, level, view->depth) / 2;
    return grid_cell_at(grid, level, view->depth, view->slice);
}

static void visit_block(const struct viewport *view, const struct block *block, const double *values,
                        struct cell cell, cell_visitor *visit, void *result) {
    const struct grid *grid = &view->mesh->tree.grid;
    const int *size = grid->block;
    size_t stride[3] = {1, (size_t)size[0], (size_t)size[0] * (size_t)size[1]};
    const double *plane = values + slice_layer(view, cell.level) % size[view->depth] * stride[view->depth];
    for (int row = 0; row < size[view->up]; row++)
        for (int column = 0; column < size[view->across]; column++) {
            cell.index[0] = block->position[view->across] * size[view->across] + column;
            cell.index[1] = block->position[view->up] * size[view->up] + row;
            cell.value = plane[row * stride[view->up] + column * stride[view->across]];
            visit(view, &cell, result);
        }
}

/* Visits this rank's leaf cells that are in view. */
static void visit_cells(const struct viewport *view, cell_visitor *visit, void *result) {
    const struct mesh *mesh = view->mesh;
    const struct image_field *field = view->field;
    for (int level = 0; level < tree_levels(&mesh->tree); level++) {
        int layer_of_blocks = slice_layer(view, level) / mesh->tree.grid.block[view->depth];
        for (int64_t local = 0; local < mesh->levels[level].count; local++) {
            const struct block *block = &mesh->levels[level].blocks[local];
            if (block->covered || block->position[view->depth] != layer_of_blocks) continue;
            visit_block(view, block, field->values(field->context, level, local),
                        (struct cell){.level = level}, visit, result);
            if (mesh->tree.grid.dimensions > 1 || !field->exact) continue;
            visit_block(view, block, field->exact(field->context, level, local),
                        (struct cell){.level = level, .is_exact = true}, visit, result);
        }
    }
}

static enum sample_kind classify(const struct viewport *view, double value) {
    if (!isfinite(value)) return SAMPLE_NOT_FINITE;
    return view->options->log_scale && value <= 0 ? SAMPLE_NOT_POSITIVE : SAMPLE_VALUE;
}

static void widen_extremes(const struct viewport *view, const struct cell *cell, void *result) {
    double *largest = result;
    if (classify(view, cell->value) != SAMPLE_VALUE) return;
    largest[0] = fmax(largest[0], -cell->value);
    largest[1] = fmax(largest[1], cell->value);
}

struct scale raster_choose_scale(const struct viewport *view) {
    const struct image_options *options = view->options;
    if (options->fixed_range) return scale_fit(options->range[0], options->range[1], options->log_scale, 0);
    double largest[2] = {-INFINITY, -INFINITY}; /* of the negated values, and of the values */
    visit_cells(view, widen_extremes, largest);
    MPI_Allreduce(MPI_IN_PLACE, largest, 2, MPI_DOUBLE, MPI_MAX, view->mesh->comm);
    double margin = view->mesh->tree.grid.dimensions == 1 ? 0.05 : 0;
    return scale_fit(-largest[0], largest[1], options->log_scale, margin);
}

struct span {
    int first, end;
};

static struct span centre_span(int64_t cell, int64_t cells, int64_t pixels) {
    int pixel = (int)((2 * cell + 1) * pixels / (2 * cells));
    return (struct span){pixel, pixel + 1};
}

/* In whole numbers, so that the cells of all levels share out the pixels with no gap. */
static struct span covered_span(int64_t cell, int64_t cells, int64_t pixels) {
    struct span span = {(int)((2 * cell * pixels + cells - 1) / (2 * cells)),
                        (int)((2 * (cell + 1) * pixels + cells - 1) / (2 * cells))};
    return span.end > span.first ? span : centre_span(cell, cells, pixels);
}

static void raise_to(int16_t *member, int value) {
    if (value > *member) *member = (int16_t)value;
}

static void paint_cell(const struct viewport *view, const struct cell *cell, void *result) {
    struct raster *raster = result;
    const struct grid *grid = &view->mesh->tree.grid;
    int cells_across = grid_cells(grid, cell->level, view->across);
    struct span columns = covered_span(cell->index[0], cells_across, raster->width);
    struct span rows = covered_span(cell->index[1], grid_cells(grid, cell->level, view->up), raster->height);
    bool left_edge = cell->index[0] > 0 && cell->index[0] % grid->block[view->across] == 0;
    bool lower_edge = cell->index[1] > 0 && cell->index[1] % grid->block[view->up] == 0;
    for (int y = rows.first; left_edge && y < rows.end; y++)
        raster->pixels[y * raster->width + columns.first].on_outline = true;
    for (int x = columns.first; lower_edge && x < columns.end; x++)
        raster->pixels[rows.first * raster->width + x].on_outline = true;

    if (grid->dimensions == 1) {
        int row = cell->is_exact ? RASTER_EXACT_ROW : RASTER_COMPUTED_ROW;
        columns = centre_span(cell->index[0], cells_across, raster->width);
        rows = (struct span){row, row + 1};
    }
    enum sample_kind kind = classify(view, cell->value);
    double fraction = kind == SAMPLE_VALUE ? scale_fraction(raster->scale, cell->value) : 0;
    int shade = (int)lround((fmin(fmax(fraction, -1), 2) + 1) * SHADES_PER_SCALE);
    for (int y = rows.first; y < rows.end; y++)
        for (int x = columns.first; x < columns.end; x++) {
            struct raster_pixel *pixel = &raster->pixels[y * raster->width + x];
            raise_to(&pixel->high, shade);
            raise_to(&pixel->mirrored_low, MAX_SHADE - shade);
            raise_to(&pixel->kind, kind);
        }
}

struct raster raster_compose(const struct viewport *view, struct scale scale, int width, int height) {
    struct raster raster = {width, height, scale, memory_zeroed(width * height, sizeof *raster.pixels)};
    visit_cells(view, paint_cell, &raster);
    bool is_root = view->mesh->rank == 0;
    int members = width * height * (int)(sizeof *raster.pixels / sizeof(int16_t));
    MPI_Reduce(is_root ? MPI_IN_PLACE : raster.pixels, is_root ? raster.pixels : NULL, members, MPI_INT16_T,
               MPI_MAX, 0, view->mesh->comm);
    return raster;
}

struct sample raster_sample(const struct raster *raster, int x, int y) {
    struct raster_pixel pixel = raster->pixels[y * raster->width + x];
    return (struct sample){.kind = pixel.kind,
                           .low = (double)(MAX_SHADE - pixel.mirrored_low) / SHADES_PER_SCALE - 1,
                           .high = (double)pixel.high / SHADES_PER_SCALE - 1,
                           .on_outline = pixel.on_outline};
}
