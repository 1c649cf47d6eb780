/* Fills ghost cells a slab at a time where it can, with the same result as boundary_cells.h. */
#include "amr/ghosts/boundary.h"

#include "amr/ghosts/boundary_cells.h"
#include "amr/support/memory.h"

#include <math.h>
#include <stdlib.h>

/* Fills a slab of ghost cells past one face, by a kind of boundary that copies the cells inside. */
static void copy_slab(const struct boundaries *boundaries, const struct view *view, struct box slab, int face,
                      enum boundary_kind kind) {
    const int axis = face / 2, length = slab.high[0] - slab.low[0];
    ptrdiff_t to_next[3] = {1, view->row, view->plane}, from_next[3] = {1, view->row, view->plane};
    from_next[axis] *= kind == BOUNDARY_REFLECT ? -1 : 0;
    double *first = view_first(view, slab);
    const ptrdiff_t to_source =
        (boundary_map_inwards(boundaries, face, kind, slab.low[axis]) - slab.low[axis]) * to_next[axis];
    for (int v = 0; v < boundaries->variables; v++, first += view->variable) {
        const bool turns = kind == BOUNDARY_DIODE && boundaries->callbacks->normal_to[v] == axis;
        const double sign = kind == BOUNDARY_REFLECT && boundaries->callbacks->wall_flips[face] >> v & 1 ? -1
                                                                                                         : 1,
                     outwards = face % 2 ? 1 : -1;
        for (int k = 0; k < slab.high[2] - slab.low[2]; k++)
            for (int j = 0; j < slab.high[1] - slab.low[1]; j++) {
                double *restrict to = first + j * to_next[1] + k * to_next[2];
                const double *from = first + to_source + j * from_next[1] + k * from_next[2];
                for (int i = 0; i < length; i++) to[i] = sign * from[i * from_next[0]];
                for (int i = 0; turns && i < length; i++) to[i] = copysign(to[i], outwards);
            }
    }
}

/* A slab of ghost cells past one face, as columns across it. Each has one kind of boundary. */
struct columns {
    const struct boundaries *boundaries;
    const struct view *view;
    struct box slab, feet; /* the first cell of each column */
    int face;
    uint8_t *kinds;
};

static struct box column_at(const struct columns *columns, int i, int j, int k) {
    struct box column = box_of_cell(i, j, k);
    column.high[columns->face / 2] = columns->slab.high[columns->face / 2];
    return column;
}

/* Neighbours of one kind are copied together. */
static void copy_columns(const struct columns *columns) {
    const int along = columns->face < 2;
    const uint8_t *kind = columns->kinds;
    struct box run = {0};
    FOR_EACH_CELL(columns->feet, i, j, k) {
        const struct box column = column_at(columns, i, j, k);
        run = box_cells(run) ? box_around(run, column) : column;
        if (run.high[along] == columns->slab.high[along] || kind[1] != kind[0]) {
            if (*kind != BOUNDARY_INFLOW)
                copy_slab(columns->boundaries, columns->view, run, columns->face, *kind);
            run = (struct box){0};
        }
        kind++;
    }
}

static void deliver(const struct columns *columns, struct inflow *inflow, double *const *targets) {
    boundary_ask_for_inflow(columns->boundaries, inflow);
    for (int at = 0; at < inflow->count; at++)
        for (int v = 0; v < columns->boundaries->variables; v++)
            targets[at][v * columns->view->variable] = inflow->states[v][at];
    inflow->count = 0;
}

static void let_in(const struct columns *columns) {
    struct inflow inflow;
    double *targets[INFLOW_BATCH];
    const uint8_t *kind = columns->kinds;
    inflow.count = 0;
    FOR_EACH_CELL(columns->feet, i, j, k) {
        if (*kind++ != BOUNDARY_INFLOW) continue;
        for (int cell[3] = {i, j, k}, axis = columns->face / 2; cell[axis] < columns->slab.high[axis];
             cell[axis]++) {
            targets[boundary_enqueue(columns->boundaries, columns->view, cell, &inflow)] =
                view_at(columns->view, cell[0], cell[1], cell[2]);
            if (inflow.count == INFLOW_BATCH) deliver(columns, &inflow, targets);
        }
    }
    if (inflow.count > 0) deliver(columns, &inflow, targets);
}

