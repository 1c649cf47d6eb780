#include "src/simulation/term_callbacks.h"

#include "src/problem/diffusion/walls.h"
#include "src/problem/geometry/columns.h"
#include "src/problem/gravity/leaning_walls.h"
#include "src/problem/magnetic/tied_walls.h"
#include "src/simulation/block_step.h"

#include <string.h>

static void apply_sources(void *context, int level, double time, double dt, const struct view *view,
                          struct box box) {
    const struct coupling *coupling = context;
    sources_apply(coupling->sources, level, time, dt, view, box);
}

static void amend_walls(void *context, int level, double time, const struct view *view, struct box box) {
    const struct coupling *coupling = context;
    terms_amend_walls(&coupling->terms, level, time, 0, view, box);
    if (coupling->leans_on_walls) leaning_walls_amend(coupling->problem, NULL, level, time, 0, view, box);
    if (walls_matter(coupling->problem->settings))
        walls_amend_states(coupling->problem, level, time, view, box);
    if (coupling->problem->settings->traits.magnetic)
        tied_walls_extend(coupling->problem, level, time, view, box, 2);
}

static void amend_correction(void *context, struct place place, double dt, const double *state,
                             double *corrected) {
    terms_amend_correction(&((const struct coupling *)context)->terms, false, place, dt, state, corrected);
}

static void measure_sources(void *context, struct place place, const double *state,
                            struct max_speeds *max_speeds) {
    const struct coupling *coupling = context;
    double *rate = &max_speeds->value[MEASURED_TERM_RATE];
    *rate = fmax(*rate, terms_step_rate(&coupling->terms, place, state));
    if (!coupling->problem->columns) return;
    rate = &max_speeds->value[MEASURED_CURVATURE];
    *rate = fmax(*rate, columns_step_rate(coupling->problem, place, state));
}

static void foresee_sources(void *context, struct place place, double wait, const double *state,
                            struct max_speeds *max_speeds, struct extremes *rates) {
    const struct coupling *coupling = context;
    const struct settings *settings = coupling->problem->settings;
    const size_t cells = grid_block_cells(&settings->grid);
    bool changes = false;
    measure_sources(context, place, state, max_speeds);
    FOR_EACH_TERM (term, &coupling->terms) changes |= term->speeds_waves_up && wait > 0;
    if (changes)
        memcpy(coupling->scratch, state, cells * (size_t)settings->traits.variable_count * sizeof *state);
    FOR_EACH_TERM (term, &coupling->terms)
        if (term->foresee)
            term->foresee(term->self, place, state, rates, wait,
                          changes && term->speeds_waves_up ? coupling->scratch : NULL);
    if (changes)
        coupling->callbacks.measure(context, place.level, coupling->scratch, cells, cells, max_speeds);
}

static void attach_terms(struct coupling *coupling) {
    struct amr_callbacks *callbacks = &coupling->callbacks;
    coupling->terms = terms_create(coupling->problem, coupling->scheme);
    if (coupling->terms.count == 0) return;
    coupling->sources = sources_create(coupling->problem, coupling->scheme, &coupling->terms);
    callbacks->measure_sources = measure_sources;
    callbacks->sources_are_steady = true;
    FOR_EACH_TERM (term, &coupling->terms) {
        if (callbacks->stages == 1 && (term->add_rates || term->advance))
            callbacks->apply_sources = apply_sources;
        callbacks->notes_size += term->notes_size;
        callbacks->sources_are_steady &= !term->foresee || term->is_steady;
        if (term->foresee) callbacks->foresee_sources = foresee_sources;
        if (term->amend_correction) callbacks->amend_correction = amend_correction;
        if (term->amend_walls) callbacks->amend_walls = amend_walls;
    }
}

/* The ghost cells in a curved wall are no exact mirror images, so it needs barriers; `amend_walls` asks for
 * those. */
static void attach_curvature(struct coupling *coupling) {
    const struct settings *settings = coupling->problem->settings;
    coupling->callbacks.measure_sources = measure_sources;
    if (!settings->traits.has_mass ||
        !(settings->boundary[1].may_reflect ||
          (settings->boundary[0].may_reflect && !grid_has_axis(&settings->grid))))
        return;
    coupling->leans_on_walls =
        (settings_rotate(settings) || settings->self_gravity.on) && !coupling->callbacks.amend_walls;
    coupling->callbacks.amend_walls = amend_walls;
}

void term_callbacks_attach(struct coupling *coupling) {
    const struct settings *settings = coupling->problem->settings;
    attach_terms(coupling);
    if (grid_is_curved(&settings->grid)) attach_curvature(coupling);
    if (settings->traits.magnetic || walls_matter(settings)) coupling->callbacks.amend_walls = amend_walls;
}
