#include "amr/step/task.h"

#include "amr/support/memory.h"

#include <stdlib.h>
#include <string.h>

static struct box fallback_box(const struct grid *grid) {
    return box_grow(box_of_shape(grid), grid->dimensions, 1);
}

static void prepare_fallback(struct stage *stage, int64_t local, struct block_step *step) {
    const struct mesh *mesh = stage->mesh;
    if (!troubled_cells_paint(&stage->attempt->troubled.all, mesh, stage->level, local, stage->troubled_tile))
        return;
    struct box box = fallback_box(&mesh->tree.grid);
    double **saved = &stage->attempt->outcomes[local].start_tile;
    if (!*saved) *saved = memory_doubles(box_cells(box) * (size_t)mesh->variables);
    struct view start = view_dense(*saved, box);
    if (stage->number == 0) view_copy(&start, &stage->callbacks->tile, box, mesh->variables);
    step->troubled = stage->troubled_tile;
    step->start_tile = (struct view){view_at(&start, 0, 0, 0), {0}, start.row, start.plane, start.variable};
}

static struct flux_registers *flux_registers_for(const struct stage *stage, int64_t local, int face) {
    for (int side = 0; side < 2; side++)
        if (flux_registers_want(stage->attempt->registers[side], stage->level, local, face))
            return stage->attempt->registers[side];
    return NULL;
}

static bool wants_flux(const struct stage *stage, int64_t local, int face) {
    return flux_registers_for(stage, local, face) ||
           order_registers_want(stage->attempt->order_registers, local, face);
}

static void record_flux(const struct stage *stage, int64_t local, int face, double *flux) {
    const double weight = stage->attempt->stepper->clocks[stage->level].dt *
                          stage->pass->tableau->weight[stage->callbacks->stages - 1][stage->number];
    struct flux_registers *registers = flux_registers_for(stage, local, face);
    if (registers)
        flux_registers_record(registers, stage->level, local, face, flux, weight, stage->number == 0);
    else
        order_registers_record(stage->attempt->order_registers, local, face, flux, weight,
                               stage->number == 0);
}

/* The new state, or with several stages this one's rate. */
static double *output_of(const struct stage *stage, int64_t local) {
    int slot = stage->callbacks->stages == 1 ? !stage->mesh->levels[stage->level].current
                                             : RUNGE_KUTTA_RATES + stage->number;
    return mesh_slot(stage->mesh, stage->level, local, slot);
}

static struct block_step bare_step(const struct stage *stage, int64_t local) {
    const struct stepper *stepper = stage->attempt->stepper;
    return (struct block_step){.place = {stage->level,
                                         stage->mesh->levels[stage->level].blocks[local].position,
                                         stage->instant.time},
                               .stage = stage->number,
                               .dt = stepper->clocks[stage->level].dt,
                               .level_speeds = &stepper->max_speeds[stage->level]};
}

static double *start_of(const struct stage *stage, int64_t local) {
    return task_is_split(stage->callbacks) ? mesh_slot(stage->mesh, stage->level, local, RUNGE_KUTTA_SPLIT)
                                           : mesh_state(stage->mesh, stage->level, local);
}

/* Those towards the coarser level or the finer, if they want the block's edges. */
static struct edge_registers *edge_registers_for(const struct stage *stage, int64_t local, int finer) {
    const struct flux_registers *registers = stage->attempt->registers[finer];
    return registers && edge_registers_want(registers->edges, stage->level, local) ? registers->edges : NULL;
}

static bool wants_edges(const struct stage *stage, int64_t local) {
    return edge_registers_for(stage, local, 0) || edge_registers_for(stage, local, 1);
}

/* A family's step yields no fluxes and no edges between its blocks. */
bool task_may_join_siblings(const struct stage *stage, int64_t local, int child) {
    for (int axis = 0; axis < stage->mesh->tree.grid.dimensions; axis++)
        if (wants_flux(stage, local, 2 * axis + !(child >> axis & 1))) return false;
    return !edge_registers_for(stage, local, 1);
}

