#include "io/images/plot.h"

#include <math.h>

static const struct colour outline_colour = {222, 222, 228};

static struct point locate(struct rectangle plot, const struct raster *raster, int column, double fraction) {
    return (struct point){plot.left + (column + 0.5) * plot.width / raster->width,
                          plot.top + (1 - fraction) * plot.height};
}

static void fill_column(struct figure *figure, const struct raster *raster, int column,
                        struct colour colour) {
    int x = (int)locate(figure->plot, raster, column, 0).x;
    canvas_fill(&figure->canvas, (struct rectangle){x, figure->plot.top, 1, figure->plot.height}, colour);
}

/* Joins the centres of the cells, and dots those that lie far enough apart to tell. */
static void stroke_row(struct figure *figure, const struct raster *raster, int row, double width,
                       double dot) {
    struct point last = {0};
    bool joined = false;
    for (int column = 0; column < raster->width; column++) {
        struct sample sample = raster_sample(raster, column, row);
        if (sample.kind != SAMPLE_VALUE) {
            joined = joined && sample.kind == SAMPLE_EMPTY;
            continue;
        }
        struct point low = locate(figure->plot, raster, column, sample.low);
        struct point high = locate(figure->plot, raster, column, sample.high);
        bool rising = fabs(low.y - last.y) < fabs(high.y - last.y);
        if (joined) canvas_stroke(&figure->canvas, last, rising ? low : high, width);
        bool dotted = sample.low == sample.high && low.x - last.x > 0.7 * dot;
        canvas_stroke(&figure->canvas, low, high, dotted ? dot : width);
        last = rising ? high : low;
        joined = true;
    }
}

void plot_profile(struct figure *figure, const struct raster *raster, bool outlines) {
    figure->canvas.clip = figure->plot;
    for (int column = 0; outlines && column < raster->width; column++)
        if (raster_sample(raster, column, RASTER_COMPUTED_ROW).on_outline)
            fill_column(figure, raster, column, outline_colour);
    for (int column = 0; column < raster->width; column++) {
        enum sample_kind kind = raster_sample(raster, column, RASTER_COMPUTED_ROW).kind;
        if (kind > SAMPLE_VALUE) fill_column(figure, raster, column, plot_flag(kind));
    }
    double width = fmax(1.2, figure->plot.width / 480.0);
    stroke_row(figure, raster, RASTER_EXACT_ROW, 3 * width, 3 * width);
    canvas_ink(&figure->canvas, plot_exact);
    stroke_row(figure, raster, RASTER_COMPUTED_ROW, width, 2.4 * width);
    canvas_ink(&figure->canvas, plot_computed);
}
