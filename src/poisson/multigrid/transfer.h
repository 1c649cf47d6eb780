/* Copies values from the patches of one layout to those of another, or of the same, on whichever ranks. Both
 * ends plan it from the layouts, so planning does not communicate. */
#ifndef FVAMR_POISSON_MULTIGRID_TRANSFER_H
#define FVAMR_POISSON_MULTIGRID_TRANSFER_H

#include "amr/mesh/exchange.h"
#include "src/poisson/multigrid/layout.h"

/* The values lie on the lattice of one of the two layouts. */
enum transfer_kind {
    TRANSFER_GHOSTS,     /* beyond the faces of each patch */
    TRANSFER_RESTRICTED, /* to a coarser lattice, from patches that have restricted them */
    TRANSFER_OVERLAP,    /* to a coarser patch, of the finer cells that it overlaps */
    TRANSFER_WINDOW /* to a finer patch, of the coarser cells that it and its ghosts are interpolated from */
};

struct transfer_copy {
    int64_t to,
        from; /* patches, counted from this rank's first; `from` is that of a parcel if it is remote */
    struct box box;
    int shift[3]; /* from the source's numbering of the cells to that of the box */
};

struct transfer_copies {
    struct transfer_copy *items;
    size_t count, capacity;
};

struct transfer {
    struct transfer_copies local, remote; /* the first in order of the later of their two patches */
    struct exchange exchange;
    int64_t first_source;
};

void transfer_plan(struct transfer *transfer, enum transfer_kind kind, const struct layout *from,
                   const struct layout *to);
void transfer_free(struct transfer *transfer);

/* The cells that a patch gets in a transfer of that kind, as far as there are any. */
struct box transfer_wanted(enum transfer_kind kind, const int from_cells[3], struct box patch,
                           const int to_cells[3], int dimensions);

/* Collective. Each list has a view for each patch of this rank. */
void transfer_run(struct transfer *transfer, const struct view *from, const struct view *to);

/* The same in parts, so that patches can be served while they are in cache. This makes the local copies from
 * number `next` on that involve no patch after `last`, and returns the number of the first that is left. */
size_t transfer_run_local(const struct transfer *transfer, const struct view *from, const struct view *to,
                          size_t next, int64_t last);
void transfer_run_remote(struct transfer *transfer, const struct view *from, const struct view *to);

#endif
