#include "io/images/figure.h"

#include "io/images/font.h"

#include <math.h>

static const struct colour ink = {32, 32, 40};

/* Lengths are in multiples of `em`, the height of a digit in pixels. */
static const double title_size = 1.35, name_size = 1.15, ruler_below_height = 4.6;

enum side { SIDE_LEFT, SIDE_RIGHT, SIDE_BELOW };

/* An axis along one side of a box. */
struct ruler {
    const char *name;
    enum side side;
    struct ticks ticks;
    double label_width; /* of the widest */
};

static bool labels_fit(const struct ruler *ruler, int length, int em) {
    double room = ruler->side == SIDE_BELOW ? ruler->label_width + 1.5 * em : 2 * em;
    const struct tick *ticks = ruler->ticks.items;
    for (int tick = 1; tick < ruler->ticks.count; tick++)
        if ((ticks[tick].fraction - ticks[tick - 1].fraction) * length < room) return false;
    return true;
}

static struct ruler ruler_create(struct axis axis, enum side side, int length, int em) {
    for (int most = (int)fmin(fmax(length / (5.0 * em), 5), SCALE_MAX_TICKS - 1);; most--) {
        struct ruler ruler = {axis.name, side, scale_ticks(axis.scale, most), 0};
        for (int tick = 0; tick < ruler.ticks.count; tick++)
            ruler.label_width = fmax(ruler.label_width, font_width(ruler.ticks.items[tick].label, em));
        if (most == 2 || labels_fit(&ruler, length, em)) return ruler;
    }
}

/* The labels of a field's values change with time, while the frames of a movie should keep their size. */
static double label_room(const struct ruler *ruler, int em) { return fmax(ruler->label_width, 4.6 * em); }

static int line_width(int em) { return 1 + em / 20; }

static void draw_frame(struct canvas *canvas, struct rectangle box, int em) {
    int line = line_width(em);
    canvas_fill(
        canvas,
        (struct rectangle){box.left - line, box.top - line, box.width + 2 * line, box.height + 2 * line},
        ink);
    canvas_fill(canvas, box, (struct colour){255, 255, 255});
}

static void draw_ruler_below(struct canvas *canvas, const struct ruler *ruler, struct rectangle box, int em) {
    int bottom = box.top + box.height, line = line_width(em);
    for (int tick = 0; tick < ruler->ticks.count; tick++) {
        double x = box.left + ruler->ticks.items[tick].fraction * (box.width + line) - line;
        canvas_fill(canvas, (struct rectangle){(int)lround(x), bottom, line, em / 2}, ink);
        font_write(canvas, (struct point){x + 0.5 * line, bottom + 2 * em}, ruler->ticks.items[tick].label,
                   (struct lettering){.size = em, .align = 0.5});
    }
    font_write(canvas, (struct point){box.left + 0.5 * box.width, bottom + 3.9 * em}, ruler->name,
               (struct lettering){.size = name_size * em, .align = 0.5});
}

static void draw_ruler_beside(struct canvas *canvas, const struct ruler *ruler, struct rectangle box,
                              int em) {
    bool on_left = ruler->side == SIDE_LEFT;
    int edge = on_left ? box.left - 1 : box.left + box.width, outwards = on_left ? -1 : 1;
    int line = line_width(em);
    for (int tick = 0; tick < ruler->ticks.count; tick++) {
        double y = box.top + box.height - ruler->ticks.items[tick].fraction * (box.height + line);
        canvas_fill(canvas,
                    (struct rectangle){on_left ? box.left - em / 2 : edge, (int)lround(y), em / 2, line},
                    ink);
        font_write(canvas, (struct point){edge + outwards * em, y + 0.5 * (em + line)},
                   ruler->ticks.items[tick].label, (struct lettering){.size = em, .align = on_left});
    }
    /* A name with no room is a field's, which the title gives too. */
    if (font_width(ruler->name, name_size * em) > box.height + 2 * em) return;
    double x = edge + outwards * (ruler->label_width + 2.6 * em) + 0.4 * em;
    font_write(canvas, (struct point){x, box.top + 0.5 * box.height}, ruler->name,
               (struct lettering){.size = name_size * em, .align = 0.5, .upwards = true});
}

static void draw_ruler(struct canvas *canvas, const struct ruler *ruler, struct rectangle box, int em) {
    (ruler->side == SIDE_BELOW ? draw_ruler_below : draw_ruler_beside)(canvas, ruler, box, em);
}

