/* Pixels to draw on. Pixel (x, y) spans x to x + 1 and y to y + 1, from the top left corner.
 *
 * Strokes gather as anti-aliased coverage until canvas_ink gives them a colour, so that their joints are
 * no darker than the rest. Nothing here is collective. */
#ifndef FVAMR_IO_IMAGES_CANVAS_H
#define FVAMR_IO_IMAGES_CANVAS_H

#include "amr/support/failure.h"
#include "io/images/colour.h"

#include <stddef.h>
#include <stdint.h>

struct point {
    double x, y;
};

struct rectangle {
    int left, top, width, height;
};

struct canvas {
    int width, height;
    struct colour *pixels; /* owned, as is `coverage` */
    uint8_t *coverage;
    struct rectangle clip; /* nothing is drawn outside it; it lies within the canvas */
};

/* White, and not clipped. */
struct canvas canvas_create(int width, int height);
void canvas_free(struct canvas *canvas);

static inline struct colour *canvas_pixel(const struct canvas *canvas, int x, int y) {
    return &canvas->pixels[(size_t)y * (size_t)canvas->width + (size_t)x];
}

void canvas_fill(struct canvas *canvas, struct rectangle box, struct colour colour);

/* A line with round ends, which is a dot if they coincide. */
void canvas_stroke(struct canvas *canvas, struct point from, struct point to, double width);
void canvas_ink(struct canvas *canvas, struct colour colour);

/* Replaces `path` with a PNG, atomically. A failure leaves neither a new nor a temporary file. */
bool canvas_save(const struct canvas *canvas, const char *path, struct failure *failure);

#endif
