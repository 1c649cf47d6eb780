#include "amr/level_step.h"

#include "amr/blame.h"
#include "amr/integrator.h"
#include "amr/marks.h"
#include "amr/memory.h"
#include "amr/survey.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A cell's fallback can break its neighbour, so marks may spread for some rounds. */
enum { MOST_ROUNDS = 12, MOST_HALVINGS = 4 };

/* What the present attempt did to a block. */
struct outcome {
    enum health health;
    int64_t floored;
    double *start_tile; /* kept from the first stage, for a block near marks */
};

struct attempt {
    struct stepper *stepper;
    int level;
    const struct integrator *integrator;
    struct halo *halo;
    struct registers *registers[2]; /* towards the coarser level and the finer */
    bool last_resort;
    struct marks marks;
    struct outcome *outcomes;
    struct survey survey;
    uint8_t *mark_tile;
    double *face_fluxes;
    size_t face_size;
    struct lookahead lookahead;
};

static bool is_split(const struct amr_model *model) { return model->stages == 1 && model->apply_sources; }

static struct box fallback_box(const struct grid *grid) {
    return box_grow(box_of_shape(grid), grid->dimensions, 1);
}

static void prepare_fallback(struct attempt *attempt, int64_t local, int stage, struct block_step *step) {
    const struct mesh *mesh = attempt->stepper->mesh;
    if (!marks_paint(&attempt->marks.all, mesh, attempt->level, local, attempt->mark_tile)) return;
    struct box box = fallback_box(&mesh->tree.grid);
    double **saved = &attempt->outcomes[local].start_tile;
    if (!*saved) *saved = memory_doubles(box_cells(box) * (size_t)mesh->variables);
    struct view start = view_dense(*saved, box);
    if (stage == 0) view_copy(&start, &attempt->stepper->model->tile, box, mesh->variables);
    step->marks = attempt->mark_tile;
    step->start_tile = (struct view){view_at(&start, 0, 0, 0), {0}, start.row, start.plane, start.variable};
}

static struct registers *registers_for(const struct attempt *attempt, int64_t local, int face) {
    for (int side = 0; side < 2; side++)
        if (registers_want(attempt->registers[side], attempt->level, local, face))
            return attempt->registers[side];
    return NULL;
}

static void advance_block(struct attempt *attempt, int64_t local, int stage, double time) {
    const struct stepper *stepper = attempt->stepper;
    const struct mesh *mesh = stepper->mesh;
    const struct amr_model *model = stepper->model;
    int level = attempt->level, last = model->stages - 1;
    struct block *block = &mesh->levels[level].blocks[local];
    int slot = last == 0 ? !mesh->levels[level].current : INTEGRATOR_RATES + stage;
    struct block_step step = {.place = {level, block->position, time},
                              .dt = stepper->clocks[level].dt,
                              .level_signals = &stepper->signals[level],
                              .start = is_split(model) ? mesh_slot(mesh, level, local, INTEGRATOR_SPLIT)
                                                       : mesh_state(mesh, level, local),
                              .result = mesh_slot(mesh, level, local, slot),
                              .lookahead = &attempt->lookahead};
    for (int face = 0; face < 6; face++)
        if (registers_for(attempt, local, face))
            step.face_flux[face] = attempt->face_fluxes + (size_t)face * attempt->face_size;

    halo_gather(attempt->halo, local, model->tile, model->ghosts);
    prepare_fallback(attempt, local, stage, &step);
    block->signals = signals_none();
    attempt->outcomes[local].health = model->advance(model->context, &step, &block->signals);
    if (stage == 0) attempt->outcomes[local].floored = 0;

    for (int face = 0; face < 6; face++)
        if (step.face_flux[face])
            registers_record(registers_for(attempt, local, face), level, local, face, step.face_flux[face],
                             step.dt * attempt->integrator->weight[last][stage], stage == 0);
}

static struct instant instant_of_stage(const struct attempt *attempt, int stage) {
    const struct clock *clock = &attempt->stepper->clocks[attempt->level];
    struct instant instant = hierarchy_now(attempt->stepper, attempt->level);
    double node = attempt->integrator->node[stage];
    if (stage > 0) instant.slot = !instant.slot;
    if (node < 1) {
        instant.time = clock->start + node * clock->dt;
        instant.coarse_fraction = clock->from + node * (clock->to - clock->from);
    }
    return instant;
}

