#include "amr/ghosts/boundary_cells.h"

#include <math.h>
#include <string.h>

static int wrap(const struct boundaries *boundaries, int axis, int cell) {
    int cells = grid_cells(boundaries->grid, boundaries->level, axis);
    return boundaries->grid->periodic[axis] && (cell < 0 || cell >= cells) ? (cell % cells + cells) % cells
                                                                           : cell;
}

enum boundary_kind boundary_kind_beside(const struct boundaries *boundaries, int face, const int cell[3]) {
    if (boundaries->callbacks->boundaries[face] != BOUNDARY_VARIES)
        return boundaries->callbacks->boundaries[face];
    double point[3];
    for (int axis = 0; axis < 3; axis++) {
        int passed = boundary_face_passed(boundaries, axis, cell[axis]);
        int nearest = passed < 0 ? wrap(boundaries, axis, cell[axis])
                                 : boundary_map_inwards(boundaries, passed, BOUNDARY_OUTFLOW, 0);
        double offset = axis == face / 2 ? face % 2 - 0.5 : 0;
        point[axis] = grid_position(boundaries->grid, boundaries->level, axis, nearest, offset);
    }
    return boundaries->callbacks->boundary_at(boundaries->callbacks->context, face, point, boundaries->time);
}

/* What the boundaries across an axis do to a state: a diode turns the velocity along it to one side, and then
 * a wall may flip some variables. */
struct turn {
    signed char side;
    uint32_t flips;
};

/* Maps a cell once along each axis whose boundary varies, or along each whose boundary does not. */
static bool map_once(const struct boundaries *boundaries, bool varying, int cell[3], struct turn turns[3]) {
    int before[3] = {cell[0], cell[1], cell[2]};
    for (int axis = 0; axis < 3; axis++) {
        int face = boundary_face_passed(boundaries, axis, before[axis]);
        if (face < 0 || (boundaries->callbacks->boundaries[face] == BOUNDARY_VARIES) != varying) continue;
        enum boundary_kind boundary_kind = boundary_kind_beside(boundaries, face, before);
        if (boundary_kind == BOUNDARY_INFLOW) continue;
        cell[axis] = boundary_map_inwards(boundaries, face, boundary_kind, before[axis]);
        if (boundary_kind == BOUNDARY_REFLECT) turns[axis].flips ^= boundaries->callbacks->wall_flips[face];
        if (boundary_kind == BOUNDARY_DIODE) turns[axis].side = face % 2 ? 1 : -1;
    }
    return memcmp(before, cell, sizeof before) != 0;
}

static bool is_outside(const struct boundaries *boundaries, const int cell[3]) {
    for (int axis = 0; axis < 3; axis++)
        if (boundary_face_passed(boundaries, axis, cell[axis]) >= 0) return true;
    return false;
}

/* Inflow cells wait here, so that the callback gets many at a time. */
struct queue {
    struct inflow inflow;
    double *targets[INFLOW_BATCH];
    struct turn turns[INFLOW_BATCH][3];
};

int boundary_enqueue(const struct boundaries *boundaries, const struct view *view, const int cell[3],
                     struct inflow *inflow) {
    int image[3], at = inflow->count++;
    for (int axis = 0; axis < 3; axis++) inflow->cells[at][axis] = wrap(boundaries, axis, cell[axis]);
    if (boundaries->callbacks->inflow_ignores_images) return at;
    for (int axis = 0; axis < 3; axis++) {
        image[axis] = cell[axis];
        for (int face; (face = boundary_face_passed(boundaries, axis, image[axis])) >= 0;)
            image[axis] = boundary_map_inwards(boundaries, face, BOUNDARY_REFLECT, image[axis]);
        image[axis] = floor_divide(image[axis], 1 << boundaries->finer);
    }
    for (int v = 0; v < boundaries->variables; v++)
        inflow->states[v][at] = view_at(view, image[0], image[1], image[2])[v * view->variable];
    return at;
}

void boundary_ask_for_inflow(const struct boundaries *boundaries, struct inflow *inflow) {
    inflow->level = boundaries->level;
    inflow->time = boundaries->time;
    boundaries->callbacks->inflow_states(boundaries->callbacks->context, inflow);
}

static void copy_state(const struct boundaries *boundaries, double *to, ptrdiff_t to_stride,
                       const double *from, ptrdiff_t from_stride, const struct turn turns[3]) {
    for (int v = 0; v < boundaries->variables; v++) {
        int axis = boundaries->callbacks->normal_to[v];
        const double value = axis >= 0 && turns[axis].side ? copysign(from[v * from_stride], turns[axis].side)
                                                           : from[v * from_stride];
        to[v * to_stride] = (turns[0].flips ^ turns[1].flips ^ turns[2].flips) >> v & 1 ? -value : value;
    }
}

static void empty_queue(const struct boundaries *boundaries, struct queue *queue, ptrdiff_t stride) {
    struct inflow *inflow = &queue->inflow;
    boundary_ask_for_inflow(boundaries, inflow);
    for (int at = 0; at < inflow->count; at++) {
        const int *cell = inflow->cells[at];
        struct view state = {&inflow->states[0][at], {cell[0], cell[1], cell[2]}, 0, 0, INFLOW_BATCH};
        if (boundaries->source_dt > 0)
            boundaries->callbacks->apply_sources(boundaries->callbacks->context, boundaries->level,
                                                 boundaries->time, boundaries->source_dt, &state,
                                                 box_of_cell(cell[0], cell[1], cell[2]));
        copy_state(boundaries, queue->targets[at], stride, state.data, INFLOW_BATCH, queue->turns[at]);
    }
    inflow->count = 0;
}

void boundary_fill_cells(const struct boundaries *boundaries, const struct view *view, struct box box) {
    struct queue queue;
    queue.inflow.count = 0;
    FOR_EACH_CELL(box, i, j, k) {
        if (!is_outside(boundaries, (int[3]){i, j, k})) continue;
        int cell[3] = {i, j, k};
        struct turn turns[3] = {{0}};
        /* Fixed boundaries go first, so that the image in a wall sees the varying boundaries that its
         * original sees. A mirror can throw a cell out of the far side of a very short axis, hence the
         * loop. */
        while (map_once(boundaries, false, cell, turns) || map_once(boundaries, true, cell, turns)) continue;
        if (!is_outside(boundaries, cell)) {
            copy_state(boundaries, view_at(view, i, j, k), view->variable,
                       view_at(view, cell[0], cell[1], cell[2]), view->variable, turns);
            continue;
        }
        int at = boundary_enqueue(boundaries, view, cell, &queue.inflow);
        queue.targets[at] = view_at(view, i, j, k);
        memcpy(queue.turns[at], turns, sizeof turns);
        if (queue.inflow.count == INFLOW_BATCH) empty_queue(boundaries, &queue, view->variable);
    }
    if (queue.inflow.count > 0) empty_queue(boundaries, &queue, view->variable);
}
