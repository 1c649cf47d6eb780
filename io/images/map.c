#include "io/images/plot.h"

#include <math.h>

enum { PALETTE_STEPS = 1024 };

struct palette {
    struct colour colours[PALETTE_STEPS + 1];
};

static double clamp_fraction(double fraction) { return fmin(fmax(fraction, 0), 1); }

static struct palette palette_create(struct scale scale) {
    double zero = scale.log ? 0 : scale_fraction(scale, 0);
    /* A slight undershoot of zero should not switch the map from one picture to the next. */
    bool diverges = zero > 0.01 && zero < 0.99;
    struct palette palette;
    for (int step = 0; step <= PALETTE_STEPS; step++) {
        double fraction = (double)step / PALETTE_STEPS;
        palette.colours[step] = diverges ? colour_diverging((fraction - zero) / fmax(zero, 1 - zero))
                                         : colour_sequential(fraction);
    }
    return palette;
}

static struct colour palette_colour(const struct palette *palette, double fraction) {
    return palette->colours[lround(fraction * PALETTE_STEPS)];
}

static double middle(struct sample sample) {
    return 0.5 * (clamp_fraction(sample.low) + clamp_fraction(sample.high));
}

/* A pixel of many cells leans towards the extreme that stands out from the pixels around it. A thin
 * feature thus keeps its full strength, while a slope or a step takes the middle. */
static double pixel_fraction(const struct raster *raster, int x, int y) {
    struct sample own = raster_sample(raster, x, y);
    if (own.low == own.high) return middle(own);
    double sum = 0;
    int count = 0;
    for (int row = y - (y > 0); row <= y + 1 && row < raster->height; row++)
        for (int column = x - (x > 0); column <= x + 1 && column < raster->width; column++) {
            struct sample near = raster_sample(raster, column, row);
            if (near.kind != SAMPLE_VALUE) continue;
            sum += middle(near);
            count++;
        }
    double leaning = middle(own) + 3 * (middle(own) - sum / count);
    return clamp_fraction(fmin(fmax(leaning, own.low), own.high));
}

static struct colour outlined(struct colour colour) {
    uint8_t contrast = colour.green < 128 ? 255 : 0;
    return colour_mix(colour, (struct colour){contrast, contrast, contrast}, 0.35);
}

static void fill_bar(struct figure *figure, const struct palette *palette) {
    struct rectangle bar = figure->bar;
    for (int y = 0; y < bar.height; y++)
        for (int x = 0; x < bar.width; x++) {
            double fraction = bar.width > bar.height ? (x + 0.5) / bar.width : 1 - (y + 0.5) / bar.height;
            *canvas_pixel(&figure->canvas, bar.left + x, bar.top + y) = palette_colour(palette, fraction);
        }
}

void plot_map(struct figure *figure, const struct raster *raster, bool outlines) {
    struct palette palette = palette_create(raster->scale);
    struct rectangle plot = figure->plot;
    for (int y = 0; y < plot.height; y++)
        for (int x = 0; x < plot.width; x++) {
            struct sample sample = raster_sample(raster, x, y);
            struct colour colour = plot_flag(sample.kind);
            if (sample.kind == SAMPLE_VALUE) colour = palette_colour(&palette, pixel_fraction(raster, x, y));
            if (outlines && sample.on_outline) colour = outlined(colour);
            *canvas_pixel(&figure->canvas, plot.left + x, plot.top + plot.height - 1 - y) = colour;
        }
    fill_bar(figure, &palette);
}
