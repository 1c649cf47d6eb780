#include "src/poisson/multigrid/link.h"

#include "amr/support/memory.h"
#include "src/poisson/multigrid/resample.h"
#include "src/poisson/storage.h"

#include <stdlib.h>
#include <string.h>

static int dimensions_of(const struct link *link) { return poisson_grid(link->fine->domain)->dimensions; }

static bool joins_levels(const struct link *link) { return link->coarse->layout.level != LAYOUT_OWN_PATCHES; }

bool link_can_nest(const int cells[3], const int coarse_cells[3], const int width[3], int dimensions) {
    bool nests = true;
    for (int axis = 0; axis < dimensions && axis < 3; axis++)
        nests &= cells[axis] == 2 * coarse_cells[axis] && width[axis] % 2 == 0;
    return nests;
}

/* Gives the views their boxes, and then their places in one allocation. */
static void allocate_buffers(struct link *link) {
    const struct layer *fine = link->fine, *coarse = link->coarse;
    const int *fine_cells = fine->layout.cells, *coarse_cells = coarse->layout.cells;
    const int64_t count = 3 * fine->count + (link->nests ? 0 : coarse->count);
    link->outgoing = memory_zeroed((size_t)count, sizeof *link->outgoing);
    link->windows = link->outgoing + fine->count;
    link->before = link->windows + fine->count;
    link->incoming = link->before + fine->count;
    for (int64_t local = 0; local < fine->count; local++) {
        const struct box box = fine->patches[local].box;
        link->outgoing[local] = view_dense(NULL, link->nests ? box_coarsen(box) : box);
        link->windows[local] = view_dense(
            NULL, transfer_wanted(TRANSFER_WINDOW, coarse_cells, box, fine_cells, dimensions_of(link)));
        if (joins_levels(link)) link->before[local] = link->windows[local];
    }
    for (int64_t local = 0; !link->nests && local < coarse->count; local++)
        link->incoming[local] =
            view_dense(NULL, layout_overlap(fine_cells, coarse->patches[local].box, coarse_cells));
    size_t size = 0;
    for (int64_t n = 0; n < count; n++) size += (size_t)link->outgoing[n].variable;
    double *next = link->memory = memory_zeroed(size, sizeof *next);
    for (int64_t n = 0; n < count; next += link->outgoing[n++].variable) link->outgoing[n].data = next;
}

struct link *link_create(struct layer *fine, struct layer *coarse, bool nests) {
    struct link *link = memory_zeroed(1, sizeof *link);
    *link = (struct link){fine, coarse, .nests = nests};
    transfer_plan(&link->down, nests ? TRANSFER_RESTRICTED : TRANSFER_OVERLAP, &fine->layout,
                  &coarse->layout);
    transfer_plan(&link->up, TRANSFER_WINDOW, &coarse->layout, &fine->layout);
    allocate_buffers(link);
    return link;
}

void link_destroy(struct link *link) {
    if (!link) return;
    transfer_free(&link->down);
    transfer_free(&link->up);
    free(link->outgoing);
    free(link->memory);
    free(link);
}

void link_offer(const struct link *link, int64_t local, const struct view *values) {
    const struct view *outgoing = &link->outgoing[local];
    if (link->nests)
        view_restrict(outgoing, values, view_box(outgoing), dimensions_of(link), 1);
    else
        view_copy(outgoing, values, view_box(outgoing), 1);
}

void link_send_down(struct link *link, const struct view *coarse) {
    transfer_run(&link->down, link->outgoing, link->nests ? coarse : link->incoming);
    for (int64_t local = 0; !link->nests && local < link->coarse->count; local++)
        resample_restrict(&coarse[local], link->coarse->layout.cells, link->coarse->patches[local].box,
                          &link->incoming[local], link->fine->layout.cells, dimensions_of(link));
}

/* Fills the cells of a window that lie past the domain. A correction is zero on an open face, and a potential
 * keeps its slope. */
static void extend(const struct link *link, const struct view *window, bool is_correction) {
    const struct poisson_domain *domain = link->fine->domain;
    const struct box box = view_box(window);
    for (int face = 0; face < 2 * dimensions_of(link); face++) {
        const int axis = face / 2;
        const struct box ghosts = box_face_layer(box, face, 0);
        const ptrdiff_t in = (face % 2 ? -1 : 1) * view_next(window, axis);
        if (poisson_grid(domain)->periodic[axis] ||
            ghosts.low[axis] != (face % 2 ? link->coarse->layout.cells[axis] : -1))
            continue;
        FOR_EACH_CELL(ghosts, i, j, k) {
            double *ghost = view_at(window, i, j, k);
            *ghost = !domain->open[face] ? ghost[in]
                     : is_correction     ? -ghost[in]
                                         : 2 * ghost[in] - ghost[2 * in];
        }
    }
}

