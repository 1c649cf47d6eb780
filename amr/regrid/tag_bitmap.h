/* The tags of all ranks, combined: a bit for each block that exists, so that one small reduction tells
 * everyone which are to be refined, however many ranks tagged the same block. */
#ifndef FVAMR_AMR_REGRID_TAG_BITMAP_H
#define FVAMR_AMR_REGRID_TAG_BITMAP_H

#include "amr/mesh/tree/tree.h"

/* Owns `words`. */
struct tag_bitmap {
    uint64_t *words;
    size_t first_word[GRID_LEVELS + 1]; /* of each level */
    bool incomplete;                    /* some rank tagged a block that does not exist */
};

/* Collective. Combines the tags on the levels from `first` up to but not including `end`. */
struct tag_bitmap tag_bitmap_gather(const struct tree *tree, const struct key_set tagged[GRID_LEVELS],
                                    int first, int end, MPI_Comm comm);

/* The rest are not collective. */
bool tag_bitmap_has(const struct tag_bitmap *tag_bitmap, int level, int64_t index);

/* Appends the keys of a level's tagged blocks, in order. */
void tag_bitmap_list(const struct tag_bitmap *tag_bitmap, const struct tree *tree, int level,
                     struct key_set *keys);

void tag_bitmap_free(struct tag_bitmap *tag_bitmap);

#endif
