#include "amr/interlevel/face_field/edge_registers.h"

#include "amr/interlevel/face_field/edge_links.h"
#include "amr/support/memory.h"

#include <stdlib.h>
#include <string.h>

struct edge_registers {
    const struct mesh *mesh;
    int level;
    struct exchange exchange;
    struct edge_side sides[2]; /* the coarse and the fine */
};

/* A parcel's variables are the edges by axis, and then the fine level's mean on any faces that the two share.
 * The edges alone would leave the two copies of such a face apart by round-off, which would spoil symmetries.
 */
enum { SHARED_FACES = 3, PARCEL_VARIABLES };

static void clear_fine_totals(const struct edge_registers *registers) {
    const struct edge_side *fine = &registers->sides[1];
    if (fine->size > 0) memset(fine->parcels->buffer, 0, fine->size * sizeof(double));
}

struct edge_registers *edge_registers_create(const struct mesh *mesh, int level) {
    struct edge_registers *registers = memory_zeroed(1, sizeof *registers);
    registers->mesh = mesh;
    registers->level = level;
    registers->sides[0].parcels = &registers->exchange.receives;
    registers->sides[1].parcels = &registers->exchange.sends;
    for (int fine = 0; fine < 2; fine++) edge_links_find(&registers->sides[fine], mesh, level, fine);
    exchange_plan(&registers->exchange, mesh->comm, PARCEL_VARIABLES);
    for (struct edge_side *side = registers->sides; side < registers->sides + 2; side++) {
        for (struct parcel *link = side->links; side->links && link < side->links + side->link_count;
             link++) {
            link->data = parcels_find(side->parcels, *link)->data;
            side->size += PARCEL_VARIABLES * box_cells(link->box);
        }
        side->step = memory_zeroed(side->size, sizeof(double));
    }
    clear_fine_totals(registers);
    return registers;
}

void edge_registers_destroy(struct edge_registers *registers) {
    if (!registers) return;
    for (int fine = 0; fine < 2; fine++) {
        free(registers->sides[fine].links);
        free(registers->sides[fine].first_link);
        free(registers->sides[fine].step);
    }
    exchange_free(&registers->exchange);
    free(registers);
}

bool edge_registers_want(const struct edge_registers *registers, int level, int64_t local) {
    const size_t *first = registers ? &registers->sides[level - registers->level].first_link[local] : NULL;
    return first && first[1] > first[0];
}

static struct view step_view(const struct edge_side *side, const struct parcel *link) {
    return view_dense(side->step + (link->data - side->parcels->buffer), link->box);
}

/* The edges along an axis between the nodes of a box; along an unused axis, one at each node. */
static struct box edges_between(const struct grid *grid, struct box nodes, int axis) {
    nodes.high[axis] -= axis < grid->dimensions;
    return nodes;
}

/* Where the parent's node 0 is among those of the block at one end of a link. */
static void find_origin(const struct grid *grid, const struct parcel *link, bool fine, int origin[3]) {
    for (int axis = 0; axis < 3; axis++) {
        const int offset = fine ? (int)(link->block >> axis & 1) : direction_step(link->group, axis);
        origin[axis] = axis < grid->dimensions ? -offset * grid->block[axis] : 0;
    }
}

