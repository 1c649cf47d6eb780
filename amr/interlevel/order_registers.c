#include "amr/interlevel/order_registers.h"

#include "amr/interlevel/flux_registers.h"
#include "amr/interlevel/potential.h"
#include "amr/mesh/orders.h"
#include "amr/support/memory.h"

#include <stdlib.h>
#include <string.h>

/* Its parcel goes to the side of low order, and names the block, the face and the cells on that side. */
struct shared_face {
    const struct parcel *parcel; /* NULL for other faces */
    double *own;                 /* flux times time; at high order, the parcel's data */
};

struct order_registers {
    const struct mesh *mesh;
    int level;
    struct shared_face *faces; /* by 6 * local block + face */
    double *storage;           /* of the fluxes at low order, laid out like the parcels that arrive */
    struct exchange exchange;
};

/* The leaf of the other order across a face of an owned leaf, or -1. */
static int64_t find_partner(const struct mesh *mesh, int level, int64_t local, int face) {
    const int64_t other = tree_face_neighbour(&mesh->tree, level, mesh->levels[level].first + local, face);
    const bool differs = other >= 0 && (bool)(orders_flags(mesh, level, other) & ORDER_HIGH) !=
                                           orders_is_high(mesh, level, local);
    return differs && tree_first_child(&mesh->tree, level, other) < 0 ? other : -1;
}

static struct parcel parcel_between(const struct order_registers *registers, int64_t local, int face,
                                    int64_t partner) {
    const struct mesh *mesh = registers->mesh;
    const bool is_high = orders_is_high(mesh, registers->level, local);
    return (struct parcel){.peer = mesh_owner(mesh, registers->level, partner),
                           .group = face ^ is_high,
                           .block = is_high ? partner : mesh->levels[registers->level].first + local,
                           .box = flux_registers_face_cells(&mesh->tree.grid, face ^ is_high)};
}

/* Returns the faces that have a partner: 6 * local block + face, and then that partner. */
static struct key_set list_faces(struct order_registers *registers) {
    const struct mesh *mesh = registers->mesh;
    const struct level *share = &mesh->levels[registers->level];
    struct key_set faces = {0};
    for (int64_t local = 0; local < share->count; local++) {
        const unsigned flags = orders_flags(mesh, registers->level, share->first + local);
        if (share->blocks[local].covered || !(flags & (ORDER_HIGH | ORDER_BESIDE_HIGH))) continue;
        for (int face = 0; face < 2 * mesh->tree.grid.dimensions; face++) {
            const int64_t partner = find_partner(mesh, registers->level, local, face);
            if (partner < 0) continue;
            parcels_add(flags & ORDER_HIGH ? &registers->exchange.sends : &registers->exchange.receives,
                        parcel_between(registers, local, face, partner));
            key_set_add(&faces, (uint64_t)(6 * local + face));
            key_set_add(&faces, (uint64_t)partner);
        }
    }
    return faces;
}

struct order_registers *order_registers_create(const struct mesh *mesh, int level) {
    struct order_registers *registers = memory_zeroed(1, sizeof *registers);
    *registers = (struct order_registers){
        mesh, level, .faces = memory_zeroed(6 * (size_t)mesh->levels[level].count, sizeof *registers->faces)};
    struct key_set faces = list_faces(registers);
    exchange_plan(&registers->exchange, mesh->comm, mesh->variables);
    const struct parcels *receives = &registers->exchange.receives;
    size_t size = 0;
    for (size_t i = 0; i < receives->count; i++) size += parcel_size(&receives->items[i], mesh->variables);
    registers->storage = memory_doubles(size);
    for (size_t i = 0; i < faces.count; i += 2) {
        const int64_t at = (int64_t)faces.items[i];
        const bool is_high = orders_is_high(mesh, level, at / 6);
        const struct parcel *parcel =
            parcels_find(is_high ? &registers->exchange.sends : receives,
                         parcel_between(registers, at / 6, (int)(at % 6), (int64_t)faces.items[i + 1]));
        registers->faces[at] = (struct shared_face){
            parcel, is_high ? parcel->data : registers->storage + (parcel->data - receives->buffer)};
    }
    key_set_free(&faces);
    return registers;
}

void order_registers_destroy(struct order_registers *registers) {
    if (!registers) return;
    exchange_free(&registers->exchange);
    free(registers->faces);
    free(registers->storage);
    free(registers);
}

bool order_registers_want(const struct order_registers *registers, int64_t local, int face) {
    return registers && registers->faces[6 * local + face].parcel;
}

void order_registers_record(struct order_registers *registers, int64_t local, int face, const double *flux,
                            double weight, bool first_stage) {
    const struct shared_face *shared = &registers->faces[6 * local + face];
    flux_registers_accumulate(shared->own, flux, parcel_size(shared->parcel, registers->mesh->variables),
                              weight, first_stage);
}

void order_registers_start(struct order_registers *registers) { exchange_start(&registers->exchange); }

void order_registers_finish(struct order_registers *registers) { exchange_finish(&registers->exchange); }

/* The corrections of all faces are summed before they meet the state, so that mirror images round alike. */
bool order_registers_correct(const struct order_registers *registers, const struct amr_callbacks *callbacks,
                             int64_t local, const double *state, double *corrected) {
    const struct mesh *mesh = registers->mesh;
    const size_t size = mesh_state_size(mesh);
    const struct view sum = view_dense(corrected, box_of_shape(&mesh->tree.grid));
    double spacing[3];
    grid_spacing(&mesh->tree.grid, registers->level, spacing);
    bool any = false;
    for (int face = 0; face < 6; face++) {
        const struct shared_face *shared = &registers->faces[6 * local + face];
        if (!shared->parcel) continue;
        if (!any) memset(corrected, 0, size * sizeof *corrected);
        any = true;
        const double gain = (face % 2 ? -1 : 1) / spacing[face / 2], *high = shared->parcel->data,
                     *own = shared->own;
        for (int v = 0; v < mesh->variables; v++) FOR_EACH_CELL(shared->parcel->box, i, j, k) {
                view_at(&sum, i, j, k)[v * sum.variable] += gain * (*high++ - *own++);
            }
    }
    if (!any) {
        memcpy(corrected, state, size * sizeof *state);
        return false;
    }
    for (size_t i = 0; i < size; i++) corrected[i] += state[i];
    potential_pay_for_change(callbacks, registers->level, mesh_cells(mesh, registers->level, local), state,
                             corrected);
    return true;
}
