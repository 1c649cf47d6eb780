/* What the testbed's own files share. */
#ifndef FVAMR_TESTS_PHYSICS_TESTBED_PARTS_H
#define FVAMR_TESTS_PHYSICS_TESTBED_PARTS_H

#include "tests/physics/testbed/testbed.h"

#include <stdlib.h>

static inline void *allocate(size_t count, size_t size) {
    void *memory = calloc(count ? count : 1, size);
    if (!memory) abort();
    return memory;
}

static inline size_t volume(const int shape[3]) {
    return (size_t)shape[0] * (size_t)shape[1] * (size_t)shape[2];
}

/* The index of the n-th cell of a shape that starts at `first`. */
static inline void unravel(const int shape[3], const int first[3], size_t n, int index[3]) {
    for (int axis = 0; axis < 3; axis++) {
        index[axis] = first[axis] + (int)(n % (size_t)shape[axis]);
        n /= (size_t)shape[axis];
    }
}

/* The cell whose state an index outside the mesh takes, and the axes along which it is mirrored. */
static inline size_t source_of(const struct testbed *bed, const int index[3], bool mirrored[3]) {
    int inside[3];
    for (int axis = 0; axis < 3; axis++) {
        int cells = bed->setup.cells[axis], i = index[axis];
        mirrored[axis] = false;
        while (i < 0 || i >= cells) {
            if (bed->setup.boundary[axis] == TESTBED_PERIODIC) i += i < 0 ? cells : -cells;
            if (bed->setup.boundary[axis] == TESTBED_OUTFLOW) i = i < 0 ? 0 : cells - 1;
            if (bed->setup.boundary[axis] != TESTBED_REFLECT) continue;
            i = i < 0 ? -1 - i : 2 * cells - 1 - i;
            mirrored[axis] = !mirrored[axis];
        }
        inside[axis] = i;
    }
    return testbed_cell(bed, inside);
}

/* A block with ghost cells. */
struct padded {
    int first[3], shape[3];
};

static inline struct padded pad(const struct testbed *bed, int ghosts) {
    struct padded padded;
    for (int axis = 0; axis < 3; axis++) {
        padded.first[axis] = axis < bed->dimensions ? -ghosts : 0;
        padded.shape[axis] = bed->setup.block[axis] - 2 * padded.first[axis];
    }
    return padded;
}

static inline size_t padded_source(const struct testbed *bed, const int corner[3], const int at[3],
                                   bool mirrored[3]) {
    return source_of(bed, (int[3]){corner[0] + at[0], corner[1] + at[1], corner[2] + at[2]}, mirrored);
}

/* A field that starts in the cells gives each face the mean of the two beside it. Its divergence is
 * arbitrary, and stays. */
void testbed_make_faces(struct testbed *bed);

/* Fills the face tile, and returns the block's own faces with room for as many more. The caller frees
 * `start`. */
struct physics_faces testbed_gather_faces(const struct testbed *bed, const int corner[3]);
void testbed_scatter_faces(const struct testbed *bed, const int corner[3], const double *result,
                           double *faces);

#endif
