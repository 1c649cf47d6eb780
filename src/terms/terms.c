#include "src/terms/terms.h"

#include "src/terms/formula_sources/formula_sources.h"
#include "src/terms/gravity/gravity.h"
#include "src/terms/medium/medium.h"
#include "src/terms/plugin_sources.h"

/* Every kind of term. They act in this order before the scheme, and in reverse after it. Gravity and the
 * medium reckon from the scheme's own result, and stiff formulas must have the last word. */
static term_factory *const FACTORIES[] = {formula_sources_term, plugin_sources_term, gravity_term,
                                          medium_term};

_Static_assert(sizeof FACTORIES / sizeof *FACTORIES <= MAX_TERMS, "a problem may have them all");

struct terms terms_create(struct problem *problem, const struct scheme *scheme) {
    struct terms terms = {0};
    for (size_t i = 0; i < sizeof FACTORIES / sizeof *FACTORIES; i++)
        terms.count += FACTORIES[i](problem, scheme, &terms.items[terms.count]);
    return terms;
}

void terms_destroy(struct terms *terms) {
    for (int i = 0; i < terms->count; i++) terms->items[i].destroy(terms->items[i].self);
    terms->count = 0;
}

void terms_amend_walls(const struct terms *terms, int level, double time, double dt, const struct view *view,
                       struct box box) {
    FOR_EACH_TERM (term, terms)
        if (term->amend_walls) term->amend_walls(term->self, level, time, dt, view, box);
}

void terms_amend_correction(const struct terms *terms, bool fast, struct place place, double dt,
                            const double *state, double *corrected) {
    FOR_EACH_TERM (term, terms)
        if (term->amend_correction && term->is_fast == fast)
            term->amend_correction(term->self, place, dt, state, corrected);
}

double terms_step_rate(const struct terms *terms, struct place place, const double *state) {
    double rate = 0;
    FOR_EACH_TERM (term, terms)
        if (term->step_rate) rate = fmax(rate, term->step_rate(term->self, place, state));
    return rate;
}
