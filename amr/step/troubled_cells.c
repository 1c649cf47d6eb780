#include "amr/step/troubled_cells.h"

#include "amr/support/memory.h"

#include <stdlib.h>
#include <string.h>

void troubled_cells_find_broken(const struct mesh *mesh, const struct amr_callbacks *callbacks, int level,
                                int64_t local, const double *state, struct key_set *found) {
    size_t cells = grid_block_cells(&mesh->tree.grid);
    uint8_t *broken = memory_zeroed(cells, 1);
    callbacks->find_broken(callbacks->context, state, cells, cells, broken);
    for (size_t cell = 0; cell < cells; cell++)
        if (broken[cell]) key_set_add(found, (uint64_t)(mesh->levels[level].first + local) * cells + cell);
    free(broken);
}

void troubled_cells_add(struct troubled_cells *troubled, struct key_set *found, MPI_Comm comm) {
    key_set_share(found, comm);
    troubled->newest.count = 0;
    for (size_t i = 0; i < found->count; i++)
        if (key_set_find(&troubled->all, found->items[i]) < 0)
            key_set_add(&troubled->newest, found->items[i]);
    key_set_free(found);
    key_set_sort(&troubled->newest);
    key_set_merge(&troubled->all, &troubled->newest);
}

/* Flags the troubled cells of a block that lies `shift` cells from the tile's own. */
static bool paint_block(const struct key_set *troubled, const struct grid *grid, int64_t block,
                        const int shift[3], uint8_t *tile) {
    struct box box = box_grow(box_of_shape(grid), grid->dimensions, 1);
    uint64_t cells = grid_block_cells(grid), first = (uint64_t)block * cells;
    bool painted = false;
    for (size_t m = key_set_below(troubled, first); m < troubled->count && troubled->items[m] < first + cells;
         m++) {
        int rest = (int)(troubled->items[m] - first);
        ptrdiff_t at = 0, stride = 1;
        bool inside = true;
        for (int axis = 0; axis < 3; axis++) {
            int cell = rest % grid->block[axis] + shift[axis];
            rest /= grid->block[axis];
            inside = inside && cell >= box.low[axis] && cell < box.high[axis];
            at += (cell - box.low[axis]) * stride;
            stride *= box.high[axis] - box.low[axis];
        }
        if (inside) tile[at] = 1;
        painted = painted || inside;
    }
    return painted;
}

bool troubled_cells_paint(const struct key_set *troubled, const struct mesh *mesh, int level, int64_t local,
                          uint8_t *tile) {
    if (troubled->count == 0) return false;
    const struct grid *grid = &mesh->tree.grid;
    const int *position = mesh->levels[level].blocks[local].position;
    memset(tile, 0, box_cells(box_grow(box_of_shape(grid), grid->dimensions, 1)));
    bool painted = false;
    FOR_EACH_CELL(box_grow(box_of_cell(0, 0, 0), grid->dimensions, 1), i, j, k) {
        if (!mesh->face_count && abs(i) + abs(j) + abs(k) > 1) continue;
        const int64_t block =
            tree_find(&mesh->tree, level, (int[3]){position[0] + i, position[1] + j, position[2] + k});
        const int shift[3] = {i * grid->block[0], j * grid->block[1], k * grid->block[2]};
        if (block >= 0) painted |= paint_block(troubled, grid, block, shift, tile);
    }
    return painted;
}

void troubled_cells_free(struct troubled_cells *troubled) {
    key_set_free(&troubled->all);
    key_set_free(&troubled->newest);
}
