#include "src/poisson/multigrid/layer.h"

#include "amr/support/memory.h"
#include "src/poisson/storage.h"

#include <stdlib.h>

static bool has_own_values(const struct layer *layer) { return layer->layout.level == LAYOUT_OWN_PATCHES; }

/* An axis of one cell, between mirrors or periodic, has no differences. */
static void find_weights(struct layer *layer) {
    const struct poisson_domain *domain = layer->domain;
    const struct grid *grid = poisson_grid(domain);
    for (int axis = 0; axis < grid->dimensions && axis < 3; axis++) {
        const double width = (grid->upper[axis] - grid->lower[axis]) / layer->layout.cells[axis];
        if (layer->layout.cells[axis] > 1 || poisson_is_isolated(domain))
            layer->weight[axis] = 1 / (domain->constant * width * width);
    }
}

static void set_up_patch(struct layer *layer, int64_t local, struct box box) {
    const int dimensions = poisson_grid(layer->domain)->dimensions;
    struct patch *patch = &layer->patches[local];
    *patch = (struct patch){box, .stencil = stencil_of_box(box, dimensions)};
    for (int axis = 0; axis < 3; axis++) patch->stencil.weight[axis] = layer->weight[axis];
    struct view values = view_dense(NULL, box_grow(box, dimensions, 1));
    if (has_own_values(layer)) {
        double *memory = memory_zeroed((size_t)(values.plane + values.variable), sizeof *memory);
        values.data = memory + values.plane;
        patch->own_source = memory_zeroed(box_cells(box), sizeof *memory);
    } else {
        values = storage_view(layer->domain->mesh, layer->layout.level, local);
    }
    layer->values[0][local] = layer->values[1][local] = values;
    layer->values[1][local].data -= values.plane;
    layer->sources[local] = view_dense(patch->own_source, box);
}

static void count_supplied(const struct layer *layer, const struct transfer_copies *copies,
                           size_t (*supplied)[6]) {
    for (const struct transfer_copy *copy = copies->items; copy < copies->items + copies->count; copy++)
        for (int face = 0; face < 6; face++)
            supplied[copy->to][face] +=
                box_cells(box_intersect(copy->box, box_face_layer(layer->patches[copy->to].box, face, 1)));
}

static void classify_faces(const struct layer *layer) {
    const struct grid *grid = poisson_grid(layer->domain);
    size_t(*supplied)[6] = memory_zeroed((size_t)layer->count, sizeof *supplied);
    count_supplied(layer, &layer->ghosts.local, supplied);
    count_supplied(layer, &layer->ghosts.remote, supplied);
    for (int64_t local = 0; local < layer->count; local++)
        for (int face = 0; face < 2 * grid->dimensions; face++) {
            struct patch *patch = &layer->patches[local];
            const struct box ghosts = box_face_layer(patch->box, face, 1);
            const int axis = face / 2;
            if (supplied[local][face] == box_cells(ghosts)) continue;
            const bool outside = !grid->periodic[axis] &&
                                 (ghosts.low[axis] < 0 || ghosts.high[axis] > layer->layout.cells[axis]);
            patch->faces[face] = !outside                    ? PATCH_FACE_RIM
                                 : layer->domain->open[face] ? PATCH_FACE_OPEN
                                                             : PATCH_FACE_MIRROR;
            if (patch->faces[face] != PATCH_FACE_MIRROR)
                patch->given[face] = memory_zeroed(box_cells(ghosts), sizeof(double));
        }
    free(supplied);
}

struct layer *layer_create(const struct poisson_domain *domain, struct layout layout) {
    const int64_t first = layout_first(&layout, domain->mesh->rank);
    struct layer *layer = memory_zeroed(1, sizeof *layer);
    *layer = (struct layer){domain, layout, .count = layout_first(&layout, domain->mesh->rank + 1) - first,
                            .rim_is_frozen = true};
    layer->patches = memory_zeroed((size_t)layer->count, sizeof *layer->patches);
    layer->sources = memory_zeroed(3 * (size_t)layer->count, sizeof *layer->sources);
    layer->values[0] = layer->sources + layer->count;
    layer->values[1] = layer->values[0] + layer->count;
    find_weights(layer);
    for (int64_t local = 0; local < layer->count; local++)
        set_up_patch(layer, local, layout_box(&layout, first + local));
    transfer_plan(&layer->ghosts, TRANSFER_GHOSTS, &layout, &layout);
    classify_faces(layer);
    return layer;
}

void layer_destroy(struct layer *layer) {
    if (!layer) return;
    for (int64_t local = 0; local < layer->count; local++) {
        for (int face = 0; face < 6; face++) free(layer->patches[local].given[face]);
        free(layer->patches[local].own_source);
        if (has_own_values(layer)) free(layer->values[1][local].data);
    }
    transfer_free(&layer->ghosts);
    layout_free(&layer->layout);
    free(layer->patches);
    free(layer->sources);
    free(layer);
}

double *layer_scratch(const struct layer *layer) {
    ptrdiff_t plane = 0;
    for (int64_t local = 0; local < layer->count; local++)
        if (layer->patches[local].stencil.plane > plane) plane = layer->patches[local].stencil.plane;
    return memory_doubles(2 * (size_t)plane);
}

