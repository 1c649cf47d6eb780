/* Morton (1966) keys, which order a level's blocks along a space-filling curve.
 *
 * A key interleaves the bits of a block's position on its level, x lowest. So a parent's key is its
 * child's shifted right by the dimension, and siblings are consecutive. */
#ifndef FVAMR_AMR_MESH_TREE_MORTON_H
#define FVAMR_AMR_MESH_TREE_MORTON_H

#include <stdint.h>

uint64_t morton_encode(int dimensions, const int position[3]);
void morton_decode(int dimensions, uint64_t key, int position[3]);

#endif
