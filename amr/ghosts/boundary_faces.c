/* The ghost faces beyond the domain's boundaries. */
#include "amr/ghosts/boundary.h"
#include "amr/ghosts/boundary_cells.h"

/* One layer of ghost faces that are normal to an axis, at some depth beyond a face of the domain. */
static void fill_layer(const struct boundaries *boundaries, const struct view *view, struct box box, int axis,
                       int face, int depth) {
    const int across = face / 2, end = face % 2 ? grid_cells(boundaries->grid, boundaries->level, across) : 0;
    const int position = face % 2 ? end + depth + (axis == across) : -1 - depth;
    if (position < box.low[across] || position >= box.high[across]) return;
    box.low[across] = position;
    box.high[across] = position + 1;
    const ptrdiff_t next = view_next(view, across), inwards = face % 2 ? -next : next;
    const bool flips = boundaries->callbacks->wall_flips[face] >> (boundaries->face_means + axis) & 1;
    FOR_EACH_CELL(box, i, j, k) {
        int cell[3] = {i, j, k};
        const enum boundary_kind kind = boundary_kind_beside(boundaries, face, cell);
        cell[axis]--;
        if (axis != across && boundary_kind_beside(boundaries, face, cell) != kind) continue;
        double *ghost = view_at(view, i, j, k);
        if (kind == BOUNDARY_REFLECT) {
            const double image = ghost[(2 * depth + 1 + (axis == across)) * inwards];
            *ghost = flips ? -image : image;
        } else if (kind != BOUNDARY_INFLOW && axis != across) {
            *ghost = ghost[(depth + 1) * inwards];
        }
    }
}

void boundary_fill_faces(const struct mesh *mesh, const struct amr_callbacks *callbacks, int level,
                         double time, const struct faces_view *faces, struct box cells) {
    const struct boundaries boundaries = {&mesh->tree.grid, callbacks, .level = level, .time = time,
                                          .face_means = mesh->face_means};
    for (int across = 0; across < faces->dimensions && across < 3; across++)
        for (int depth = 0; !mesh->tree.grid.periodic[across] && depth < FACE_GHOSTS; depth++)
            for (int axis = 0; axis < faces->dimensions && axis < 3; axis++) {
                struct box inner = cells;
                inner.low[axis]++;
                for (int face = 2 * across; face < 2 * across + 2; face++)
                    fill_layer(&boundaries, &faces->along[axis], inner, axis, face, depth);
            }
}
