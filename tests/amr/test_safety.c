/* The safety nets, forced by a scheme that misbehaves on purpose: upwind advection along the diagonal, whose
 * fluxes go wild at scattered faces, so that cells break at block, rank and level boundaries alike. */
#include "amr/mesh/checksum.h"
#include "amr/runge_kutta.h"
#include "amr/stepper.h"
#include "amr/support/exact_sum.h"
#include "tests/amr/fixture.h"

#include <stdlib.h>

struct mischief {
    int dimensions, stages;
    double wild_share;    /* of the faces, whose flux is four times too large unless they fall back */
    double false_speed;   /* what the scheme owns up to; it moves at 1 */
    double contrast;      /* of the initial stripes */
    double floor, poison; /* every result has `poison` added */
};

struct toy {
    struct mischief mischief;
    struct grid grid;
    struct amr_callbacks callbacks;
    int families; /* advanced so far */
};

static enum health measure(void *context, int level, const double *states, size_t count, size_t stride,
                           struct max_speeds *max_speeds) {
    const struct toy *toy = context;
    (void)level;
    (void)stride;
    max_speeds->value[0] = toy->mischief.false_speed;
    enum health health = HEALTH_GOOD;
    for (size_t i = 0; i < count; i++) {
        if (!(states[i] > 0)) return HEALTH_BROKEN;
        if (states[i] < toy->mischief.floor) health = HEALTH_BELOW_FLOOR;
    }
    return health;
}

static double courant_rate(void *context, int level, const struct max_speeds *max_speeds) {
    const struct toy *toy = context;
    return max_speeds->value[0] * toy->grid.dimensions * grid_cells(&toy->grid, level, 0);
}

static size_t apply_floors(void *context, double *states, size_t count, size_t stride,
                           const double *weights) {
    (void)weights;
    const struct toy *toy = context;
    (void)stride;
    size_t changed = 0;
    for (size_t i = 0; i < count; i++) {
        changed += states[i] < toy->mischief.floor;
        if (states[i] < toy->mischief.floor) states[i] = toy->mischief.floor;
    }
    return changed;
}

static bool is_troubled(const struct toy *toy, const struct block_step *step, const int cell[3]) {
    struct view shape = view_dense(NULL, box_grow(box_of_shape(&toy->grid), toy->grid.dimensions, 1));
    return step->troubled && step->troubled[cell[0] + 1 + (cell[1] - shape.anchor[1]) * shape.row +
                                            (cell[2] - shape.anchor[2]) * shape.plane];
}

/* Through the lower or upper face of a cell. */
static double flux(const struct toy *toy, const struct block_step *step, const int cell[3], int face) {
    int below[3] = {cell[0], cell[1], cell[2]}, above[3] = {cell[0], cell[1], cell[2]}, place[3];
    below[face / 2] -= 1 - face % 2;
    above[face / 2] += face % 2;
    if (is_troubled(toy, step, below) || is_troubled(toy, step, above))
        return *view_at(&step->start_tile, below[0], below[1], below[2]);
    for (int axis = 0; axis < 3; axis++)
        place[axis] = (step->place.position[axis] * toy->grid.block[axis] + above[axis]) %
                      grid_cells(&toy->grid, step->place.level, axis);
    bool wild = fixture_noise(step->place.level, place, face / 2, 0) < 1 + toy->mischief.wild_share;
    return (wild ? 4 : 1) * *view_at(&toy->callbacks.tile, below[0], below[1], below[2]);
}

static enum health advance(void *context, const struct block_step *step, struct max_speeds *max_speeds) {
    const struct toy *toy = context;
    struct box box = box_of_shape(&toy->grid);
    size_t at = 0, recorded[6] = {0};
    FOR_EACH_CELL(box, i, j, k) {
        int cell[3] = {i, j, k};
        double rate = toy->mischief.poison;
        for (int face = 0; face < 2 * toy->grid.dimensions; face++) {
            double through = flux(toy, step, cell, face);
            rate += (face % 2 ? -through : through) * grid_cells(&toy->grid, step->place.level, 0);
            if (step->face_flux[face] && cell[face / 2] == face % 2 * (box.high[face / 2] - 1))
                step->face_flux[face][recorded[face]++] = through;
        }
        step->result[at] = toy->mischief.stages > 1 ? rate : step->start[at] + step->dt * rate;
        at++;
    }
    return toy->mischief.stages > 1 ? HEALTH_GOOD : measure(context, 0, step->result, at, at, max_speeds);
}

