#include "physics/schemes/common/barriers.h"

#include <math.h>

/* A bit for each variable whose flux a barrier leaves alone. Those that a wall flips push on it, and a tied
 * field pulls along it. A field reaches through a diode, and with it the stresses and the flux of energy. Its
 * components on faces answer to their edges. */
static uint32_t passing(const struct equations *equations, const struct physics_step *step, int face,
                        int barrier) {
    uint32_t variables = UINT32_C(1) << (1 + face / 2);
    if (barrier == PHYSICS_WALL) variables |= step->wall_flips[face];
    if (barrier == PHYSICS_WALL && step->ties_field[face]) variables |= UINT32_C(7) << 1;
    if (barrier == PHYSICS_DIODE && equations->magnetic)
        variables |= (UINT32_C(1) << (equations->magnetic + 3)) - 2 +
                     (equations->cleaning ? UINT32_C(1) << equations->cleaning : 0);
    if (equations->face_field)
        variables |= ((UINT32_C(1) << equations->dimensions) - 1) << equations->magnetic;
    return variables;
}

/* The wall stops gas that slides along it by an Alfvén wave, whose stress vanishes with the field. A mirror
 * image of that motion would stop it too, but by the scheme's viscosity, however weak the field. */
static void add_drag(const struct physics *physics, int face, struct strip above, struct strip flux) {
    const int axis = face / 2;
    const struct strip below = strip_shift(above, -physics->neighbour[axis]);
    const int normal = physics->equations.magnetic + axis;
    const double impedance = 0.5 * fabs(*strip_variable(below, normal) + *strip_variable(above, normal)) *
                             sqrt(face % 2 ? *below.at : *above.at);
    for (int v = 1; v <= 3; v++)
        if (v != 1 + axis)
            *strip_variable(flux, v) +=
                (face % 2 - 0.5) * impedance * (*strip_variable(below, v) + *strip_variable(above, v));
}

/* A diode holds the mass back while the flux, or the cell beside it, moves inwards. */
void barriers_apply(const struct physics *physics, const struct physics_step *step, int face, int k,
                    struct strip flux) {
    const int axis = face / 2;
    const uint8_t *barriers = step->barriers[face];
    const ptrdiff_t columns = axis == 0 ? 1 : physics->block[0], rows = axis == 1 ? 1 : physics->block[1];
    const struct strip above =
        strip_shift(plane_of_tile(physics, k),
                    axis < 2 && face % 2 ? physics->block[axis] * physics->neighbour[axis] : 0);
    const double *velocity = strip_variable(above, 1 + axis) - face % 2 * physics->neighbour[axis];
    const double inwards = face % 2 ? -1 : 1;
    barriers += axis == 2 ? 0 : k * rows * columns;
    for (ptrdiff_t j = 0; j < rows; j++)
        for (ptrdiff_t i = 0; i < columns; i++) {
            const struct strip through = strip_shift(flux, j * physics->neighbour[1] + i);
            const uint8_t barrier = *barriers++;
            const bool enters =
                inwards * *through.at > 0 || inwards * velocity[j * physics->neighbour[1] + i] > 0;
            if (barrier == PHYSICS_OPEN || (barrier == PHYSICS_DIODE && !enters)) continue;
            const uint32_t passes = passing(&physics->equations, step, face, barrier);
            for (int v = 0; v < physics->equations.count; v++)
                if (!(passes >> v & 1)) *strip_variable(through, v) = 0;
            if (barrier == PHYSICS_WALL && step->ties_field[face])
                add_drag(physics, face, strip_shift(above, j * physics->neighbour[1] + i), through);
        }
}