/* For an inflow, or a boundary that varies. The sources act on the whole slab at once, so the columns that
 * are copies, and have felt them already, are copied again. */
static void fill_columns(const struct boundaries *boundaries, const struct view *view, struct box slab,
                         int face) {
    struct columns columns = {boundaries, view, slab, slab, .face = face};
    columns.feet.high[face / 2] = slab.low[face / 2] + 1;
    uint8_t *kind = columns.kinds = memory_zeroed(box_cells(columns.feet) + 1, 1);
    bool any_inflow = false, any_copy = false;
    FOR_EACH_CELL(columns.feet, i, j, k) {
        *kind = (uint8_t)boundary_kind_beside(boundaries, face, (int[3]){i, j, k});
        *(*kind++ == BOUNDARY_INFLOW ? &any_inflow : &any_copy) = true;
    }
    if (any_copy) copy_columns(&columns);
    if (any_inflow) let_in(&columns);
    if (any_inflow && boundaries->source_dt > 0) {
        boundaries->callbacks->apply_sources(boundaries->callbacks->context, boundaries->level,
                                             boundaries->time, boundaries->source_dt, view, slab);
        if (any_copy) copy_columns(&columns);
    }
    free(columns.kinds);
}

static void fill_past_inflows(const struct boundaries *boundaries, const struct view *view, struct box box,
                              struct box inside) {
    for (int number = 0, face = 0; number < 27; number++) {
        struct box part = box;
        const int beyond = box_cut_part(&part, inside, number, &face);
        if (box_cells(part) == 0) continue;
        if (beyond == 1) fill_columns(boundaries, view, part, face);
        if (beyond > 1) boundary_fill_cells(boundaries, view, part);
    }
}

/* Slabs as deep as the domain go outwards on both sides in turn, so that on a very short axis a mirror finds
 * the far side's ghosts ready; each axis then includes the ghosts of those before it. */
static void fill_layers(const struct boundaries *boundaries, const struct view *view, struct box box,
                        struct box filled) {
    for (int axis = 0; axis < 3; axis++)
        while (filled.low[axis] > box.low[axis] || filled.high[axis] < box.high[axis])
            for (int upper = 0, depth = grid_cells(boundaries->grid, boundaries->level, axis); upper < 2;
                 upper++) {
                struct box slab = filled;
                (upper ? slab.low : slab.high)[axis] = (upper ? filled.high : filled.low)[axis];
                (upper ? slab.high : slab.low)[axis] += upper ? depth : -depth;
                slab = box_intersect(slab, box);
                if (box_cells(slab) == 0) continue;
                copy_slab(boundaries, view, slab, 2 * axis + upper,
                          boundaries->callbacks->boundaries[2 * axis + upper]);
                filled = box_around(filled, slab);
            }
}

/* The copying boundaries come last, so that the image in a wall shows the inflow that its original sees. */
void boundary_fill(const struct mesh *mesh, const struct amr_callbacks *callbacks, int level, double time,
                   double source_dt, const struct view *view, struct box box) {
    struct boundaries boundaries = {&mesh->tree.grid,      callbacks, mesh->variables, level, time,
                                    .source_dt = source_dt};
    struct box inside = box, opened = box; /* without the ghosts, and without only the copies */
    bool any_open = false, too_short = false;
    for (int face = 0; face < 6; face++) {
        const int axis = face / 2, cells = grid_cells(boundaries.grid, level, axis),
                  end = face % 2 ? cells : 0;
        if (boundary_face_passed(&boundaries, axis, face % 2 ? box.high[axis] - 1 : box.low[axis]) != face)
            continue;
        (face % 2 ? inside.high : inside.low)[axis] = end;
        if (callbacks->boundaries[face] < BOUNDARY_INFLOW) (face % 2 ? opened.high : opened.low)[axis] = end;
        any_open |= callbacks->boundaries[face] >= BOUNDARY_INFLOW;
        too_short |= abs((face % 2 ? box.high : box.low)[axis] - end) > cells;
    }
    if (any_open && too_short) {
        boundary_fill_cells(&boundaries, view, box);
        return;
    }
    if (any_open) fill_past_inflows(&boundaries, view, opened, inside);
    fill_layers(&boundaries, view, box, opened);
}
