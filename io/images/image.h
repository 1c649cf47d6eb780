/* A picture of one field as a PNG: a profile in 1D, a colour map of the plane in 2D or of a slice in 3D.
 *
 * Each rank paints its own leaves and only pixels are reduced, so the file has the same bytes on any
 * number of ranks. */
#ifndef FVAMR_IO_IMAGES_IMAGE_H
#define FVAMR_IO_IMAGES_IMAGE_H

#include "amr/mesh/mesh.h"
#include "amr/support/failure.h"

enum { IMAGE_MIN_SIZE = 64, IMAGE_DEFAULT_SIZE = 800, IMAGE_MAX_SIZE = 4096 };

/* All is borrowed. */
struct image_field {
    const char *name;
    double time;

    /* The field in an owned leaf, [z][y][x]. It need last only until the next call. */
    const double *(*values)(void *context, int level, int64_t local);
    const double *(*exact)(void *context, int level, int64_t local); /* may be NULL, and only 1D uses it */
    void *context;

    /* For a mesh that is part of a larger one: the names of its axes, and where it lies. Otherwise NULL. */
    const char *axes[2], *whereabouts;
};

/* Zeroed options are valid: a linear scale, an automatic range, the middle slice across x. */
struct image_options {
    bool log_scale;
    bool fixed_range;
    double range[2];  /* with `fixed_range`: finite, ascending, and positive on a log scale */
    int slice_axis;   /* in 3D, the axis that the slice cuts: 0, 1 or 2 */
    bool fixed_slice; /* or else the slice goes through the middle of the domain */
    double slice;     /* with `fixed_slice`: its coordinate on that axis, inside the domain */
    bool block_outlines;
    int size; /* of the plot's longer side in pixels, within the limits above; 0 for the default */
};

/* Not collective. Whether the options suit the grid; if not, records a FAILURE_INPUT. It lets a caller
 * refuse bad options before any work starts. */
bool image_check_options(const struct image_options *options, const struct grid *grid,
                         struct failure *failure);

/* Collective. Replaces `path` atomically. On failure every rank returns false with the same
 * message, a FAILURE_RESOURCE unless the options are bad, and an earlier file at `path` is untouched. */
bool image_write(const char *path, const struct mesh *mesh, const struct image_field *field,
                 const struct image_options *options, struct failure *failure);

#endif
