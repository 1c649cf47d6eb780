#include "amr/mesh/checksum.h"

#include <string.h>

enum { LANES = 4, STRIPE = LANES * sizeof(uint64_t) };

/* One to one in each argument, so a change to a single word always changes the hash. The multiplier is
 * 2^64 over the golden ratio; the shifts bring high bits, such as a double's sign, down. */
static uint64_t mix(uint64_t hash, uint64_t word) {
    const uint64_t multiplier = 0x9e3779b97f4a7c15;
    hash ^= word;
    hash = (hash ^ hash >> 32) * multiplier;
    hash = (hash ^ hash >> 29) * multiplier;
    return hash ^ hash >> 32;
}

static void mix_stripe(uint64_t lanes[LANES], const unsigned char *stripe) {
    uint64_t words[LANES];
    memcpy(words, stripe, STRIPE);
    for (int lane = 0; lane < LANES; lane++) lanes[lane] = mix(lanes[lane], words[lane]);
}

uint64_t checksum_bytes(const void *bytes, size_t count, uint64_t seed) {
    const unsigned char *next = bytes;
    uint64_t lanes[LANES] = {1, 2, 3, 4};
    size_t left = count;
    for (; left >= STRIPE; left -= STRIPE, next += STRIPE) mix_stripe(lanes, next);
    unsigned char tail[STRIPE] = {0};
    if (left > 0) memcpy(tail, next, left);
    mix_stripe(lanes, tail);

    uint64_t hash = mix(mix(1, seed), count);
    for (int lane = 0; lane < LANES; lane++) hash = mix(hash, lanes[lane]);
    return hash;
}

uint64_t checksum_block(const struct mesh *mesh, int level, int64_t local) {
    uint64_t key = tree_key(&mesh->tree, level, mesh->levels[level].first + local);
    return checksum_bytes(mesh_state(mesh, level, local), mesh_slot_size(mesh) * sizeof(double),
                          mix(mix(1, (uint64_t)level), key));
}

uint64_t checksum_leaves(const struct mesh *mesh) {
    uint64_t sum = 0;
    for (int level = 0; level < GRID_LEVELS; level++)
        for (int64_t local = 0; local < mesh->levels[level].count; local++)
            if (!mesh->levels[level].blocks[local].covered) sum += checksum_block(mesh, level, local);
    MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_UINT64_T, MPI_SUM, mesh->comm);
    return sum;
}