static void record(const struct stage *stage, int64_t local, const struct block_step *step) {
    const struct clock *clock = &stage->attempt->stepper->clocks[stage->level];
    for (int face = 0; face < 6; face++)
        if (step->face_flux[face]) record_flux(stage, local, face, step->face_flux[face]);
    for (int finer = 0; finer < 2; finer++) {
        struct edge_registers *registers = edge_registers_for(stage, local, finer);
        if (registers)
            edge_registers_record(registers, stage->level, local, step->edges, clock->dt,
                                  finer ? 0 : (1 - clock->to) * stage->instant.coarse.dt, false);
    }
}

/* Forgets what an earlier attempt or stage has measured. */
static struct block_step begin_block(const struct stage *stage, int64_t local) {
    struct outcome *outcome = &stage->attempt->outcomes[local];
    if (stage->callbacks->notes_size > 0 && !outcome->notes)
        outcome->notes = memory_doubles(stage->callbacks->notes_size);
    outcome->repair = (struct repair){.floored = stage->number == 0 ? 0 : outcome->repair.floored};
    stage->mesh->levels[stage->level].blocks[local].max_speeds = max_speeds_none();

    struct block_step step = bare_step(stage, local);
    step.start = start_of(stage, local);
    step.result = output_of(stage, local);
    step.notes = outcome->notes;
    if (wants_edges(stage, local)) step.edges = stage->block.edges;
    for (int face = 0; face < 6; face++)
        if (wants_flux(stage, local, face)) step.face_flux[face] = stage->block.fluxes[face];
    return step;
}

static void advance_block(struct stage *stage, int64_t local) {
    const struct amr_callbacks *callbacks = stage->callbacks;
    struct block_step step = begin_block(stage, local);
    halo_gather(stage->pass->halo, local, callbacks->tile, callbacks->ghosts);
    if (stage->mesh->face_count) step.has_gaps = halo_gather_faces(stage->pass->halo, local);
    prepare_fallback(stage, local, &step);
    stage->attempt->outcomes[local].health = callbacks->advance(
        callbacks->context, &step, &stage->mesh->levels[stage->level].blocks[local].max_speeds);
    record(stage, local, &step);
}

static struct box flatten(struct box box, int axis) {
    box.low[axis] = 0;
    box.high[axis] = 1;
    return box;
}

static void copy_part(double *part, struct box box, double *whole, struct box around, int variables) {
    const struct view to = view_dense(part, box), from = view_dense(whole, around);
    view_copy(&to, &from, box, variables);
}

/* Gives a block its share of what its family's step produced. */
static void hand_out(struct stage *stage, struct box family, int64_t local) {
    const struct mesh *mesh = stage->mesh;
    const struct amr_callbacks *callbacks = stage->callbacks;
    const int dimensions = mesh->tree.grid.dimensions;
    const struct box block = mesh_cells(stage->mesh, stage->level, local);
    const struct block_step step = begin_block(stage, local);
    copy_part(step.result, block, stage->result, family, mesh->variables);
    if (mesh->face_count) {
        const struct faces_view own = mesh_faces(mesh, step.result, block),
                                all = mesh_faces(mesh, stage->result, family);
        faces_copy(&own, &all, block, block);
    }
    if (step.edges)
        copy_part(step.edges, box_nodes(block, dimensions), stage->family.edges,
                  box_nodes(family, dimensions), EDGE_VALUES);
    for (int face = 0; face < 6; face++)
        if (step.face_flux[face])
            copy_part(step.face_flux[face], flatten(block, face / 2), stage->family.fluxes[face],
                      flatten(family, face / 2), mesh->variables);
    if (callbacks->sibling_reads_tile) halo_gather(stage->pass->halo, local, callbacks->tile, 1);
    stage->attempt->outcomes[local].health = callbacks->finish_sibling(
        callbacks->context, &step, &mesh->levels[stage->level].blocks[local].max_speeds);
    record(stage, local, &step);
}

