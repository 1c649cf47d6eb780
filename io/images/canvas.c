#include "io/images/canvas.h"

#include "amr/support/memory.h"
#include "io/support/file.h"

#include <errno.h>
#include <math.h>
#include <png.h>
#include <stdio.h>
#include <stdlib.h>

_Static_assert(sizeof(struct colour) == 3, "libpng takes the pixels as they are");

struct canvas canvas_create(int width, int height) {
    size_t count = (size_t)width * (size_t)height;
    struct canvas canvas = {width,
                            height,
                            memory_zeroed(count, sizeof(struct colour)),
                            memory_zeroed(count, 1),
                            {0, 0, width, height}};
    canvas_fill(&canvas, canvas.clip, (struct colour){255, 255, 255});
    return canvas;
}

void canvas_free(struct canvas *canvas) {
    free(canvas->pixels);
    free(canvas->coverage);
}

static struct rectangle clipped(const struct canvas *canvas, double left, double top, double right,
                                double bottom) {
    struct rectangle clip = canvas->clip;
    int x = (int)fmax(left, clip.left), y = (int)fmax(top, clip.top);
    return (struct rectangle){x, y, (int)ceil(fmin(right, clip.left + clip.width)) - x,
                              (int)ceil(fmin(bottom, clip.top + clip.height)) - y};
}

void canvas_fill(struct canvas *canvas, struct rectangle box, struct colour colour) {
    box = clipped(canvas, box.left, box.top, box.left + box.width, box.top + box.height);
    for (int y = box.top; y < box.top + box.height; y++)
        for (int x = box.left; x < box.left + box.width; x++) *canvas_pixel(canvas, x, y) = colour;
}

static double distance_to_segment(struct point point, struct point from, struct point to) {
    double dx = to.x - from.x, dy = to.y - from.y, x = point.x - from.x, y = point.y - from.y;
    double square = dx * dx + dy * dy;
    double along = square > 0 ? fmin(fmax((x * dx + y * dy) / square, 0), 1) : 0;
    return hypot(x - along * dx, y - along * dy);
}

void canvas_stroke(struct canvas *canvas, struct point from, struct point to, double width) {
    double reach = 0.5 * width + 0.5;
    struct rectangle box = clipped(canvas, fmin(from.x, to.x) - reach, fmin(from.y, to.y) - reach,
                                   fmax(from.x, to.x) + reach, fmax(from.y, to.y) + reach);
    for (int y = box.top; y < box.top + box.height; y++)
        for (int x = box.left; x < box.left + box.width; x++) {
            double inside = reach - distance_to_segment((struct point){x + 0.5, y + 0.5}, from, to);
            uint8_t *coverage = &canvas->coverage[y * canvas->width + x];
            *coverage = (uint8_t)fmax(*coverage, 255 * fmin(inside, 1));
        }
}

void canvas_ink(struct canvas *canvas, struct colour colour) {
    for (int pixel = 0; pixel < canvas->width * canvas->height; pixel++) {
        if (!canvas->coverage[pixel]) continue;
        canvas->pixels[pixel] = colour_mix(canvas->pixels[pixel], colour, canvas->coverage[pixel] / 255.0);
        canvas->coverage[pixel] = 0;
    }
}

bool canvas_save(const struct canvas *canvas, const char *path, struct failure *failure) {
    FILE *stream = file_begin(path, failure);
    if (!stream) return false;
    png_image png = {.version = PNG_IMAGE_VERSION,
                     .width = (png_uint_32)canvas->width,
                     .height = (png_uint_32)canvas->height,
                     .format = PNG_FORMAT_RGB};
    errno = 0;
    if (!png_image_write_to_stdio(&png, stream, 0, canvas->pixels, 0, NULL))
        file_failed(failure, "write", path);
    return file_finish(stream, path, failure);
}
