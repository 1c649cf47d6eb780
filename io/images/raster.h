/* A field reduced to pixels.
 *
 * Along each axis a cell goes to the pixels whose centres it holds or, failing those, to the pixel that
 * holds its own centre. A pixel keeps the extremes of its cells: no cell is missed, however small, and the
 * order in which ranks contribute cannot matter. */
#ifndef FVAMR_IO_IMAGES_RASTER_H
#define FVAMR_IO_IMAGES_RASTER_H

#include "io/images/image.h"
#include "io/images/scale.h"

/* What a picture shows. All is borrowed. */
struct viewport {
    const struct mesh *mesh;
    const struct image_field *field;
    const struct image_options *options;
    int across, up, depth; /* axes; `depth` is the one that a slice cuts */
    double slice;          /* its coordinate on that axis */
};

/* In 1D a raster has these rows, and a cell goes only to the column of its centre. */
enum { RASTER_COMPUTED_ROW, RASTER_EXACT_ROW, RASTER_PROFILE_ROWS };

enum sample_kind { SAMPLE_EMPTY, SAMPLE_VALUE, SAMPLE_NOT_POSITIVE, SAMPLE_NOT_FINITE };

struct sample {
    enum sample_kind kind; /* the last of the kinds among the pixel's cells */
    double low, high;      /* with SAMPLE_VALUE: fractions of the scale, cut off at -1 and 2 */
    bool on_outline;       /* a block's lower edge passes through */
};

struct raster {
    int width, height; /* row 0 is the lowest */
    struct scale scale;
    struct raster_pixel *pixels; /* owned; release with free() */
};

/* Collective. The scale that the options fix, or else one that fits what is in view. */
struct scale raster_choose_scale(const struct viewport *view);

/* Collective. Only on rank 0 is the result complete. */
struct raster raster_compose(const struct viewport *view, struct scale scale, int width, int height);

struct sample raster_sample(const struct raster *raster, int x, int y);

#endif