static double legend_width(const struct figure_plan *plan, int entries, int em) {
    double width = 0;
    for (int entry = 0; entry < entries; entry++) width += font_width(plan->legend[entry].name, em) + 4 * em;
    return width;
}

static void draw_legend(struct canvas *canvas, const struct figure_plan *plan, int left, int baseline,
                        int em) {
    for (int entry = 0; entry < plan->legend_count; entry++) {
        int x = left + (int)legend_width(plan, entry, em);
        canvas_fill(canvas, (struct rectangle){x, baseline - em + 2, 3 * em / 2, em - 2},
                    plan->legend[entry].colour);
        font_write(canvas, (struct point){x + 2.1 * em, baseline}, plan->legend[entry].name,
                   (struct lettering){.size = em});
    }
}

/* Puts the bar beside the plot, or below a flat one, and moves the corner of what is taken past it. */
static struct ruler place_bar(struct figure *figure, struct axis axis, struct point *corner, int em) {
    struct rectangle plot = figure->plot;
    int thickness = 3 * em / 2, shortest = 12 * em;
    if (5 * plot.height < 2 * plot.width) {
        figure->bar = (struct rectangle){plot.left, (int)corner->y + em / 2, (int)fmax(plot.width, shortest),
                                         thickness};
        struct ruler ruler = ruler_create(axis, SIDE_BELOW, figure->bar.width, em);
        corner->x = fmax(corner->x, plot.left + figure->bar.width + 0.5 * label_room(&ruler, em));
        corner->y = figure->bar.top + thickness + ruler_below_height * em;
        return ruler;
    }
    figure->bar = (struct rectangle){plot.left + plot.width + 2 * em, plot.top, thickness,
                                     (int)fmax(plot.height, shortest)};
    struct ruler ruler = ruler_create(axis, SIDE_RIGHT, figure->bar.height, em);
    corner->x = fmax(corner->x, figure->bar.left + thickness + label_room(&ruler, em) + 3.4 * em);
    corner->y = fmax(corner->y, plot.top + figure->bar.height + em);
    return ruler;
}

/* Video encoders want even sizes. */
static int round_up_to_even(double length) { return 2 * (int)ceil(0.5 * length); }

struct figure figure_create(const struct figure_plan *plan) {
    int em = (int)fmax(9, fmax(plan->width, plan->height) / 66);
    struct ruler across = ruler_create(plan->across, SIDE_BELOW, plan->width, em);
    struct ruler up = ruler_create(plan->up, SIDE_LEFT, plan->height, em), bar = {0};
    double up_room = plan->bar.name ? up.label_width : label_room(&up, em);
    int left = (int)fmax(up_room + 4.4 * em, 0.5 * across.label_width + em);
    struct figure figure = {.plot = {left, 4 * em, plan->width, plan->height}};

    double heading = fmax(plan->width, font_width(plan->title, title_size * em) + 2 * em +
                                           font_width(plan->subtitle, name_size * em));
    struct point corner = {left + fmax(heading, plan->width + 0.5 * across.label_width),
                           figure.plot.top + plan->height + ruler_below_height * em};
    /* As for labels, there is room for the time to grow longer. */
    corner.x = fmax(corner.x, left + font_width(plan->title, title_size * em) + 15 * em);
    if (plan->bar.name) bar = place_bar(&figure, plan->bar, &corner, em);
    corner.x = fmax(corner.x, left + legend_width(plan, plan->legend_count, em) - 2 * em);
    if (plan->legend_count > 0) corner.y += 2 * em;

    figure.canvas = canvas_create(round_up_to_even(corner.x + em), round_up_to_even(corner.y + 0.6 * em));
    struct canvas *canvas = &figure.canvas;
    font_write(canvas, (struct point){left + 1, 2.7 * em}, plan->title,
               (struct lettering){.size = title_size * em});
    font_write(canvas, (struct point){left + heading - 1, 2.7 * em}, plan->subtitle,
               (struct lettering){.size = name_size * em, .align = 1});
    draw_frame(canvas, figure.plot, em);
    draw_ruler(canvas, &across, figure.plot, em);
    draw_ruler(canvas, &up, figure.plot, em);
    if (plan->bar.name) {
        draw_frame(canvas, figure.bar, em);
        draw_ruler(canvas, &bar, figure.bar, em);
    }
    draw_legend(canvas, plan, left, (int)(corner.y - 0.7 * em), em);
    canvas_ink(canvas, ink);
    return figure;
}
