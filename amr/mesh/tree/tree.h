/* Which blocks exist. Every rank holds the whole tree, as the keys of the root blocks and of the refined
 * ones; nothing here is collective.
 *
 * A block is named by its level and its index in that level's key order. Covered parents are kept. The
 * tree is properly nested (2:1 balanced): a refined block has all its neighbours, corners included, on its
 * own level. */
#ifndef FVAMR_AMR_MESH_TREE_TREE_H
#define FVAMR_AMR_MESH_TREE_TREE_H

#include "amr/mesh/grid.h"
#include "amr/mesh/tree/morton.h"
#include "amr/support/key_set.h"

struct tree {
    struct grid grid;
    struct key_set roots;
    struct key_set refined[GRID_LEVELS]; /* sorted; the children of refined[l] are level l + 1 */
};

/* What tree_find returns in place of an index. */
enum { TREE_COARSER = -1, TREE_OUTSIDE = -2 };

/* Makes the root level. */
void tree_init(struct tree *tree, const struct grid *grid);
void tree_free(struct tree *tree);

/* How many levels have blocks. */
int tree_levels(const struct tree *tree);

int64_t tree_count(const struct tree *tree, int level);
int64_t tree_total(const struct tree *tree); /* of all levels */
int64_t tree_leaf_cells(const struct tree *tree);
uint64_t tree_key(const struct tree *tree, int level, int64_t index);

/* In blocks of that level, from the domain's lower corner. */
void tree_position(const struct tree *tree, int level, int64_t index, int position[3]);

/* The key at a position, which wraps around periodic axes; false if it is outside the domain. */
bool tree_key_at(const struct tree *tree, int level, const int position[3], uint64_t *key);

/* The index of a block, or TREE_COARSER or TREE_OUTSIDE. */
int64_t tree_find_key(const struct tree *tree, int level, uint64_t key);
int64_t tree_find(const struct tree *tree, int level, const int position[3]);

/* How many blocks of a level above the root come before a key, which need not be one of theirs. */
int64_t tree_count_before(const struct tree *tree, int level, uint64_t key);

/* The neighbour across face 2 * axis + upper, as tree_find gives it. */
int64_t tree_face_neighbour(const struct tree *tree, int level, int64_t index, int face);

/* The index of the first child, whose siblings follow it x fastest, or -1 for a leaf. */
int64_t tree_first_child(const struct tree *tree, int level, int64_t index);
int64_t tree_parent(const struct tree *tree, int level, int64_t index);

/* Whether a key and all the places around it have blocks, so that refining it keeps the proper nesting. */
bool tree_may_refine(const struct tree *tree, int level, uint64_t key);

/* Whether `refined`, which may come from a file, is sorted and properly nested. */
bool tree_is_valid(const struct tree *tree);

#endif
