#include "amr/ghosts/halo_estimate.h"

#include "amr/ghosts/halo.h"

#include <stdlib.h>

static void raise_to(int64_t *most, int64_t value) { *most = value > *most ? value : *most; }

struct halo_estimate halo_estimate_level(const struct mesh *mesh, const struct amr_callbacks *callbacks,
                                         int level, int ranks) {
    struct halo_estimate most = {0};
    for (int rank = mesh->rank; rank < ranks; rank += mesh->ranks) {
        /* It borrows the tree, and its blocks have no storage. */
        struct mesh other = {.rank = rank,
                             .ranks = ranks,
                             .variables = mesh->variables,
                             .face_count = mesh->face_count,
                             .tree = mesh->tree};
        int coarser = level > 0 ? level - 1 : 0;
        for (int laid = coarser; laid <= level; laid++)
            other.levels[laid] = mesh_lay_out_level(&other, laid, NULL);
        struct halo *halo = halo_create(&other, callbacks, level);
        const struct parcels *receives = &halo_exchange(halo)->receives;
        int64_t neighbours = 0, size = 0;
        for (size_t i = 0; i < receives->count; i++) {
            neighbours += i == 0 || receives->items[i].peer != receives->items[i - 1].peer;
            size += (int64_t)parcel_size(&receives->items[i], mesh->variables);
        }
        raise_to(&most.blocks, other.levels[level].count);
        raise_to(&most.neighbours, neighbours);
        raise_to(&most.bytes_received, size * (int64_t)sizeof(double));
        halo_destroy(halo);
        for (int laid = coarser; laid <= level; laid++) mesh_free_level(&other, &other.levels[laid]);
    }
    MPI_Allreduce(MPI_IN_PLACE, &most, sizeof most / sizeof most.blocks, MPI_INT64_T, MPI_MAX, mesh->comm);
    return most;
}