void layer_find_sources(struct layer *layer) {
    const struct mesh *mesh = layer->domain->mesh;
    const int level = layer->layout.level;
    for (int64_t local = 0; local < layer->count; local++) {
        struct patch *patch = &layer->patches[local];
        patch->is_leaf = !mesh->levels[level].blocks[local].covered;
        if (!patch->is_leaf && !patch->own_source) patch->own_source = memory_doubles(box_cells(patch->box));
        layer->sources[local].data = patch->is_leaf ? mesh_state(mesh, level, local) : patch->own_source;
    }
}

/* The ghost cells on a face, by their two other axes in order. */
struct sheet {
    double *first;
    int size[2];
    ptrdiff_t next[2], inwards;
};

static struct sheet sheet_of(const struct patch *patch, const struct view *values, int face) {
    const int axis = face / 2, a = axis == 0, b = axis == 2 ? 1 : 2;
    return (struct sheet){view_first(values, box_face_layer(patch->box, face, 1)),
                          {patch->stencil.size[a], patch->stencil.size[b]},
                          {view_next(values, a), view_next(values, b)},
                          (face % 2 ? -1 : 1) * view_next(values, axis)};
}

void layer_keep_ghosts(const struct layer *layer, int64_t local, enum patch_face kind) {
    const struct patch *patch = &layer->patches[local];
    for (int face = 0; face < 6; face++) {
        if (patch->faces[face] != kind) continue;
        const struct sheet sheet = sheet_of(patch, &layer->values[0][local], face);
        double *given = patch->given[face];
        for (int n = 0; n < sheet.size[1]; n++)
            for (int m = 0; m < sheet.size[0]; m++) {
                const double *ghost = sheet.first + m * sheet.next[0] + n * sheet.next[1];
                *given++ = kind == PATCH_FACE_OPEN ? 0.5 * (*ghost + ghost[sheet.inwards]) : *ghost;
            }
    }
}

/* The fine cells get the gradient that the coarse cell outside sees towards their mean, so the flux through
 * the face is the same for both levels, and needs no correction (as in Tomida and Stone 2023). The sum over
 * the axes of a cell's children is grouped as in view_restrict. */
static void fill_from_coarser(struct sheet sheet, const double *given, int axis) {
    const int wide = sheet.size[0] > 1, high = sheet.size[1] > 1;
    const ptrdiff_t a = wide * sheet.next[0], b = high * sheet.next[1], in = sheet.inwards;
    const ptrdiff_t x = axis == 0 ? in : a, y = axis == 0 ? a : axis == 1 ? in : b, z = axis == 2 ? in : b;
    for (int n = 0; n < sheet.size[1]; n += 2, given += (ptrdiff_t)high * sheet.size[0])
        for (int m = 0; m < sheet.size[0]; m += 2, given += 1 + wide) {
            double *ghost = sheet.first + m * sheet.next[0] + n * sheet.next[1];
            const double *low = ghost + in, *top = low + z, *above = given + (ptrdiff_t)high * sheet.size[0];
            const double mean = 0.125 * (((low[0] + low[x + y]) + (low[x] + low[y])) +
                                         ((top[0] + top[x + y]) + (top[x] + top[y])));
            ghost[0] = low[0] + 0.5 * (given[0] - mean);
            ghost[a] = low[a] + 0.5 * (given[wide] - mean);
            ghost[b] = low[b] + 0.5 * (above[0] - mean);
            ghost[a + b] = low[a + b] + 0.5 * (above[wide] - mean);
        }
}

static void fill_sheet(struct sheet sheet, enum patch_face kind, const double *given) {
    for (int n = 0; n < sheet.size[1]; n++) {
        double *ghost = sheet.first + n * sheet.next[1];
        const ptrdiff_t next = sheet.next[0], in = sheet.inwards, first = (ptrdiff_t)n * sheet.size[0];
        if (kind == PATCH_FACE_MIRROR)
            for (int m = 0; m < sheet.size[0]; m++) ghost[m * next] = ghost[m * next + in];
        else if (kind == PATCH_FACE_OPEN)
            for (int m = 0; m < sheet.size[0]; m++)
                ghost[m * next] = 2 * given[first + m] - ghost[m * next + in];
        else
            for (int m = 0; m < sheet.size[0]; m++) ghost[m * next] = given[first + m];
    }
}

void layer_fill_own_ghosts(const struct layer *layer, int64_t local, int place) {
    const struct patch *patch = &layer->patches[local];
    for (int face = 0; face < 6; face++) {
        if (patch->faces[face] == PATCH_FACE_INNER) continue;
        const struct sheet sheet = sheet_of(patch, &layer->values[place][local], face);
        if (patch->faces[face] == PATCH_FACE_RIM && !layer->rim_is_frozen)
            fill_from_coarser(sheet, patch->given[face], face / 2);
        else
            fill_sheet(sheet, patch->faces[face], patch->given[face]);
    }
}

void layer_fill_ghosts(struct layer *layer) {
    for (int64_t local = 0; local < layer->count; local++) layer_fill_own_ghosts(layer, local, 0);
    transfer_run(&layer->ghosts, layer->values[0], layer->values[0]);
}
