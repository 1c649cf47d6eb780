#include "amr/mesh/tree/morton.h"

/* Spreading the bits of a number apart moves ever smaller groups of them; MASKS[d - 2][s] is where the
 * bits lie in d dimensions when the groups have 2^s of them. */
static const uint64_t MASKS[2][6] = {
    {0x5555555555555555, 0x3333333333333333, 0x0f0f0f0f0f0f0f0f, 0x00ff00ff00ff00ff, 0x0000ffff0000ffff,
     0x00000000ffffffff},
    {0x1249249249249249, 0x10c30c30c30c30c3, 0x100f00f00f00f00f, 0x001f0000ff0000ff, 0x001f00000000ffff,
     0x00000000001fffff},
};

static uint64_t spread(uint64_t bits, int dimensions) {
    if (dimensions == 1) return bits;
    for (int s = 4; s >= 0; s--) bits = (bits | bits << ((dimensions - 1) << s)) & MASKS[dimensions - 2][s];
    return bits;
}

static uint64_t compact(uint64_t bits, int dimensions) {
    if (dimensions == 1) return bits;
    bits &= MASKS[dimensions - 2][0];
    for (int s = 0; s <= 4; s++)
        bits = (bits | bits >> ((dimensions - 1) << s)) & MASKS[dimensions - 2][s + 1];
    return bits;
}

uint64_t morton_encode(int dimensions, const int position[3]) {
    uint64_t key = 0;
    for (int axis = 0; axis < 3; axis++)
        if (axis < dimensions) key |= spread((uint64_t)position[axis], dimensions) << axis;
    return key;
}

void morton_decode(int dimensions, uint64_t key, int position[3]) {
    for (int axis = 0; axis < 3; axis++)
        position[axis] = axis < dimensions ? (int)compact(key >> axis, dimensions) : 0;
}
