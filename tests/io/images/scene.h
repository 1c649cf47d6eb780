/* For the tests of images: a mesh filled from a function, and its picture as decoded from the file. */
#ifndef FVAMR_TESTS_IO_IMAGES_SCENE_H
#define FVAMR_TESTS_IO_IMAGES_SCENE_H

#include "io/images/canvas.h"
#include "io/images/image.h"

typedef double scene_function(const double position[3]);

struct scene {
    struct grid grid;
    int levels; /* above the root: the first refines the whole lower half in x, the second a part of that */
    scene_function *value, *exact;
    struct image_options options;
};

struct picture {
    int width, height;
    struct colour *pixels; /* the caller frees it */
    struct rectangle plot; /* found by its frame */
};

/* Collective. What image_write returns. */
bool scene_write(const struct scene *scene, MPI_Comm comm, const char *path, struct failure *failure);

/* Collective. Also asserts that all ranks together write the same bytes as one alone. The file stays, in the
 * working folder, as NAME_on_RANKS.png. */
struct picture scene_draw(const struct scene *scene, const char *name);

/* From the plot's lower left corner. */
struct colour picture_at(const struct picture *picture, int x, int y);

/* The largest difference in a channel. */
int colour_distance(struct colour one, struct colour other);

#endif