static void take_first_half_of_sources(const struct attempt *attempt, struct instant *instant) {
    const struct mesh *mesh = attempt->stepper->mesh;
    const struct amr_model *model = attempt->stepper->model;
    int level = attempt->level;
    instant->slot = INTEGRATOR_SPLIT;
    instant->source_dt = 0.5 * attempt->stepper->clocks[level].dt;
    for (int64_t local = 0; attempt->marks.all.count == 0 && local < mesh->levels[level].count; local++) {
        struct box box = box_of_block(&mesh->tree.grid, mesh->levels[level].blocks[local].position);
        struct view view = view_dense(mesh_slot(mesh, level, local, INTEGRATOR_SPLIT), box);
        memcpy(view.data, mesh_state(mesh, level, local), mesh_state_size(mesh) * sizeof *view.data);
        model->apply_sources(model->context, level, instant->time, instant->source_dt, &view, box);
    }
}

/* A one-step scheme redoes only the blocks beside new marks. Stages carry a change much further. */
static bool needs_advance(struct attempt *attempt, int64_t local) {
    if (attempt->marks.all.count == 0 || attempt->integrator->stages > 1) return true;
    return marks_paint(&attempt->marks.newest, attempt->stepper->mesh, attempt->level, local,
                       attempt->mark_tile);
}

static void advance_blocks_at(struct attempt *attempt, enum distance distance, int stage, double time) {
    int64_t count = attempt->stepper->mesh->levels[attempt->level].count, ready = -1;
    for (int64_t next = 0; next <= count; next++) {
        if (next < count && (halo_distance(attempt->halo, next) != distance || !needs_advance(attempt, next)))
            continue;
        if (ready >= 0) {
            lookahead_restart(&attempt->lookahead);
            if (next < count) halo_look_ahead(attempt->halo, next, &attempt->lookahead);
            advance_block(attempt, ready, stage, time);
        }
        ready = next;
    }
}

/* Blocks that read from nearer ranks advance while the messages from farther ones are in flight. */
static void advance_blocks(struct attempt *attempt, int stage) {
    struct stepper *stepper = attempt->stepper;
    struct instant instant = instant_of_stage(attempt, stage);
    double clock = MPI_Wtime();
    if (is_split(stepper->model)) take_first_half_of_sources(attempt, &instant);
    halo_start(attempt->halo, instant);
    for (enum distance distance = DISTANCE_OWN; distance < DISTANCE_COUNT; distance++) {
        clock = hierarchy_book(stepper, PHASE_ADVANCE, clock);
        halo_await(attempt->halo, distance);
        clock = hierarchy_book(stepper, PHASE_WAIT, clock);
        advance_blocks_at(attempt, distance, stage, instant.time);
    }
    clock = hierarchy_book(stepper, PHASE_ADVANCE, clock);
    halo_finish(attempt->halo);
    hierarchy_book(stepper, PHASE_WAIT, clock);
}

static double *result_of(const struct attempt *attempt, int64_t local) {
    const struct mesh *mesh = attempt->stepper->mesh;
    return mesh_slot(mesh, attempt->level, local, !mesh->levels[attempt->level].current);
}

/* Completes the state after a stage, and tells all ranks whether every cell of it is sound. */
static bool settle_stage(struct attempt *attempt, int stage) {
    struct stepper *stepper = attempt->stepper;
    int level = attempt->level, stages = attempt->integrator->stages;
    double clock = MPI_Wtime();
    enum health worst = HEALTH_GOOD;
    for (int64_t local = 0; local < stepper->mesh->levels[level].count; local++) {
        struct outcome *outcome = &attempt->outcomes[local];
        if (stages > 1)
            integrator_combine(stepper->mesh, attempt->integrator, level, local, stage,
                               stepper->clocks[level].dt);
        if (stages > 1 || outcome->health != HEALTH_GOOD)
            outcome->health = survey_block(stepper, level, local, result_of(attempt, local),
                                           attempt->last_resort, &outcome->floored);
        if (outcome->health > worst) worst = outcome->health;
    }
    attempt->survey = (struct survey){signals_none(), worst};
    if (stage == stages - 1)
        attempt->survey = survey_level(stepper, level, !stepper->mesh->levels[level].current,
                                       stepper->clocks[level].end, worst);
    hierarchy_book(stepper, PHASE_ADVANCE, clock);
    survey_reduce(stepper, &attempt->survey, 1);
    return attempt->survey.health != HEALTH_BROKEN;
}

static bool run_stages(struct attempt *attempt) {
    for (int stage = 0; stage < attempt->integrator->stages; stage++) {
        advance_blocks(attempt, stage);
        if (!settle_stage(attempt, stage)) return false;
    }
    return true;
}

