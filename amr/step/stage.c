#include "amr/step/stage.h"

#include "amr/step/task.h"
#include "amr/support/memory.h"

#include <stdlib.h>
#include <string.h>

/* A family's step takes no troubled cells. */
static bool leads_family(const struct stage *stage, int64_t local) {
    const struct tree *tree = &stage->mesh->tree;
    int64_t index = stage->mesh->levels[stage->level].first + local;
    if (!stage->callbacks->advance_family || stage->attempt->troubled.all.count > 0 ||
        mesh_whole_family(stage->mesh, stage->level, index) != index)
        return false;
    for (int child = 0; child < grid_children(&tree->grid); child++) {
        if (orders_is_high(stage->mesh, stage->level, local + child) != stage->pass->is_high) return false;
        if (!task_may_join_siblings(stage, local + child, child)) return false;
    }
    return true;
}

/* Stages carry a change much further than one step does, so every block that has or serves them is redone. */
static bool needs_advance(const struct stage *stage, int64_t local) {
    const struct troubled_cells *troubled = &stage->attempt->troubled;
    if (troubled->all.count == 0 || stage->callbacks->stages > 1 ||
        attempt_kind_of_block(stage->attempt, local))
        return true;
    return troubled_cells_paint(&troubled->newest, stage->mesh, stage->level, local, stage->troubled_tile);
}

static bool is_beside_high(const struct stage *stage, struct task task) {
    for (int64_t local = task.local; local < task.local + task.blocks; local++)
        if (attempt_kind_of_block(stage->attempt, local) == ORDER_BESIDE_HIGH) return true;
    return false;
}

static void list_tasks(struct stage *stage, int turns) {
    const int64_t count = stage->mesh->levels[stage->level].count;
    stage->tasks = memory_resize(NULL, (size_t)count, sizeof *stage->tasks);
    for (int64_t local = 0, dealt = 0; local < count; local++) {
        if (orders_is_high(stage->mesh, stage->level, local) != stage->pass->is_high) continue;
        struct task task = {local, leads_family(stage, local) ? grid_children(&stage->mesh->tree.grid) : 1,
                            .distance = halo_distance(stage->pass->halo, local)};
        local += task.blocks - 1;
        if (!needs_advance(stage, task.local)) continue;
        task.turn = is_beside_high(stage, task) ? STAGE_TURN_BESIDE_HIGH : (int)(dealt++ % turns);
        stage->tasks[stage->task_count++] = task;
    }
}

/* Blocks of high order take it too, for their neighbours' ghost cells. Their stages then overwrite it. */
static void take_first_half_of_sources(struct stage *stage) {
    const struct mesh *mesh = stage->mesh;
    const struct level_hooks *hooks = stage->callbacks->hooks;
    struct instant *instant = &stage->instant;
    int level = stage->level;
    instant->slot = RUNGE_KUTTA_SPLIT;
    instant->source_dt = 0.5 * stage->attempt->stepper->clocks[level].dt;
    for (int64_t local = 0; local < mesh->levels[level].count; local++) {
        if (stage->attempt->troubled.all.count > 0 && !orders_is_high(mesh, level, local)) continue;
        struct box box = mesh_cells(stage->mesh, stage->level, local);
        struct view view = view_dense(mesh_slot(mesh, level, local, RUNGE_KUTTA_SPLIT), box);
        memcpy(view.data, mesh_state(mesh, level, local), mesh_slot_size(mesh) * sizeof *view.data);
        stage->callbacks->apply_sources(stage->callbacks->context, level, instant->time, instant->source_dt,
                                        &view, box);
        if (hooks) hooks->kick(hooks->context, level, local, instant->source_dt, &view, box, box.low);
    }
}

struct stage *stage_begin(struct attempt *attempt, const struct pass *pass, int number, int turns) {
    const double clock = MPI_Wtime();
    struct stage *stage = memory_zeroed(1, sizeof *stage);
    *stage = (struct stage){
        .attempt = attempt,
        .pass = pass,
        .mesh = attempt->stepper->mesh,
        .callbacks = pass->callbacks,
        .level = attempt->level,
        .number = number,
        .instant = stepper_at_stage(attempt->stepper, attempt->level, number, pass->tableau->node[number])};
    if (task_is_split(stage->callbacks)) take_first_half_of_sources(stage);
    halo_start(pass->halo, stage->instant);
    task_allocate_scratch(stage);
    list_tasks(stage, turns);
    stepper_add_time(attempt->stepper, PHASE_ADVANCE, clock);
    return stage;
}

/* Blocks that read from nearer ranks advance while the messages from farther ones are in flight. */
void stage_take_turn(struct stage *stage, int turn) {
    struct stepper *stepper = stage->attempt->stepper;
    double clock = MPI_Wtime();
    for (enum distance distance = DISTANCE_OWN; distance < DISTANCE_COUNT; distance++) {
        halo_await(stage->pass->halo, distance);
        clock = stepper_add_time(stepper, PHASE_WAIT, clock);
        for (const struct task *task = stage->tasks; task < stage->tasks + stage->task_count; task++)
            if (task->distance == distance && task->turn == turn) task_run(stage, *task);
        clock = stepper_add_time(stepper, PHASE_ADVANCE, clock);
    }
}

void stage_end(struct stage *stage) {
    const double clock = MPI_Wtime();
    halo_finish(stage->pass->halo);
    stepper_add_time(stage->attempt->stepper, PHASE_WAIT, clock);
    task_free_scratch(stage);
    free(stage->tasks);
    free(stage);
}

void stage_advance(struct attempt *attempt, const struct pass *pass, int number) {
    struct stage *stage = stage_begin(attempt, pass, number, 1);
    stage_take_turn(stage, 0);
    stage_end(stage);
}