void edge_registers_record(struct edge_registers *registers, int level, int64_t local, double *edges,
                           double dt, double wait, bool adds) {
    const struct grid *grid = &registers->mesh->tree.grid;
    const int fine = level - registers->level, ratio = 1 + fine;
    const struct edge_side *side = &registers->sides[fine];
    const struct view from = view_dense(edges, box_nodes(box_of_shape(grid), grid->dimensions));
    const ptrdiff_t next[3] = {1, from.row, grid->dimensions == 3 ? from.plane : 0};
    double spacing[3];
    grid_spacing(grid, registers->level, spacing);
    for (size_t n = side->first_link[local]; n < side->first_link[local + 1]; n++) {
        const struct view to = step_view(side, &side->links[n]);
        int origin[3];
        find_origin(grid, &side->links[n], fine, origin);
        for (int axis = 0; axis < 3; axis++) {
            const struct box box = edges_between(grid, side->links[n].box, axis);
            const ptrdiff_t end = ratio * next[axis];
            FOR_EACH_CELL(box, i, j, k) {
                const double *node = view_at(&from, origin[0] + ratio * i, origin[1] + ratio * j,
                                             origin[2] + ratio * k),
                             *edge = node + axis * from.variable, *gauge = node + EDGE_GAUGE * from.variable,
                             *rate = node + EDGE_GAUGE_RATE * from.variable;
                const double rise = (gauge[end] - gauge[0]) + wait * (rate[end] - rate[0]);
                const double step = dt * (0.5 * (edge[0] + edge[fine * next[axis]]) - rise / spacing[axis]);
                double *value = view_at(&to, i, j, k) + axis * to.variable;
                *value = adds ? *value + step : step;
            }
        }
    }
}

void edge_registers_accept_fine_step(struct edge_registers *registers) {
    const struct edge_side *fine = &registers->sides[1];
    for (size_t i = 0; i < fine->size; i++) fine->parcels->buffer[i] += fine->step[i];
}

/* The faces between a link's nodes, which are normal to `axis`; there are none if the link is an edge. */
static struct box shared_faces(const struct grid *grid, const struct parcel *link, int *axis) {
    struct box faces = link->box;
    for (int other = 0; other < grid->dimensions && other < 3; other++)
        if (direction_step(link->group, other)) *axis = other;
    for (int other = 0; other < grid->dimensions && other < 3; other++) faces.high[other] -= other != *axis;
    return faces;
}

static void send_faces(const struct edge_registers *registers, const struct parcel *link) {
    const struct mesh *mesh = registers->mesh;
    const int level = registers->level + 1;
    int axis = 0, origin[3];
    struct box box = shared_faces(&mesh->tree.grid, link, &axis);
    const int64_t local = link->block - mesh->levels[level].first;
    const struct box cells = mesh_cells(mesh, level, local);
    const struct faces_view faces = mesh_faces(mesh, mesh_state(mesh, level, local), cells);
    struct view to = parcel_view(link);
    to.data += SHARED_FACES * to.variable;
    find_origin(&mesh->tree.grid, link, true, origin);
    for (int n = 0; n < 3; n++) {
        const int corner = (cells.low[n] + origin[n]) / 2; /* of the parent */
        box.low[n] += corner, box.high[n] += corner, to.anchor[n] += corner;
    }
    faces_restrict_along(&mesh->tree.grid, registers->level, axis, &to, &faces, box);
}

static void receive_faces(const struct grid *grid, const struct parcel *link,
                          const struct faces_view *faces) {
    int axis = 0, origin[3];
    const struct box box = shared_faces(grid, link, &axis);
    struct view from = parcel_view(link), to = faces->along[axis];
    find_origin(grid, link, false, origin);
    for (int n = 0; n < 3; n++) to.anchor[n] -= origin[n];
    from.data += SHARED_FACES * from.variable;
    view_copy(&to, &from, box, 1);
}

void edge_registers_start(struct edge_registers *registers) {
    for (size_t n = 0; n < registers->sides[1].link_count; n++)
        send_faces(registers, &registers->sides[1].links[n]);
    exchange_start(&registers->exchange);
}

void edge_registers_finish(struct edge_registers *registers) {
    exchange_finish(&registers->exchange);
    clear_fine_totals(registers);
}

/* Fine blocks that share an edge agree on it, so a later link may overwrite an earlier one. */
static void find_corrections(const struct edge_registers *registers, int64_t local,
                             const struct view *corrections) {
    const struct grid *grid = &registers->mesh->tree.grid;
    const struct edge_side *side = &registers->sides[0];
    for (size_t n = side->first_link[local]; n < side->first_link[local + 1]; n++) {
        const struct view fine = parcel_view(&side->links[n]), coarse = step_view(side, &side->links[n]);
        int origin[3];
        find_origin(grid, &side->links[n], false, origin);
        for (int axis = 0; axis < 3; axis++) {
            const struct box box = edges_between(grid, side->links[n].box, axis);
            FOR_EACH_CELL(box, i, j, k)
            view_at(corrections, origin[0] + i, origin[1] + j, origin[2] + k)[axis * corrections->variable] =
                view_at(&fine, i, j, k)[axis * fine.variable] -
                view_at(&coarse, i, j, k)[axis * coarse.variable];
        }
    }
}

