#include "amr/lookahead.h"

/* More at once than the processor can have under way would only stall it. */
enum { LINE_DOUBLES = 8, MOST_LINES_AT_ONCE = 256 };

void lookahead_restart(struct lookahead *lookahead) {
    lookahead->expected_calls = lookahead->calls;
    lookahead->count = lookahead->next = lookahead->calls = 0;
    lookahead->lines = lookahead->credit = 0;
}

static int lines_in_plane(const struct wanted_box *box, int variables) {
    return (box->length + LINE_DOUBLES - 1) / LINE_DOUBLES * box->rows * variables;
}

void lookahead_add(struct lookahead *lookahead, const struct view *view, struct box box) {
    if (lookahead->count == LOOKAHEAD_BOXES) return;
    struct wanted_box wanted = {view_at(view, box.low[0], box.low[1], box.low[2]),
                                view->row,
                                view->plane,
                                view->variable,
                                box.high[0] - box.low[0],
                                box.high[1] - box.low[1],
                                box.high[2] - box.low[2]};
    /* Rows with less than a line between them are one stretch. */
    if (wanted.row - wanted.length < LINE_DOUBLES) {
        wanted.length += (wanted.rows - 1) * (int)wanted.row;
        wanted.rows = 1;
    }
    lookahead->lines += (ptrdiff_t)lines_in_plane(&wanted, lookahead->variables) * wanted.planes;
    lookahead->boxes[lookahead->count++] = wanted;
}

/* Inlined, because GCC drops calls to a function that only prefetches. */
static inline __attribute__((always_inline)) void fetch_plane(const struct wanted_box *box, int variables) {
    for (int j = 0; j < box->rows; j++)
        for (int i = 0; i < box->length; i += LINE_DOUBLES)
            for (int v = 0; v < variables; v++)
                __builtin_prefetch(box->first + j * box->row + i + v * box->variable, 0, 2);
}

void lookahead_fetch(void *context) {
    struct lookahead *lookahead = context;
    lookahead->calls++;
    ptrdiff_t share =
        lookahead->lines / (lookahead->expected_calls > 1 ? lookahead->expected_calls - 1 : 1) + 1;
    lookahead->credit += share < MOST_LINES_AT_ONCE ? share : MOST_LINES_AT_ONCE;
    while (lookahead->next < lookahead->count && lookahead->credit > 0) {
        struct wanted_box *box = &lookahead->boxes[lookahead->next];
        fetch_plane(box, lookahead->variables);
        lookahead->credit -= lines_in_plane(box, lookahead->variables);
        if (--box->planes > 0)
            box->first += box->plane;
        else
            lookahead->next++;
    }
}

void lookahead_fetch_stretch(const double *first, size_t count) {
    for (size_t i = 0; i < count && i < 2 * MOST_LINES_AT_ONCE * LINE_DOUBLES; i += LINE_DOUBLES)
        __builtin_prefetch(first + i, 0, 2);
}
