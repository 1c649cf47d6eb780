#include "src/poisson/multigrid/tower.h"

#include "amr/support/memory.h"

#include <math.h>
#include <stdlib.h>

/* Only axes whose cells are narrower than this many times the narrowest are coarsened. */
static const double ALIKE = 1.5;

/* One cell between two open faces would be far too soft, so two are the least there. False if no axis can be
 * coarsened. */
static bool coarsen(const struct poisson_domain *domain, const int cells[3], int coarse[3]) {
    const struct grid *grid = poisson_grid(domain);
    double width[3], narrowest = INFINITY;
    for (int axis = 0; axis < 3; axis++) {
        const bool *open = &domain->open[2 * axis];
        width[axis] = cells[axis] > 1 + (open[0] && open[1])
                          ? (grid->upper[axis] - grid->lower[axis]) / cells[axis]
                          : INFINITY;
        narrowest = fmin(narrowest, width[axis]);
    }
    for (int axis = 0; axis < 3; axis++)
        coarse[axis] = width[axis] < ALIKE * narrowest ? (cells[axis] + 1) / 2 : cells[axis];
    return isfinite(narrowest);
}

/* It covers what the patches of the finer layout are interpolated from. A level above the root goes by
 * families. */
static struct layout lay_out_under(const struct poisson_domain *domain, const struct layout *fine,
                                   const int cells[3]) {
    const struct grid *grid = poisson_grid(domain);
    const int64_t together = fine->level > 0 ? grid_children(grid) : 1;
    const size_t count = (size_t)(layout_count(fine) / together);
    struct box *boxes = memory_resize(NULL, count, sizeof *boxes);
    for (int64_t n = 0; n < (int64_t)count; n++) {
        const struct box box =
            box_around(layout_box(fine, n * together), layout_box(fine, (n + 1) * together - 1));
        boxes[n] = transfer_wanted(TRANSFER_WINDOW, cells, box, fine->cells, grid->dimensions);
    }
    int next[3];
    coarsen(domain, cells, next);
    const struct layout layout =
        layout_around(domain->mesh, cells, boxes, count, link_can_nest(cells, next, cells, grid->dimensions));
    free(boxes);
    return layout;
}

struct tower tower_create(struct layer *level) {
    const struct poisson_domain *domain = level->domain;
    struct tower tower = {0};
    size_t capacity = 0;
    for (struct layer *layer = level, *coarse; layer; layer = coarse) {
        const struct layout *layout = &layer->layout;
        int cells[3];
        /* Even a level that cannot be coarsened gets one layer, so that it is never the coarsest. */
        const bool goes_on = coarsen(domain, layout->cells, cells) || layer == level;
        const bool nests =
            link_can_nest(layout->cells, cells, layout->tile, poisson_grid(domain)->dimensions);
        coarse = goes_on ? layer_create(domain, lay_out_under(domain, layout, cells)) : NULL;
        tower.storeys = memory_grow(tower.storeys, tower.count, &capacity, sizeof *tower.storeys);
        tower.storeys[tower.count++] = (struct storey){
            layer, coarse ? link_create(layer, coarse, nests) : NULL, smoother_for(layer, cells)};
    }
    return tower;
}

void tower_free(struct tower *tower) {
    for (size_t n = 0; n < tower->count; n++) {
        link_destroy(tower->storeys[n].link);
        if (n > 0) layer_destroy(tower->storeys[n].layer);
    }
    free(tower->storeys);
    *tower = (struct tower){0};
}

/* A correction starts from zero, so its source is its residual, and there is nothing to smooth on the way
 * down. */
struct offsets tower_cycle(const struct tower *tower, double mean_density) {
    for (const struct storey *storey = tower->storeys; storey->link; storey++) {
        for (int64_t local = 0; storey > tower->storeys && local < storey->layer->count; local++)
            link_offer(storey->link, local, &storey->layer->sources[local]);
        link_send_down(storey->link, storey->link->coarse->sources);
    }
    const struct layer *coarsest = tower->storeys[tower->count - 1].layer;
    double rise = 0;
    if (!poisson_is_isolated(coarsest->domain)) {
        if (coarsest->count > 0) rise = *coarsest->sources->data;
        MPI_Bcast(&rise, 1, MPI_DOUBLE, layout_owner(&coarsest->layout, 0), coarsest->domain->mesh->comm);
    }
    const struct offsets offsets = {mean_density + rise, rise};
    for (size_t n = tower->count; n-- > 0;)
        smoother_run(&tower->storeys[n].smoother, tower->storeys[n].layer, tower->storeys[n].link, offsets);
    return offsets;
}