/* The same scheme on blocks twice the size, with the wild faces in the same places. */
static void advance_family(void *context, const struct block_step *step) {
    struct toy *toy = context, wide = *toy;
    struct block_step whole = *step;
    int position[3] = {0};
    for (int axis = 0; axis < toy->grid.dimensions; axis++) {
        wide.grid.block[axis] *= 2;
        position[axis] = step->place.position[axis] / 2;
    }
    whole.place.position = position;
    wide.callbacks.tile = toy->callbacks.family_tile;
    advance(&wide, &whole, &(struct max_speeds){{0}});
    toy->families++;
}

static enum health finish_sibling(void *context, const struct block_step *step,
                                  struct max_speeds *max_speeds) {
    const struct toy *toy = context;
    const size_t cells = grid_block_cells(&toy->grid);
    return toy->mischief.stages > 1 ? HEALTH_GOOD
                                    : measure(context, 0, step->result, cells, cells, max_speeds);
}

static void initial_state(void *context, struct place place, double *state) {
    const struct toy *toy = context;
    struct box box = box_of_block(&toy->grid, place.position);
    FOR_EACH_CELL(box, i, j, k) *state++ = ((i + j + k) >> place.level) % 12 < 3 ? toy->mischief.contrast : 1;
}

/* The block at the origin, so that the refined region crosses every periodic boundary. */
static int level_at_least(void *context, struct place place) {
    const struct toy *toy = context;
    return place.position[0] + place.position[1] + place.position[2] == 0 ? 2 - (toy->grid.dimensions == 3)
                                                                          : 0;
}

static double total_mass(const struct mesh *mesh) {
    struct exact_sum sum = {0};
    for (int level = 0; level < GRID_LEVELS; level++)
        for (int64_t local = 0; local < mesh->levels[level].count; local++)
            for (size_t i = 0; !mesh->levels[level].blocks[local].covered && i < mesh_state_size(mesh); i++)
                exact_sum_add(&sum,
                              mesh_state(mesh, level, local)[i] * grid_cell_volume(&mesh->tree.grid, level));
    exact_sum_reduce(&sum, 1, mesh->comm);
    return exact_sum_value(&sum);
}

struct result {
    struct progress progress;
    struct breakdown breakdown;
    uint64_t checksum;
    double mass_ratio;
    int families;
};

static struct result run_on(MPI_Comm comm, struct mischief mischief, bool by_families) {
    struct toy toy = {
        mischief, {mischief.dimensions, {1, 1, 1}, {1, 1, 1}, {0, 0, 0}, .upper = {1, 1, 1}}, {0}, 0};
    for (int axis = 0; axis < mischief.dimensions; axis++) {
        toy.grid.block[axis] = 8;
        toy.grid.cells[axis] = mischief.dimensions == 3 ? 16 : 24;
        toy.grid.periodic[axis] = true;
    }
    uint64_t seed = 10;
    struct amr_callbacks plain = fixture_callbacks(&seed, &toy.grid, 1, 2);
    toy.callbacks = (struct amr_callbacks){.context = &toy,
                                           .ghosts = 1,
                                           .stages = mischief.stages,
                                           .order = 2,
                                           .tile = plain.tile,
                                           .advance = advance,
                                           .measure = measure,
                                           .courant_rate = courant_rate,
                                           .find_broken = plain.find_broken,
                                           .apply_floors = apply_floors,
                                           .initial_state = initial_state,
                                           .level_at_least = level_at_least};
    struct grid wide = toy.grid;
    for (int axis = 0; axis < wide.dimensions; axis++) wide.block[axis] *= 2;
    struct amr_callbacks family = fixture_callbacks(&seed, &wide, 1, 2);
    toy.callbacks.family_tile = family.tile;
    toy.callbacks.advance_family = by_families ? advance_family : NULL;
    toy.callbacks.finish_sibling = finish_sibling;
    struct mesh mesh;
    mesh_init(&mesh, comm, &toy.grid, 1, runge_kutta_slots(mischief.stages, false, false));
    mesh_allocate(&mesh);
    struct stepper_options options = {
        .cfl = 0.8, .end = 1, .subcycle = true, .max_level = 2, .max_blocks = 10000};
    struct stepper *stepper = stepper_create(&mesh, &toy.callbacks, options, (struct progress){0});
    while (stepper_build(stepper)) continue;

