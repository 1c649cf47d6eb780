/* Where the cells around a block come from. This follows from the tree alone, so any rank can trace any
 * block, and that is how a sender knows what its peers need. Nothing here is collective.
 *
 * Cells are numbered across their level, and keep counting past a periodic boundary. */
#ifndef FVAMR_AMR_GHOSTS_GHOST_SOURCES_H
#define FVAMR_AMR_GHOSTS_GHOST_SOURCES_H

#include "amr/mesh/tree/tree_cache.h"
#include "amr/mesh/view.h"

/* Part of one block. */
struct piece {
    int64_t block;
    struct box box;
    struct view view; /* places that block's cells; it has no data until someone finds them */
};

/* A box to fill, from pieces of its own level or by prolonging pieces of the coarser one. */
struct ghost_region {
    struct box box;
    int source_level;
    size_t first_piece, end_piece;
};

/* Starts zeroed, and owns its lists. */
struct ghost_sources {
    struct piece *pieces;
    struct ghost_region *regions;
    size_t piece_count, piece_capacity, region_count, region_capacity;
};

/* What to trace. Prolongation reads `stencil` cells around the parents. */
struct ghost_search {
    struct tree_cache *tree_cache;
    int level, ghosts, stencil;
};

/* These append regions for the cells of a block or a family: of those and their ghosts, as far as their own
 * level has them; of the other ghosts inside the domain; and of those cells alone, from the coarser level. */
void ghost_sources_from_level(struct ghost_sources *sources, const struct ghost_search *search,
                              struct box cells);
void ghost_sources_gaps(struct ghost_sources *sources, const struct ghost_search *search, struct box cells);
void ghost_sources_from_coarser(struct ghost_sources *sources, const struct ghost_search *search,
                                struct box cells);

/* Makes room in empty lists for the tiles of so many blocks, as a rule. A list that grows to that size is
 * copied on the way, and gets no huge pages. */
void ghost_sources_reserve(struct ghost_sources *sources, const struct ghost_search *search, size_t blocks);

void ghost_sources_free(struct ghost_sources *sources);

#endif
