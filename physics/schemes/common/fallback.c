/* The first-order fallback: Rusanov's (1961) flux between the states at the start of the step. With the
 * largest wave speed of the two, a cell that takes it on every face ends as a convex sum of admissible
 * states. */
#include "physics/schemes/common/fallback.h"

#include "physics/equilibrium/equilibrium.h"
#include "physics/passive_scalars/passive_scalars.h"
#include "physics/riemann/riemann.h"

/* Troubled faces are few and scattered, so they are gathered into batches. */
enum { BATCH = 16 };

struct batch {
    int count;
    ptrdiff_t face[BATCH];
    double conserved[2][PHYSICS_MAX_VARIABLES * BATCH];
};

static void solve_batch(const struct physics *physics, int axis, int k, struct batch *batch,
                        struct strip flux) {
    const struct equations *equations = &physics->equations;
    double primitive[2][PHYSICS_MAX_VARIABLES * BATCH] = {{0}}, result[PHYSICS_MAX_VARIABLES * BATCH];
    double scratch[(4 * PHYSICS_MAX_VARIABLES + SPEED_COUNT) * BATCH];
    struct strip left = {batch->conserved[0], BATCH}, right = {batch->conserved[1], BATCH};
    struct faces faces = {.axis = axis,
                          .span = span_of(batch->count),
                          .left = {primitive[0], BATCH},
                          .right = {primitive[1], BATCH},
                          .flux = {result, BATCH},
                          .scratch = {scratch, BATCH}};
    equations->system->to_primitive(equations, left, batch->count, faces.left);
    equations->system->to_primitive(equations, right, batch->count, faces.right);

    /* The stored states, since those rebuilt from the primitives differ by round-off. */
    const struct equations carrier = passive_carrier(equations);
    struct sides sides = riemann_evaluate_sides(&carrier, &faces);
    sides.left = left;
    sides.right = right;
    riemann_central_flux(&carrier, &faces, &sides, strip_variable(sides.speeds, SPEED_LARGEST));
    passive_upwind(equations, &faces, result);

    for (int v = 0; v < equations->count; v++)
        for (int n = 0; n < batch->count; n++)
            strip_variable(flux, v)[batch->face[n]] = result[v * BATCH + n];
    for (int n = 0; physics->equilibrium.at && n < batch->count; n++)
        strip_variable(flux, 1 + axis)[batch->face[n]] -=
            equilibrium_face_pressure(physics, k, axis, batch->face[n]);
    batch->count = 0;
}

void fallback_replace_fluxes(const struct physics *physics, const struct physics_step *step, int axis, int k,
                             int margin, struct strip flux) {
    const struct equations *equations = &physics->equations;
    const struct physics_tile *tile = &step->start_tile;
    const int *block = physics->block;
    const ptrdiff_t next_cell[3] = {1, tile->row, tile->plane};
    const ptrdiff_t next_flag[3] = {1, block[0] + 2, (ptrdiff_t)(block[0] + 2) * (block[1] + 2)};
    const uint8_t *troubled = step->troubled + k * next_flag[2];
    for (int used = 0; used < equations->dimensions && used < 3; used++) troubled += next_flag[used];

    struct batch batch = {0};
    for (int j = axis == 1 ? 0 : -margin; j < block[1] + (axis == 1 ? 1 : margin); j++)
        for (int i = axis == 0 ? 0 : -margin; i < block[0] + (axis == 0 ? 1 : margin); i++) {
            const uint8_t *flag = troubled + j * next_flag[1] + i;
            if (!flag[0] && !flag[-next_flag[axis]]) continue;
            const double *cell = tile->origin + k * tile->plane + j * tile->row + i;
            for (int v = 0; v < equations->count; v++) {
                batch.conserved[0][v * BATCH + batch.count] = cell[v * tile->variable - next_cell[axis]];
                batch.conserved[1][v * BATCH + batch.count] = cell[v * tile->variable];
            }
            batch.face[batch.count++] = j * physics->neighbour[1] + i;
            if (batch.count == BATCH) solve_batch(physics, axis, k, &batch, flux);
        }
    if (batch.count) solve_batch(physics, axis, k, &batch, flux);
}
