#include "src/terms/plugin_sources.h"

#include "amr/support/memory.h"

#include <stdlib.h>
#include <string.h>

struct plugin_sources {
    struct problem *problem;
    int variables;
    /* The row that the plugin is shown, and its answer. */
    row_values conserved[PHYSICS_MAX_VARIABLES], primitives[PHYSICS_MAX_VARIABLES],
        answer[PHYSICS_MAX_VARIABLES];
    bool broken[ROW_LENGTH];
};

/* Finds the primitives of `conserved`, and puts a harmless state in place of each that the plugin must not
 * see. Unlike physics_find_broken, it lets a scalar overshoot: that is mended after the sources. */
static bool screen(struct plugin_sources *sources, int count) {
    const struct problem *problem = sources->problem;
    physics_to_primitive(problem->physics, sources->conserved[0], (size_t)count, ROW_LENGTH,
                         sources->primitives[0]);
    memset(sources->broken, 0, sizeof sources->broken);
    bool any = false;
    for (int v = 0; v < sources->variables; v++)
        for (int i = 0; i < count; i++)
            if (!problem_admits(problem, v, sources->primitives[v][i])) any = sources->broken[i] = true;
    for (int i = 0; any && i < count; i++) {
        if (!sources->broken[i]) continue;
        for (int v = 0; v < sources->variables; v++) sources->primitives[v][i] = problem_stand_in(problem, v);
        physics_to_conserved(problem->physics, &sources->primitives[0][i], 1, ROW_LENGTH,
                             &sources->conserved[0][i]);
    }
    return any;
}

/* Calls back on the states that were screened last. What is not finite becomes 0, and a failure. */
static void ask_plugin(struct plugin_sources *sources, int level, double time, struct row row,
                       fvamr_callback *callback) {
    struct problem *problem = sources->problem;
    const bool of_rates = callback == problem->plugin.calls.sources;
    const int outputs = of_rates ? sources->variables : 1;
    double centres[3][ROW_LENGTH];
    row_centres(&problem->settings->grid, level, row, centres);
    struct plugin_row given = {(size_t)row.count,
                               level,
                               time,
                               centres[0],
                               sources->primitives[0],
                               sources->conserved[0],
                               .position_stride = ROW_LENGTH,
                               .stride = ROW_LENGTH};
    for (int v = 0; v < outputs; v++) memset(sources->answer[v], 0, (size_t)row.count * sizeof(double));
    plugin_call(&problem->plugin, callback, &given, outputs, sources->answer[0], ROW_LENGTH);

    for (int v = 0; v < outputs; v++)
        for (int i = 0; i < row.count; i++) {
            if (!sources->broken[i] && isfinite(sources->answer[v][i])) continue;
            sources->answer[v][i] = 0;
            char where[POINT_TEXT_SIZE];
            if (sources->broken[i] || problem->failure.kind) continue;
            settings_refuse(
                problem->settings, "plugin.library", &problem->failure,
                "the plugin's source %s%s is not finite at %s, t = %g. Make it finite there.",
                of_rates ? "of " : "rate", of_rates ? problem->settings->traits.variables[v].conserved : "",
                problem_point_text(problem, (double[3]){centres[0][i], centres[1][i], centres[2][i]}, where),
                time);
        }
}

static void refuse_divergence(struct plugin_sources *sources, int count) {
    const struct settings *settings = sources->problem->settings;
    for (int v = 0; v < sources->variables; v++)
        for (int i = 0; settings_fixes_variable(settings, v) && i < count; i++) {
            if (sources->answer[v][i] != 0 && !sources->problem->failure.kind)
                settings_refuse(
                    settings, "plugin.library", &sources->problem->failure,
                    "the plugin's source of %s would give the field a divergence. Leave it zero%s.",
                    settings->traits.variables[v].primitive, settings_cleaning_advice(settings));
            sources->answer[v][i] = 0;
        }
}

static bool add_rates(void *self, const struct term_row *cells, row_values *rates, bool skipped[ROW_LENGTH]) {
    struct plugin_sources *sources = self;
    fvamr_callback *callback = sources->problem->plugin.calls.sources;
    if (!callback) return false;
    const int count = cells->row.count;
    for (int v = 0; v < sources->variables; v++)
        memcpy(sources->conserved[v], cells->states[v], (size_t)count * sizeof(double));
    const bool any = screen(sources, count);
    ask_plugin(sources, cells->level, cells->time, cells->row, callback);
    refuse_divergence(sources, count);
    if (sources->problem->settings->traits.dual_energy)
        physics_complete_rates(sources->problem->physics, sources->conserved[0], (size_t)count, ROW_LENGTH,
                               sources->answer[0]);
    for (int v = 0; v < sources->variables; v++)
        for (int i = 0; i < count; i++) rates[v][i] += sources->answer[v][i];
    for (int i = 0; any && i < count; i++) skipped[i] |= sources->broken[i];
    return any;
}

static double step_rate(void *self, struct place place, const double *state) {
    struct plugin_sources *sources = self;
    const struct box block = box_of_block(&sources->problem->settings->grid, place.position);
    const struct view view = view_dense((double *)state, block);
    double fastest = 0;
    FOR_EACH_ROW (row, block) {
        row_load(&view, row, sources->variables, sources->conserved);
        screen(sources, row.count);
        ask_plugin(sources, place.level, place.time, row, sources->problem->plugin.calls.source_rate);
        for (int i = 0; i < row.count; i++) fastest = fmax(fastest, fabs(sources->answer[0][i]));
    }
    return fastest;
}

/* Nothing tells whether a plugin's sources depend on time. A cell that they would break keeps its state,
 * since they weaken as they drain it. */
static void foresee(void *self, struct place place, const double *state, struct extremes *extremes,
                    double wait, double *later) {
    struct plugin_sources *sources = self;
    const struct box block = box_of_block(&sources->problem->settings->grid, place.position);
    const struct view view = view_dense(later ? later : (double *)state, block);
    if (!sources->problem->plugin.calls.sources) return;
    FOR_EACH_ROW (row, block) {
        row_values states[PHYSICS_MAX_VARIABLES], rates[PHYSICS_MAX_VARIABLES];
        uint8_t broken[ROW_LENGTH];
        row_load(&view, row, sources->variables, states);
        memset(rates, 0, (size_t)sources->variables * sizeof *rates);
        add_rates(self, &(struct term_row){place.level, place.time, row, states}, rates,
                  (bool[ROW_LENGTH]){0});
        for (int v = 0; v < sources->variables; v++)
            for (int i = 0; i < row.count; i++) {
                extremes_widen(extremes, v, rates[v][i]);
                states[v][i] += wait * rates[v][i];
            }
        physics_find_broken(sources->problem->physics, states[0], (size_t)row.count, ROW_LENGTH, broken);
        for (int v = 0; v < sources->variables; v++)
            for (int i = 0; i < row.count; i++)
                if (later && !broken[i]) row_in(&view, row)[v * view.variable + i] = states[v][i];
    }
}

bool plugin_sources_term(struct problem *problem, const struct scheme *scheme, struct term *term) {
    (void)scheme;
    const struct fvamr_plugin *calls = &problem->plugin.calls;
    if (!calls->sources && !calls->source_rate) return false;
    struct plugin_sources *sources = memory_zeroed(1, sizeof *sources);
    sources->problem = problem;
    sources->variables = problem->settings->traits.variable_count;
    *term = (struct term){sources,
                          .add_rates = add_rates,
                          .step_rate = calls->source_rate ? step_rate : NULL,
                          .foresee = foresee,
                          .speeds_waves_up = calls->sources != NULL,
                          .destroy = free};
    return true;
}
