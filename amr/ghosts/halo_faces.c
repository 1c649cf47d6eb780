/* Gathers a face field. */
#include "amr/ghosts/boundary.h"
#include "amr/ghosts/halo_state.h"
#include "amr/interlevel/face_field/prolong_faces.h"
#include "amr/support/memory.h"

#include <math.h>
#include <stdlib.h>

struct faces_view halo_faces_of(const struct halo *halo, int level, const struct piece *piece) {
    const struct mesh *mesh = halo->mesh;
    struct view cells = piece->view;
    if (!cells.data)
        cells.data = mesh_slot(mesh, level, piece->block - mesh->levels[level].first,
                               level == halo->level ? halo->instant.slot : mesh->levels[level].current);
    return faces_after(&cells, mesh->variables, mesh->tree.grid.dimensions);
}

static struct faces_view own_faces(const struct halo *halo, int64_t local) {
    return mesh_faces(halo->mesh, mesh_state(halo->mesh, halo->level, local),
                      mesh_cells(halo->mesh, halo->level, local));
}

/* That of the block's own level, or for a new block that of the coarser one. */
static const struct ghost_region *first_region(const struct halo *halo, int64_t local) {
    return &halo->plan.sources.regions[halo->plan.readings[local].first_region];
}

/* Fills the faces between the cells of a box. Returns whether the pieces leave any of those cells out. They
 * come in rising order, so if two copies of a face differ, every reader ends with the upper block's. */
static bool gather(const struct halo *halo, const struct ghost_region *region, const struct faces_view *to,
                   struct box box) {
    const struct piece *first = &halo->plan.sources.pieces[region->first_piece],
                       *end = &halo->plan.sources.pieces[region->end_piece];
    size_t found = 0;
    for (const struct piece *piece = first; piece < end; piece++)
        found += box_cells(box_intersect(piece->box, box));
    const bool has_gaps = found < box_cells(box);
    for (int axis = 0; has_gaps && axis < to->dimensions && axis < 3; axis++) {
        const struct view view = to->along[axis];
        FOR_EACH_CELL(box, i, j, k) { *view_at(&view, i, j, k) = NAN; }
    }
    for (const struct piece *piece = first; piece < end; piece++) {
        const struct faces_view from = halo_faces_of(halo, region->source_level, piece);
        for (int axis = 0; axis < to->dimensions && axis < 3; axis++)
            view_copy(&to->along[axis], &from.along[axis], box_intersect(box_faces(piece->box, axis), box),
                      1);
    }
    if (has_gaps)
        boundary_fill_faces(halo->mesh, halo->callbacks, region->source_level, halo->instant.time, to, box);
    return has_gaps;
}

static bool fill_tile(const struct halo *halo, int64_t local, struct box cells, struct view tile) {
    const int dimensions = halo->mesh->tree.grid.dimensions;
    const struct faces_view faces = faces_in_tile(tile, cells, dimensions);
    return gather(halo, first_region(halo, local), &faces, box_grow(cells, dimensions, FACE_GHOSTS));
}

bool halo_gather_faces(const struct halo *halo, int64_t local) {
    return fill_tile(halo, local, mesh_cells(halo->mesh, halo->level, local), halo->callbacks->face_tile);
}

bool halo_gather_family_faces(const struct halo *halo, int64_t local) {
    const int *position = halo->mesh->levels[halo->level].blocks[local].position;
    return fill_tile(halo, local, box_of_family(&halo->mesh->tree.grid, position),
                     halo->callbacks->family_face_tile);
}

void halo_adopt_faces(const struct halo *halo, int64_t local, bool only_covered) {
    const struct ghost_region *region = first_region(halo, local);
    const struct faces_view own = own_faces(halo, local);
    for (size_t i = region->first_piece; i < region->end_piece; i++) {
        const struct piece *piece = &halo->plan.sources.pieces[i];
        if (piece->block == halo->mesh->levels[halo->level].first + local) continue;
        if (only_covered && tree_first_child(&halo->mesh->tree, halo->level, piece->block) < 0) continue;
        const struct faces_view from = halo_faces_of(halo, halo->level, piece);
        faces_copy(&own, &from, piece->box, mesh_cells(halo->mesh, halo->level, local));
    }
}

void halo_prolong_faces(const struct halo *halo, int64_t local) {
    const struct grid *grid = &halo->mesh->tree.grid;
    const struct box cells = mesh_cells(halo->mesh, halo->level, local),
                     around = box_grow(box_coarsen(cells), grid->dimensions, 1);
    double *memory = memory_doubles(3 * box_cells(around));
    const struct faces_view coarse = faces_in_tile(view_dense(memory, around), around, grid->dimensions),
                            own = own_faces(halo, local);
    gather(halo, first_region(halo, local), &coarse, around);
    prolong_faces(grid, halo->level, &coarse, &own, cells);
    free(memory);
}
