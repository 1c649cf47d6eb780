/* What surrounds a plot: the heading, the axes, the colour bar and the legend. Nothing is collective. */
#ifndef FVAMR_IO_IMAGES_FIGURE_H
#define FVAMR_IO_IMAGES_FIGURE_H

#include "io/images/canvas.h"
#include "io/images/scale.h"

struct axis {
    const char *name;
    struct scale scale;
};

enum { FIGURE_MAX_LEGEND = 4 };

/* The texts are borrowed. */
struct figure_plan {
    int width, height; /* of the plot */
    const char *title, *subtitle;
    struct axis across, up;
    struct axis bar; /* without a name, there is no colour bar */
    int legend_count;
    struct legend_entry {
        const char *name;
        struct colour colour;
    } legend[FIGURE_MAX_LEGEND];
};

struct figure {
    struct canvas canvas; /* the caller frees it */
    struct rectangle plot,
        bar; /* framed, and left for the caller to fill; the bar ascends along its length */
};

struct figure figure_create(const struct figure_plan *plan);

#endif