/* What is given beside a fine cell is the coarse value outside, plus how the difference across the face
 * varies along it from the coarse cell's centre to the fine one's. */
static void give_rim(const struct patch *patch, const struct view *window, int face, int dimensions) {
    const struct box ghosts = box_face_layer(patch->box, face, 1), outside = box_coarsen(ghosts);
    const int axis = face / 2, a = axis == 0, b = axis == 2 ? 1 : 2, wide = a < dimensions,
              high = b < dimensions;
    const ptrdiff_t in = (face % 2 ? -1 : 1) * view_next(window, axis), along_a = wide * view_next(window, a),
                    along_b = high * view_next(window, b), row = patch->stencil.size[a];
    for (int n = 0; n < patch->stencil.size[b]; n += 2)
        for (int m = 0; m < row; m += 2) {
            const double *out = view_first(window, outside) + m / 2 * along_a + n / 2 * along_b;
            const double by_a =
                             ((out[along_a] - out[along_a + in]) - (out[-along_a] - out[in - along_a])) / 8,
                         by_b =
                             ((out[along_b] - out[along_b + in]) - (out[-along_b] - out[in - along_b])) / 8;
            double *given = patch->given[face] + n * row + m;
            given[0] = *out - (by_a + by_b);
            given[wide] = *out + (by_a - by_b);
            given[high * row] = *out + (by_b - by_a);
            given[high * row + wide] = *out + (by_a + by_b);
        }
}

static void give_rims(const struct link *link, int64_t local, const struct view *window) {
    const struct patch *patch = &link->fine->patches[local];
    extend(link, window, false);
    for (int face = 0; face < 6; face++)
        if (patch->faces[face] == PATCH_FACE_RIM) give_rim(patch, window, face, dimensions_of(link));
}

void link_begin_cycle(struct link *link) {
    transfer_run(&link->up, link->coarse->values[0], link->before);
    for (int64_t local = 0; local < link->fine->count; local++) give_rims(link, local, &link->before[local]);
}

void link_fetch(struct link *link) { transfer_run(&link->up, link->coarse->values[0], link->windows); }

void link_align(struct link *link) {
    const struct layer *fine = link->fine;
    const int dimensions = dimensions_of(link);
    double *scratch = layer_scratch(fine);
    link_fetch(link);
    for (int64_t local = 0; local < fine->count; local++) {
        const struct patch *patch = &fine->patches[local];
        const struct view *window = &link->windows[local];
        const struct box under = box_coarsen(patch->box);
        link_offer(link, local, &fine->values[0][local]);
        const double *mean = link->outgoing[local].data;
        FOR_EACH_CELL(under, i, j, k) * view_at(window, i, j, k) -= *mean++;
        storage_extrapolate(window, under, dimensions);
        fine->domain->stencils->prolong(&patch->stencil, window->data,
                                        view_first(&fine->values[0][local], patch->box), scratch);
    }
    free(scratch);
}

void link_correct(const struct link *link, int64_t local, double *scratch) {
    const struct layer *fine = link->fine;
    const struct patch *patch = &fine->patches[local];
    const struct view *window = &link->windows[local], *values = &fine->values[0][local];
    if (joins_levels(link)) {
        give_rims(link, local, window);
        for (ptrdiff_t i = 0; i < window->variable; i++) window->data[i] -= link->before[local].data[i];
    }
    extend(link, window, true);
    if (fine->layout.level == LAYOUT_OWN_PATCHES)
        memset(values->data, 0, (size_t)values->variable * sizeof(double));
    if (link->nests)
        fine->domain->stencils->prolong(&patch->stencil, window->data, view_first(values, patch->box),
                                        scratch);
    else
        resample_prolong(values, fine->layout.cells, view_box(values), window, link->coarse->layout.cells);
    if (fine->rim_is_frozen) layer_keep_ghosts(fine, local, PATCH_FACE_RIM);
    if (joins_levels(link)) layer_fill_own_ghosts(fine, local, 0);
}
