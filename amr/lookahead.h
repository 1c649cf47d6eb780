/* Brings cells into the cache shortly before they are needed, a little at a time. A gather reads short rows
 * from dozens of places, which no processor foresees, and would spend most of its time waiting for memory;
 * the kernels leave memory idle. It changes no result, and nothing here is collective. */
#ifndef FVAMR_AMR_LOOKAHEAD_H
#define FVAMR_AMR_LOOKAHEAD_H

#include "amr/view.h"

enum { LOOKAHEAD_BOXES = 96 };

/* Starts zeroed but for `variables`. */
struct lookahead {
    int variables;
    struct wanted_box {
        const double *first; /* in the next plane to fetch */
        ptrdiff_t row, plane, variable;
        int length, rows, planes;
    } boxes[LOOKAHEAD_BOXES];
    int count, next;
    ptrdiff_t lines, credit; /* cache lines: in all the boxes, and due to be fetched */
    int calls, expected_calls;
};

/* Forgets the boxes, and expects as many calls of lookahead_fetch as the last ones got. */
void lookahead_restart(struct lookahead *lookahead);

/* Boxes beyond the most are ignored. */
void lookahead_add(struct lookahead *lookahead, const struct view *view, struct box box);

/* Fetches at once the start of a stretch of doubles that is about to be read from end to end. */
void lookahead_fetch_stretch(const double *first, size_t count);

/* Fetches the next share of a `struct lookahead`. */
void lookahead_fetch(void *context);

#endif
