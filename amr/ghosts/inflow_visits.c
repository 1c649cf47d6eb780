/* Shows the inflow along the whole boundary to those who need to know of it in advance. */
#include "amr/ghosts/boundary.h"
#include "amr/ghosts/boundary_cells.h"

static void visit_batch(const struct boundaries *boundaries, struct inflow *inflow, inflow_visitor *visit,
                        void *context) {
    boundary_ask_for_inflow(boundaries, inflow);
    visit(context, inflow);
    inflow->count = 0;
}

static void visit_face(const struct boundaries *boundaries, double *state, struct box block, int face,
                       inflow_visitor *visit, void *context) {
    struct view view = view_dense(state, block);
    for (int used = 0; used < boundaries->grid->dimensions && used < 3; used++) {
        block.low[used] <<= boundaries->finer;
        block.high[used] <<= boundaries->finer;
    }
    const struct box ghosts = box_face_layer(block, face, 1);
    int axis = face / 2;
    if (boundary_face_passed(boundaries, axis, ghosts.low[axis]) != face) return;
    struct inflow inflow;
    inflow.count = 0;
    FOR_EACH_CELL(ghosts, i, j, k) {
        int cell[3] = {i, j, k};
        if (boundary_kind_beside(boundaries, face, cell) == BOUNDARY_INFLOW)
            boundary_enqueue(boundaries, &view, cell, &inflow);
        if (inflow.count == INFLOW_BATCH) visit_batch(boundaries, &inflow, visit, context);
    }
    if (inflow.count > 0) visit_batch(boundaries, &inflow, visit, context);
}

static void visit_level(const struct mesh *mesh, const struct boundaries *boundaries, int slot,
                        inflow_visitor *visit, void *context) {
    const int level = boundaries->level - boundaries->finer;
    const struct level *share = &mesh->levels[level];
    for (int face = 0; face < 2 * boundaries->grid->dimensions; face++)
        for (int64_t local = 0;
             boundaries->callbacks->boundaries[face] >= BOUNDARY_INFLOW && local < share->count; local++)
            visit_face(boundaries, mesh_slot(mesh, level, local, slot),
                       box_of_block(boundaries->grid, share->blocks[local].position), face, visit, context);
}

void boundary_visit_inflow(const struct mesh *mesh, const struct amr_callbacks *callbacks, int level,
                           int slot, double time, inflow_visitor *visit, void *context) {
    visit_level(mesh, &(struct boundaries){&mesh->tree.grid, callbacks, mesh->variables, level, .time = time},
                slot, visit, context);
}

void boundary_visit_fine_inflow(const struct mesh *mesh, const struct amr_callbacks *callbacks, double time,
                                inflow_visitor *visit, void *context) {
    const int level = callbacks->inflow_level;
    if (level > 0)
        visit_level(
            mesh,
            &(struct boundaries){&mesh->tree.grid, callbacks, mesh->variables, level, time, .finer = level},
            mesh->levels[0].current, visit, context);
}

void boundary_visit_step_inflow(const struct mesh *mesh, const struct amr_callbacks *callbacks, double start,
                                double end, inflow_visitor *visit, void *context) {
    const double times[] = {start, 0.5 * (start + end), end};
    for (int n = 0; n < 3; n++) {
        for (int level = 0; level < tree_levels(&mesh->tree); level++)
            boundary_visit_inflow(mesh, callbacks, level, mesh->levels[level].current, times[n], visit,
                                  context);
        boundary_visit_fine_inflow(mesh, callbacks, times[n], visit, context);
    }
}
