#include "amr/step/failed_cell.h"

#include "amr/ghosts/boundary.h"
#include "amr/step/wave_speeds.h"

#include <math.h>
#include <string.h>

struct search {
    const struct stepper *stepper;
    struct breakdown found;
    double rate;
};

/* A broken cell is infinitely fast. */
static void consider(struct search *search, const int cell[3], const double *state, size_t stride) {
    const struct amr_callbacks *callbacks = search->stepper->callbacks;
    struct max_speeds max_speeds = max_speeds_none();
    bool broken = callbacks->measure(callbacks->context, search->found.level, state, 1, stride,
                                     &max_speeds) == HEALTH_BROKEN;
    double rate =
        broken ? INFINITY : callbacks->courant_rate(callbacks->context, search->found.level, &max_speeds);
    if (!(rate > search->rate)) return;
    search->rate = rate;
    memcpy(search->found.cell, cell, sizeof search->found.cell);
    for (int v = 0; v < search->stepper->mesh->variables; v++)
        search->found.state[v] = state[(size_t)v * stride];
}

static void consider_inflow(void *search, const struct inflow *inflow) {
    for (int i = 0; i < inflow->count; i++)
        consider(search, inflow->cells[i], &inflow->states[0][i], INFLOW_BATCH);
}

static bool locate(struct stepper *stepper, int slot, struct breakdown breakdown) {
    const struct mesh *mesh = stepper->mesh;
    struct search search = {stepper, breakdown, -1};
    int level = breakdown.level;
    for (int64_t local = 0; local < mesh->levels[level].count; local++) {
        struct box box = mesh_cells(mesh, level, local);
        const double *state = mesh_slot(mesh, level, local, slot);
        FOR_EACH_CELL(box, i, j, k) consider(&search, (int[3]){i, j, k}, state++, box_cells(box));
    }
    if (breakdown.cause == BREAKDOWN_TINY_STEP)
        boundary_visit_inflow(mesh, stepper->callbacks, level, slot, breakdown.time, consider_inflow,
                              &search);

    struct {
        double rate;
        int rank;
    } worst = {search.rate, mesh->rank};
    MPI_Allreduce(MPI_IN_PLACE, &worst, 1, MPI_DOUBLE_INT, MPI_MAXLOC, mesh->comm);
    MPI_Bcast(&search.found, sizeof search.found, MPI_BYTE, worst.rank, mesh->comm);
    stepper->breakdown = search.found;
    return false;
}

bool failed_cell_locate_broken(struct stepper *stepper, int level, int slot, double time) {
    return locate(stepper, slot,
                  (struct breakdown){.cause = BREAKDOWN_BAD_STATE, .time = time, .level = level});
}

bool failed_cell_locate_fastest(struct stepper *stepper, int level, double time, double dt) {
    return locate(stepper, stepper->mesh->levels[level].current,
                  (struct breakdown){.cause = BREAKDOWN_TINY_STEP, .time = time, .dt = dt, .level = level});
}