/* False if every broken cell has fallen back already. */
static bool mark_broken_cells(struct attempt *attempt) {
    const struct mesh *mesh = attempt->stepper->mesh;
    struct keys found = {0};
    for (int64_t local = 0; local < mesh->levels[attempt->level].count; local++)
        if (attempt->outcomes[local].health == HEALTH_BROKEN)
            marks_find_broken(mesh, attempt->stepper->model, attempt->level, local, result_of(attempt, local),
                              &found);
    marks_add(&attempt->marks, &found, mesh->comm);
    return attempt->marks.newest.count > 0;
}

static bool run_with_fallback(struct attempt *attempt) {
    marks_free(&attempt->marks);
    for (int round = 0; round < MOST_ROUNDS; round++) {
        if (run_stages(attempt)) return true;
        if (!mark_broken_cells(attempt)) break;
    }
    return false;
}

static bool run_with_all_nets(struct attempt *attempt) {
    struct stepper *stepper = attempt->stepper;
    struct clock *clock = &stepper->clocks[attempt->level], whole = *clock;
    if (run_with_fallback(attempt)) return true;
    stepper->progress.retried_steps++;
    for (int halving = 0; halving < MOST_HALVINGS; halving++) {
        clock->dt *= 0.5;
        clock->end = clock->start + clock->dt;
        clock->to = 0.5 * (clock->from + clock->to);
        if (run_with_fallback(attempt)) return true;
    }

    /* The length of the step is not the cause, so floors act on the whole of it, after the fallback. */
    *clock = whole;
    run_with_fallback(attempt);
    attempt->last_resort = true;
    keys_merge(&attempt->marks.newest, &attempt->marks.all);
    return run_stages(attempt);
}

static void accept(const struct attempt *attempt) {
    struct stepper *stepper = attempt->stepper;
    const struct tree *tree = &stepper->mesh->tree;
    int level = attempt->level;
    struct level *share = &stepper->mesh->levels[level];
    share->current = !share->current;
    for (int64_t local = 0; local < share->count; local++) {
        share->blocks[local].measured = true;
        stepper->floored_here += attempt->outcomes[local].floored;
    }
    if (attempt->registers[0]) registers_accept_fine_step(attempt->registers[0]);

    double rate = stepper->model->courant_rate(stepper->model->context, level, &stepper->signals[level]);
    stepper->progress.max_courant = fmax(stepper->progress.max_courant, rate * stepper->clocks[level].dt);
    stepper->progress.fallback_cells += (int64_t)attempt->marks.all.count;
    stepper->signals[level] = attempt->survey.signals;
    stepper->measured[level] = true;
    int64_t leaves = tree_count(tree, level) - (int64_t)tree->refined[level].count;
    stepper->effort.cell_updates += leaves * (int64_t)grid_block_cells(&tree->grid);
}

bool level_step(struct stepper *stepper, int level) {
    const struct mesh *mesh = stepper->mesh;
    const struct grid *grid = &mesh->tree.grid;
    double clock = MPI_Wtime();
    struct attempt attempt = {
        .stepper = stepper,
        .level = level,
        .integrator = integrator_of(stepper->model->stages),
        .halo = hierarchy_halo(stepper, level),
        .registers = {hierarchy_registers(stepper, level - 1), hierarchy_registers(stepper, level)},
        .outcomes = memory_zeroed((size_t)mesh->levels[level].count, sizeof(struct outcome)),
        .lookahead.variables = mesh->variables,
        .mark_tile = memory_zeroed(box_cells(fallback_box(grid)), 1),
    };
    for (int axis = 0; axis < grid->dimensions; axis++) {
        size_t size = mesh_state_size(mesh) / (size_t)grid->block[axis];
        if (size > attempt.face_size) attempt.face_size = size;
    }
    attempt.face_fluxes = memory_doubles(6 * attempt.face_size);
    hierarchy_book(stepper, PHASE_REGRID, clock);

    bool sound = run_with_all_nets(&attempt);
    if (sound)
        accept(&attempt);
    else
        blame_broken(stepper, level, !mesh->levels[level].current, stepper->clocks[level].end);

    for (int64_t local = 0; local < mesh->levels[level].count; local++)
        free(attempt.outcomes[local].start_tile);
    free(attempt.outcomes);
    free(attempt.mark_tile);
    free(attempt.face_fluxes);
    marks_free(&attempt.marks);
    return sound;
}
