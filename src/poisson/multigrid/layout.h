/* Which patches a grid of the multigrid has, and who owns them. The grid is a lattice of equal cells over the
 * whole domain, and the patches cover as much of it as is needed. All ranks know the whole layout, and
 * nothing here is collective. */
#ifndef FVAMR_POISSON_MULTIGRID_LAYOUT_H
#define FVAMR_POISSON_MULTIGRID_LAYOUT_H

#include "src/poisson/domain.h"

/* The patches are either the blocks of a level, or boxes of their own. For those the lattice is cut into
 * tiles, alike from both ends of each axis, and each tile holds at most one. */
enum { LAYOUT_OWN_PATCHES = -1 };

struct layout {
    const struct mesh *mesh;
    int level, cells[3];
    int tile[3];
    struct key_set keys; /* of the tiles that hold a patch */
    struct box *boxes;
};

struct layout layout_of_level(const struct mesh *mesh, int level);

/* The least patches that cover some boxes, which may reach past the domain. If `even`, all their ends are. */
struct layout layout_around(const struct mesh *mesh, const int cells[3], const struct box *boxes,
                            size_t count, bool even);
void layout_free(struct layout *layout);

int64_t layout_count(const struct layout *layout);
struct box layout_box(const struct layout *layout, int64_t index);
int layout_owner(const struct layout *layout, int64_t index);

/* A rank owns the patches from its first up to the first of the next rank. */
int64_t layout_first(const struct layout *layout, int rank);

/* Visits at least the patches that a box meets, and their periodic images, which lie so many periods away. */
typedef void layout_visitor(void *context, int64_t index, const int periods[3]);
void layout_visit(const struct layout *layout, struct box box, layout_visitor *visit, void *context);

/* The cells of one lattice that a box of another overlaps. */
struct box layout_overlap(const int cells[3], struct box box, const int box_cells[3]);

static inline int64_t floor_divide_wide(int64_t number, int64_t divisor) {
    return number >= 0 ? number / divisor : -((divisor - 1 - number) / divisor);
}

#endif