/* Gives its family's step a block's start, and asks for what the block must record. */
static void hand_in(const struct stage *stage, struct box family, int64_t local, struct block_step *step) {
    const struct mesh *mesh = stage->mesh;
    const struct box block = mesh_cells(mesh, stage->level, local);
    for (int face = 0; face < 6; face++)
        if (wants_flux(stage, local, face)) step->face_flux[face] = stage->family.fluxes[face];
    if (wants_edges(stage, local)) step->edges = stage->family.edges;
    if (!mesh->face_count) return;
    const struct faces_view own = mesh_faces(mesh, start_of(stage, local), block),
                            all = mesh_faces(mesh, stage->start, family);
    faces_copy(&all, &own, block, block);
}

/* Two siblings' copies of a face can differ by round-off, which the initial state's quadrature leaves. The
 * family has the upper one's. */
static bool shares_its_faces(const struct stage *stage, struct box family, int64_t local) {
    const struct mesh *mesh = stage->mesh;
    const struct box block = mesh_cells(mesh, stage->level, local);
    const struct faces_view own = mesh_faces(mesh, start_of(stage, local), block),
                            all = mesh_faces(mesh, stage->start, family);
    for (int axis = 0; axis < own.dimensions && axis < 3; axis++)
        if (!view_has_same_bits(&own.along[axis], &all.along[axis], box_face_layer(block, 2 * axis + 1, 1)))
            return false;
    return true;
}

/* Returns false, and has done nothing, if the siblings must advance apart. */
static bool advance_family(struct stage *stage, struct task task) {
    const struct amr_callbacks *callbacks = stage->callbacks;
    struct block_step step = bare_step(stage, task.local);
    const struct box family = box_of_family(&stage->mesh->tree.grid, step.place.position);
    const int64_t end = task.local + task.blocks;
    for (int64_t local = task.local; local < end; local++) hand_in(stage, family, local, &step);
    for (int64_t local = task.local; stage->mesh->face_count && local < end; local++)
        if (!shares_its_faces(stage, family, local)) return false;

    struct view tile = callbacks->family_tile, start = view_dense(stage->start, family);
    memcpy(tile.anchor, family.low, sizeof tile.anchor);
    halo_gather_family(stage->pass->halo, task.local);
    if (stage->mesh->face_count) step.has_gaps = halo_gather_family_faces(stage->pass->halo, task.local);
    if (callbacks->stages == 1) view_copy(&start, &tile, family, stage->mesh->variables);
    step.start = stage->start;
    step.result = stage->result;
    callbacks->advance_family(callbacks->context, &step);
    for (int64_t local = task.local; local < end; local++) hand_out(stage, family, local);
    return true;
}

void task_run(struct stage *stage, struct task task) {
    if (task.blocks > 1 && advance_family(stage, task)) return;
    for (int64_t local = task.local; local < task.local + task.blocks; local++) advance_block(stage, local);
}

static struct surface allocate_surface(const struct mesh *mesh, struct box cells) {
    const int dimensions = mesh->tree.grid.dimensions;
    struct surface surface = {0};
    for (int face = 0; face < 2 * dimensions; face++)
        surface.fluxes[face] = memory_doubles(box_cells(flatten(cells, face / 2)) * (size_t)mesh->variables);
    if (mesh->face_count)
        surface.edges = memory_doubles(EDGE_VALUES * box_cells(box_nodes(cells, dimensions)));
    return surface;
}

static void free_surface(struct surface *surface) {
    for (int face = 0; face < 6; face++) free(surface->fluxes[face]);
    free(surface->edges);
}

void task_allocate_scratch(struct stage *stage) {
    const struct grid *grid = &stage->mesh->tree.grid;
    stage->troubled_tile = memory_zeroed(box_cells(fallback_box(grid)), 1);
    stage->block = allocate_surface(stage->mesh, box_of_shape(grid));
    if (!stage->callbacks->advance_family) return;
    const size_t size = mesh_slot_size(stage->mesh) * (size_t)grid_children(grid);
    stage->family = allocate_surface(stage->mesh, box_of_family(grid, (int[3]){0}));
    stage->start = memory_doubles(size);
    stage->result = memory_doubles(size);
}

void task_free_scratch(struct stage *stage) {
    free(stage->troubled_tile);
    free_surface(&stage->block);
    free_surface(&stage->family);
    free(stage->start);
    free(stage->result);
}
