/* The tree, and the field data of the blocks that this rank owns.
 *
 * A state holds a block's conserved variables as [variable][z][y][x], with no ghost cells. Between root
 * steps every level is at the same time, and a covered block holds the mean of its children.
 *
 * A mesh may have a second set of fields, on the faces of its cells. Those follow each state, as faces_dense
 * lays them out, so a face between two blocks is held by both.
 *
 * A block may also have attached values, such as a potential. They migrate and are saved with it, and it is
 * for their owner to fill them. */
#ifndef FVAMR_AMR_MESH_MESH_H
#define FVAMR_AMR_MESH_MESH_H

#include "amr/mesh/faces.h"
#include "amr/mesh/metric.h"
#include "amr/mesh/tree/tree.h"
#include "amr/support/pool.h"
#include "amr/support/ranks.h"

#include <mpi.h>

/* What the time step depends on: maximum wave speeds, and the fastest rate of the sources. The values are the
 * callbacks' own; many combine by their maximum. */
enum { MAX_SPEEDS_COUNT = 11 };
struct max_speeds {
    double value[MAX_SPEEDS_COUNT];
};

/* The largest relative differences of the first and the fourth order in and around a block. */
struct roughness {
    double first, fourth;
};

struct block {
    double *storage; /* `slots` states, owned by the mesh */
    int position[3]; /* in blocks of its level */
    bool covered;    /* it has children */
    bool measured;   /* `max_speeds` are those of the present state */
    struct max_speeds max_speeds;
    struct roughness roughness; /* at the start of its last step, if that was of high order */
};

/* Of all the blocks of a level; see orders.h. */
struct orders {
    uint8_t *flags; /* NULL if none is set */
    int64_t high;   /* how many blocks have that order */
};

struct level {
    int64_t first, count; /* this rank owns the indices from `first`; it may own none */
    int64_t *cuts;        /* of all ranks, as in partition.h */
    struct block *blocks;
    int64_t edition; /* changes, on all ranks, whenever its blocks or their owners do */
    int current;     /* the slot of the present state, 0 or 1; the other has the state before the last step */
};

struct mesh {
    MPI_Comm comm; /* borrowed */
    int rank, ranks;
    struct ranks node; /* those that share memory with this one, if the owner says so; it saves only time */
    int variables;
    enum weighting
        weightings[GRID_MAX_VARIABLES]; /* volumes, unless the owner of a curved mesh says otherwise */
    int slots;                          /* states per block; see runge_kutta.h */
    size_t face_count;                  /* of a block, or 0 without a face field */
    int face_means;         /* the first of the three variables that hold that field in the cells */
    size_t attached, spare; /* the values of a block, and the scratch that lies before them */
    struct tree tree;
    int64_t editions;
    struct level levels[GRID_LEVELS];
    bool has_orders; /* blocks choose between two schemes */
    struct orders orders[GRID_LEVELS];
    struct pool pool;
};

/* Makes a mesh of root blocks that have no storage yet. Not collective. */
void mesh_init(struct mesh *mesh, MPI_Comm comm, const struct grid *grid, int variables, int slots);

/* Gives such a mesh, in 2D or 3D, a face field. In a leaf, the variables from `means` on are the mean of the
 * two faces along each used axis. Its integrator must have one stage. */
void mesh_add_faces(struct mesh *mesh, int means);

/* Last, gives such a mesh attached values. */
void mesh_attach(struct mesh *mesh, size_t attached, size_t spare);

/* Gives this rank's share of `tree` uninitialised storage, in place of any that it had. Call it once the
 * tree is complete and the same on all ranks. Not collective. */
void mesh_allocate(struct mesh *mesh);

void mesh_free(struct mesh *mesh);

/* This rank's share of a level of the tree, with no storage. It takes over `cuts`, and the caller
 * owns the result. */
struct level mesh_lay_out_level(const struct mesh *mesh, int level, int64_t *cuts);

/* Backs a little more than the mean share of the tree with memory. A new page can take milliseconds, and
 * holds up all ranks; this way they all take theirs at the same regrid, not some at each. Not collective. */
void mesh_reserve(struct mesh *mesh);

/* How many blocks that would be on each of so many ranks. */
int64_t mesh_reserved_blocks(const struct mesh *mesh, int ranks);

/* Gives uninitialised storage to the blocks that have none. */
void mesh_allocate_level(struct mesh *mesh, struct level *level);
void mesh_free_level(struct mesh *mesh, struct level *level);

/* In doubles. */
static inline size_t mesh_state_size(const struct mesh *mesh) {
    return (size_t)mesh->variables * grid_block_cells(&mesh->tree.grid);
}

/* Likewise, with the faces. */
static inline size_t mesh_slot_size(const struct mesh *mesh) {
    return mesh_state_size(mesh) + mesh->face_count;
}

/* For a parcel of its cells that is to carry their faces. */
static inline int mesh_face_axes(const struct mesh *mesh) {
    return mesh->face_count ? mesh->tree.grid.dimensions : 0;
}

/* The faces that follow the state of a block or a family, whose cells are numbered as in a box. */
static inline struct faces_view mesh_faces(const struct mesh *mesh, double *state, struct box cells) {
    return faces_dense(state + box_cells(cells) * (size_t)mesh->variables, cells, mesh->tree.grid.dimensions);
}

/* Gives the cells of a state the means of the faces that follow it. */
void mesh_find_means(const struct mesh *mesh, double *state);

/* The cells of an owned block, numbered across its level. */
static inline struct box mesh_cells(const struct mesh *mesh, int level, int64_t local) {
    return box_of_block(&mesh->tree.grid, mesh->levels[level].blocks[local].position);
}

/* `local` counts from the level's first owned block. */
static inline double *mesh_slot(const struct mesh *mesh, int level, int64_t local, int slot) {
    return mesh->levels[level].blocks[local].storage + (size_t)slot * mesh_slot_size(mesh);
}

static inline double *mesh_state(const struct mesh *mesh, int level, int64_t local) {
    return mesh_slot(mesh, level, local, mesh->levels[level].current);
}

static inline double *mesh_attached(const struct mesh *mesh, int level, int64_t local) {
    return mesh_slot(mesh, level, local, mesh->slots) + mesh->spare;
}

/* A block's record is all that it needs between steps: its present state, its faces and its attached values.
 */
static inline size_t mesh_record_size(const struct mesh *mesh) {
    return mesh_slot_size(mesh) + mesh->attached;
}
void mesh_save_record(const struct mesh *mesh, const struct level *share, int64_t local, double *record);
void mesh_load_record(const struct mesh *mesh, int level, int64_t local, const double *record);

static inline bool mesh_owns(const struct mesh *mesh, int level, int64_t index) {
    return index >= mesh->levels[level].first &&
           index < mesh->levels[level].first + mesh->levels[level].count;
}

/* Runs the next statement for each leaf of this rank, from the coarsest. */
// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are the names of the variables declared
#define FOR_EACH_LEAF(mesh, level, local)                                                                    \
    for (int level = 0; (level) < GRID_LEVELS; (level)++)                                                    \
        for (int64_t local = 0; (local) < (mesh)->levels[level].count; (local)++)                            \
            if (!(mesh)->levels[level].blocks[local].covered)
// NOLINTEND(bugprone-macro-parentheses)

int mesh_owner(const struct mesh *mesh, int level, int64_t index);

/* The first of a block's 2^d siblings if they all exist and one rank owns them, or else -1. */
int64_t mesh_whole_family(const struct mesh *mesh, int level, int64_t index);

#endif
