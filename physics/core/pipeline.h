/* A loop over a span in which each part of the work is one vector behind the part before it.
 *
 * A Riemann solver is a long chain of divisions and roots, which leaves most of the processor idle. In a loop
 * for each link, the divider and the other units take turns. In a pipeline they all work at once. */
#ifndef FVAMR_PHYSICS_CORE_PIPELINE_H
#define FVAMR_PHYSICS_CORE_PIPELINE_H

#include "physics/core/simd.h"
#include "physics/core/strip.h"

enum { PIPELINE_MOST_PARTS = 3 };

struct pipeline {
    ptrdiff_t at[PIPELINE_MOST_PARTS]; /* where each part's vector starts */
    ptrdiff_t round, vectors, row_end;
    struct span span;
};

INLINE struct pipeline pipeline_start(struct span span) {
    return (struct pipeline){
        {span.first}, 0, span.rows * ((span.length + LANES - 1) / LANES), span.first + span.length, span};
}

/* Whether a part has a vector in this round. */
INLINE bool pipeline_has(const struct pipeline *pipeline, int part) {
    return (size_t)(pipeline->round - part) < (size_t)pipeline->vectors;
}

INLINE void pipeline_advance(struct pipeline *pipeline) {
    UNROLLED
    for (int part = PIPELINE_MOST_PARTS - 1; part > 0; part--) pipeline->at[part] = pipeline->at[part - 1];
    pipeline->round++;
    pipeline->at[0] += LANES;
    if (pipeline->at[0] < pipeline->row_end) return;
    pipeline->row_end += pipeline->span.pitch;
    pipeline->at[0] = pipeline->row_end - pipeline->span.length;
}

/* Runs the next statement for each round. If it does the last part first, each can take from a variable what
 * the part before it left there in the last round. */
// NOLINTBEGIN(bugprone-macro-parentheses): `name` is that of the variable declared
#define FOR_EACH_ROUND(name, span, parts)                                                                    \
    for (struct pipeline name = pipeline_start(span); name.round < name.vectors + (parts)-1;                 \
         pipeline_advance(&name))
// NOLINTEND(bugprone-macro-parentheses)

#endif
