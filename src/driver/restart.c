#include "src/driver/restart.h"

#include "src/problem/gravity/self_gravity.h"
#include "src/simulation/memory_limit.h"

#include <stdio.h>

/* One list serves both directions, so that nothing can be saved and not restored. */
struct transfer {
    struct values *to;
    const struct values *from;
};

static void transfer_real(struct transfer transfer, const char *name, double *value) {
    if (transfer.to)
        values_set_real(transfer.to, name, *value);
    else
        values_get_real(transfer.from, name, value);
}

/* Returns whether it was restored. */
static bool transfer_integer(struct transfer transfer, const char *name, int64_t *value) {
    if (transfer.to) values_set_integer(transfer.to, name, *value);
    return transfer.from && values_get_integer(transfer.from, name, value);
}

static void transfer_gravity(struct transfer transfer, struct self_gravity_record *record) {
    transfer_real(transfer, "gravity.constant", &record->constant);
    transfer_integer(transfer, "gravity.open_faces", &record->open_faces);
    transfer_real(transfer, "gravity.mean_density", &record->mean_density);
    static const char *const drifts[] = {"gravity.drift_x", "gravity.drift_y", "gravity.drift_z"};
    for (int axis = 0; axis < 3; axis++) transfer_real(transfer, drifts[axis], &record->drift[axis]);
    transfer_integer(transfer, "gravity.solves", &record->solves);
    transfer_integer(transfer, "gravity.cycles", &record->cycles);
    transfer_integer(transfer, "gravity.most_cycles", &record->most_cycles);
    transfer_real(transfer, "gravity.residual", &record->residual);
}

static void transfer_all(struct transfer transfer, struct progress *progress, struct simulation *simulation) {
    struct problem *problem = simulation->problem;
    transfer_real(transfer, "dt", &progress->dt);
    transfer_real(transfer, "longest_dt", &progress->longest_dt);
    transfer_real(transfer, "max_courant", &progress->max_courant);
    transfer_integer(transfer, "fallback_cells", &progress->fallback_cells);
    transfer_integer(transfer, "floored_cells", &progress->floored_cells);
    transfer_integer(transfer, "retried_steps", &progress->retried_steps);
    transfer_real(transfer, "added_energy", &progress->added_energy);
    transfer_real(transfer, "outflow_gain", &simulation->outflow.gain);
    transfer_integer(transfer, "outflow_reported", &simulation->outflow.reported);
    const struct physics_traits *traits = &problem->settings->traits;
    for (int v = 0; v < traits->variable_count; v++) {
        char name[VALUE_NAME_SIZE];
        snprintf(name, sizeof name, "floor.%s", traits->variables[v].primitive);
        transfer_real(transfer, name, &problem->floors[v]);
        snprintf(name, sizeof name, "range.%s", traits->variables[v].primitive);
        transfer_real(transfer, name, &problem->criterion.range[v]);
        int scalar = v - problem_first_scalar(problem);
        if (scalar < 0) continue;
        snprintf(name, sizeof name, "least.%s", traits->variables[v].primitive);
        transfer_real(transfer, name, &problem->fractions[scalar].least);
        snprintf(name, sizeof name, "most.%s", traits->variables[v].primitive);
        transfer_real(transfer, name, &problem->fractions[scalar].most);
        snprintf(name, sizeof name, "mixture.%s", traits->variables[v].primitive);
        problem->mixtures.known |= transfer_integer(transfer, name, &problem->mixtures.of_scalar[scalar]);
    }
    if (problem->self_gravity) transfer_gravity(transfer, &problem->self_gravity->record);
    if (traits->radiation) transfer_integer(transfer, "radiation_steps", &progress->fast_steps);
    for (int face = 0; traits->magnetic && face < 6; face++) {
        char name[VALUE_NAME_SIZE];
        snprintf(name, sizeof name, "field_on_wall.%d", face);
        transfer_integer(transfer, name, &problem->field_on_walls[face]);
    }
    const struct settings_fields *derived = &problem->settings->refine.derived;
    for (int i = 0; i < derived->count; i++) {
        char name[VALUE_NAME_SIZE];
        snprintf(name, sizeof name, "range.%s", problem->settings->fields[derived->variable[i]].name);
        transfer_real(transfer, name, &problem->derived_range[derived->variable[i]]);
    }
}

struct values restart_values(struct simulation *simulation) {
    struct values values = {0};
    struct progress progress = *stepper_progress(simulation->stepper);
    transfer_all((struct transfer){.to = &values}, &progress, simulation);
    return values;
}

/* The job may have fewer nodes than the one that wrote the checkpoint. */
static bool fits(const struct simulation *simulation, const struct tree *tree, struct failure *failure) {
    const struct settings *settings = simulation->settings;
    double blocks = 0;
    for (int level = 0; level <= settings->refine.max_level; level++)
        blocks += (double)tree_count(tree, level);
    return blocks * memory_limit_block_bytes(settings) <= simulation->memory ||
           memory_limit_refuse(settings, "refine.max_level", blocks, simulation->memory, failure);
}

bool restart_restore(struct simulation *simulation, const struct checkpoint *checkpoint,
                     struct failure *failure) {
    const struct settings *settings = simulation->settings;
    if (checkpoint->stamp.time > settings->time.end)
        return settings_refuse(
            settings, "time.end", failure,
            "the checkpoint %s is past it, at t = %.17g. Give a later end, or continue from an "
            "earlier checkpoint.",
            checkpoint->path, checkpoint->stamp.time);
    if (!fits(simulation, &checkpoint->tree, failure) ||
        !checkpoint_load(checkpoint, &simulation->mesh, settings->refine.max_level, failure))
        return false;
    struct progress progress = {.time = checkpoint->stamp.time, .steps = checkpoint->stamp.step};
    transfer_all((struct transfer){.from = &checkpoint->values}, &progress, simulation);
    const struct restored restored = {checkpoint->orders != NULL,
                                      checkpoint->attached == simulation->mesh.attached &&
                                          tree_levels(&checkpoint->tree) ==
                                              tree_levels(&simulation->mesh.tree)};
    return simulation_continue(simulation, progress, restored, failure);
}
