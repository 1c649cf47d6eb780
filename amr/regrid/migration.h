/* Moves a level's blocks to their owners under new cuts, and perhaps a new tree. */
#ifndef FVAMR_AMR_REGRID_MIGRATION_H
#define FVAMR_AMR_REGRID_MIGRATION_H

#include "amr/mesh/mesh.h"

/* Collective. The mesh has the new tree, but the level is still laid out for `old_tree`. Blocks that are
 * new get uninitialised storage. A block that changes ranks takes only its present state along. The level
 * takes over the new `cuts`, which are as in partition.h. */
void migration_apply(struct mesh *mesh, const struct tree *old_tree, int level, int64_t *cuts);

#endif