static void subtract_curl(const struct edge_registers *registers, const struct view *edges, int axis,
                          struct box box, const struct view *field) {
    const struct grid *grid = &registers->mesh->tree.grid;
    const int b = (axis + 1) % 3, c = (axis + 2) % 3;
    const ptrdiff_t next[3] = {1, edges->row, grid->dimensions == 3 ? edges->plane : 0};
    double spacing[3];
    grid_spacing(grid, registers->level, spacing);
    const double per_b = 1 / spacing[b], per_c = 1 / spacing[c];
    for (int k = 0; k < box.high[2]; k++)
        for (int j = 0; j < box.high[1]; j++) {
            const double *along_b = view_at(edges, 0, j, k) + b * edges->variable,
                         *along_c = view_at(edges, 0, j, k) + c * edges->variable;
            double *restrict values = view_at(field, 0, j, k);
            for (int i = 0; i < box.high[0]; i++)
                values[i] -=
                    per_b * (along_c[i + next[b]] - along_c[i]) - per_c * (along_b[i + next[c]] - along_b[i]);
        }
}

/* For the faces normal to y on a curved mesh, which are bounded by two rings of different lengths. */
static void subtract_ring_curl(const struct edge_registers *registers, int first_column,
                               const struct view *edges, struct box box, const struct view *field) {
    const struct grid *grid = &registers->mesh->tree.grid;
    double spacing[3];
    grid_spacing(grid, registers->level, spacing);
    for (int i = 0; i < box.high[0]; i++) {
        const struct metric_faces lengths =
            metric_faces(grid, registers->level, WEIGHT_VOLUME, first_column + i);
        for (int j = 0; j < box.high[1]; j++) {
            const double *ring = view_at(edges, i, j, 0) + 2 * edges->variable;
            *view_at(field, i, j, 0) += (lengths.upper * ring[1] - lengths.lower * ring[0]) / spacing[0];
        }
    }
}

void edge_registers_correct(const struct edge_registers *registers, int64_t local, double *field) {
    const struct mesh *mesh = registers->mesh;
    const struct grid *grid = &mesh->tree.grid;
    const struct box cells = box_of_shape(grid), nodes = box_nodes(box_of_shape(grid), grid->dimensions);
    const struct view corrections = view_dense(memory_zeroed(3 * box_cells(nodes), sizeof(double)), nodes);
    find_corrections(registers, local, &corrections);

    double *state = mesh_state(mesh, registers->level, local);
    const struct faces_view faces = mesh_faces(mesh, state, cells);
    const struct view means = view_dense(field, cells);
    for (int axis = 0; axis < grid->dimensions && axis < 3; axis++)
        if (axis == 1 && grid_is_curved(grid))
            subtract_ring_curl(registers, mesh_cells(mesh, registers->level, local).low[0], &corrections,
                               box_faces(cells, 1), &faces.along[1]);
        else
            subtract_curl(registers, &corrections, axis, box_faces(cells, axis), &faces.along[axis]);
    const struct edge_side *side = &registers->sides[0];
    for (size_t n = side->first_link[local]; n < side->first_link[local + 1]; n++)
        receive_faces(grid, &side->links[n], &faces);
    faces_find_means(&faces, cells, &means);
    if (grid->dimensions == 2) {
        const struct view across = view_dense(field + 2 * means.variable, cells);
        memcpy(across.data, state + (mesh->face_means + 2) * means.variable,
               box_cells(cells) * sizeof *state);
        subtract_curl(registers, &corrections, 2, cells, &across);
    }
    free(corrections.data);
}