    double mass = total_mass(&mesh);
    for (int step = 0; step < (mischief.dimensions == 3 ? 2 : 10) && stepper_plan(stepper, 1) > 0 &&
                       stepper_advance(stepper);
         step++)
        continue;
    struct result result = {
        *stepper_progress(stepper), {0}, checksum_leaves(&mesh), total_mass(&mesh) / mass, toy.families};
    if (stepper_breakdown(stepper)) result.breakdown = *stepper_breakdown(stepper);
    stepper_destroy(stepper);
    mesh_free(&mesh);
    fixture_free_callbacks(&plain);
    fixture_free_callbacks(&family);
    return result;
}

/* Each run is repeated on a single rank and by families, and must give the same bits. */
static struct result run(struct mischief mischief) {
    struct result shared = run_on(MPI_COMM_WORLD, mischief, false),
                  alone = run_on(MPI_COMM_SELF, mischief, true);
    assert_memory_equal(&shared.progress, &alone.progress, sizeof shared.progress);
    assert_memory_equal(shared.breakdown.cell, alone.breakdown.cell, sizeof shared.breakdown.cell);
    assert_int_equal(shared.checksum, alone.checksum);
    shared.families = alone.families;
    return shared;
}

static struct progress run_conservatively(struct mischief mischief) {
    mischief.floor = 1e-30;
    struct result result = run(mischief);
    assert_int_equal(result.breakdown.cause, 0);
    assert_int_equal(result.progress.floored_cells, 0);
    assert_close(result.mass_ratio, 1, 1e-14);
    assert_true(result.families > 0);
    return result.progress;
}

static void the_fallback_conserves(void **state) {
    (void)state;
    static const int STAGES[3] = {1, 3, 4};
    for (int trial = 0; trial < 7; trial++) {
        struct progress progress =
            run_conservatively((struct mischief){1 + trial / 3, STAGES[trial % 3], 0.2, 1, 3, 0, 0});
        assert_true(progress.fallback_cells > 100);
    }
}

static void a_step_that_is_too_long_is_retried(void **state) {
    (void)state;
    for (int trial = 0; trial < 4; trial++) {
        struct progress progress =
            run_conservatively((struct mischief){1 + trial / 2, trial % 2 ? 4 : 1, 0, 0.2, 1e3, 0, 0});
        assert_true(progress.retried_steps > 0);
    }
}

/* The fine side drains more from the tail of a stripe than the coarse cell beside it holds. */
static void refluxing_empties_no_cell(void **state) {
    (void)state;
    for (int dimensions = 1; dimensions <= 3; dimensions++)
        run_conservatively((struct mischief){dimensions, 1, 0, 0.8, 1e6, 0, 0});
}

static void floors_come_last_and_are_counted(void **state) {
    (void)state;
    struct result result = run((struct mischief){1, 1, 0, 1, 1, 1e-3, -1e9});
    assert_int_equal(result.breakdown.cause, 0);
    assert_true(result.progress.floored_cells > 0 && result.progress.retried_steps > 0);
    assert_close(result.mass_ratio, 1e-3, 1e-4);
}

static void a_breakdown_reaches_every_rank(void **state) {
    (void)state;
    struct result result = run((struct mischief){2, 1, 0, 1, 1, 1e-3, NAN});
    assert_int_equal(result.breakdown.cause, BREAKDOWN_BAD_STATE);
    assert_true(isnan(result.breakdown.state[0]) && result.breakdown.time > 0);
    assert_int_equal(result.progress.steps, 0);
}

FIXTURE_MAIN(cmocka_unit_test(the_fallback_conserves), cmocka_unit_test(a_step_that_is_too_long_is_retried),
             cmocka_unit_test(refluxing_empties_no_cell), cmocka_unit_test(floors_come_last_and_are_counted),
             cmocka_unit_test(a_breakdown_reaches_every_rank))
