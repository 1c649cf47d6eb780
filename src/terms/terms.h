/* The list of the terms that a problem has. Nothing here is collective. */
#ifndef FVAMR_TERMS_TERMS_H
#define FVAMR_TERMS_TERMS_H

#include "src/terms/term.h"

enum { MAX_TERMS = 8 };

struct terms {
    int count;
    struct term items[MAX_TERMS];
};

/* They borrow the problem and the scheme. */
struct terms terms_create(struct problem *problem, const struct scheme *scheme);
void terms_destroy(struct terms *terms);

// NOLINTBEGIN(bugprone-macro-parentheses): `term` is the name of the variable declared
#define FOR_EACH_TERM(term, terms)                                                                           \
    for (const struct term *term = (terms)->items; (term) < (terms)->items + (terms)->count; (term)++)
// NOLINTEND(bugprone-macro-parentheses)

void terms_amend_walls(const struct terms *terms, int level, double time, double dt, const struct view *view,
                       struct box box);

/* By the terms that are fast, or by the others. */
void terms_amend_correction(const struct terms *terms, bool fast, struct place place, double dt,
                            const double *state, double *corrected);

/* The largest of the terms' step rates. */
double terms_step_rate(const struct terms *terms, struct place place, const double *state);

#endif
