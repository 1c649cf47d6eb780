#include "tests/physics/testbed/parts.h"

void testbed_make_faces(struct testbed *bed) {
    bed->faces = allocate(3 * bed->count, sizeof(double));
    for (int axis = 0; axis < bed->dimensions && axis < 3; axis++)
        for (size_t cell = 0; cell < bed->count; cell++) {
            int below[3];
            testbed_position(bed, cell, below);
            below[axis]--;
            const double *field = testbed_value(bed, bed->traits.magnetic + axis, 0);
            bed->faces[axis * bed->count + cell] =
                0.5 * (field[source_of(bed, below, (bool[3]){0})] + field[cell]);
        }
}

struct physics_faces testbed_gather_faces(const struct testbed *bed, const int corner[3]) {
    const struct physics_tile tile = physics_face_tile(bed->physics);
    const struct padded padded = pad(bed, PHYSICS_FACE_GHOSTS), roomy = pad(bed, 1);
    double *start = allocate(6 * volume(roomy.shape), sizeof(double)), *next = start;
    for (int axis = 0; axis < bed->dimensions && axis < 3; axis++) {
        int at[3], shape[3] = {bed->setup.block[0], bed->setup.block[1], bed->setup.block[2]};
        double *origin = tile.origin + axis * tile.variable;
        for (size_t n = 0; n < volume(padded.shape); n++) {
            unravel(padded.shape, padded.first, n, at);
            origin[at[2] * tile.plane + at[1] * tile.row + at[0]] =
                bed->faces[axis * bed->count + padded_source(bed, corner, at, (bool[3]){0})];
        }
        shape[axis]++;
        for (size_t n = 0; n < volume(shape); n++) {
            unravel(shape, (int[3]){0}, n, at);
            *next++ = origin[at[2] * tile.plane + at[1] * tile.row + at[0]];
        }
    }
    return (struct physics_faces){start, .result = next};
}

void testbed_scatter_faces(const struct testbed *bed, const int corner[3], const double *result,
                           double *faces) {
    for (int axis = 0; axis < bed->dimensions && axis < 3; axis++) {
        int index[3], shape[3] = {bed->setup.block[0], bed->setup.block[1], bed->setup.block[2]};
        shape[axis]++;
        for (size_t n = 0; n < volume(shape); n++, result++) {
            unravel(shape, corner, n, index);
            if (index[axis] < corner[axis] + bed->setup.block[axis])
                faces[axis * bed->count + testbed_cell(bed, index)] = *result;
        }
    }
}
