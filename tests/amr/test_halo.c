/* Every cell of every tile, against a definition that knows nothing of blocks' owners, routes or messages. */
#include "amr/ghosts/halo.h"
#include "amr/interlevel/prolong_stencils.h"
#include "tests/amr/fixture.h"

#include <stdlib.h>
#include <string.h>

static const double TIME = 0.25;

struct truth {
    const struct mesh *mesh;
    const struct amr_callbacks *callbacks;
    int level;
    double fraction;
};

static void wrap(const struct grid *grid, int level, int cell[3]) {
    for (int axis = 0; axis < 3; axis++) {
        int cells = grid_cells(grid, level, axis);
        while (grid->periodic[axis] && (cell[axis] < 0 || cell[axis] >= cells))
            cell[axis] += cell[axis] < 0 ? cells : -cells;
    }
}

static int face_beyond(const struct grid *grid, int level, const int cell[3], int axis) {
    return cell[axis] < 0 ? 2 * axis : cell[axis] >= grid_cells(grid, level, axis) ? 2 * axis + 1 : -1;
}

static enum boundary_kind kind_of_edge(const struct truth *truth, int level, int face, const int cell[3]) {
    const struct grid *grid = &truth->mesh->tree.grid;
    if (truth->callbacks->boundaries[face] != BOUNDARY_VARIES) return truth->callbacks->boundaries[face];
    double point[3];
    for (int axis = 0; axis < 3; axis++)
        point[axis] = grid_position(grid, level, axis,
                                    (int)fmin(fmax(cell[axis], 0), grid_cells(grid, level, axis) - 1), 0);
    point[face / 2] = face % 2;
    return truth->callbacks->boundary_at(NULL, face, point, TIME);
}

static double true_value(const struct truth *truth, int level, const int at[3], int variable);

static double beyond_the_edge(const struct truth *truth, int level, const int cell[3], int variable) {
    const struct grid *grid = &truth->mesh->tree.grid;
    for (int varying = 0; varying < 2; varying++) {
        int image[3] = {cell[0], cell[1], cell[2]};
        double sign = 1, outwards = 0;
        for (int axis = 0; axis < 3; axis++) {
            int face = face_beyond(grid, level, cell, axis), wall = face % 2 * grid_cells(grid, level, axis);
            if (face < 0 || (truth->callbacks->boundaries[face] == BOUNDARY_VARIES) != varying) continue;
            enum boundary_kind boundary_kind = kind_of_edge(truth, level, face, cell);
            if (boundary_kind == BOUNDARY_DIODE && variable == 1 + axis) outwards = face % 2 ? 1 : -1;
            if (boundary_kind == BOUNDARY_OUTFLOW || boundary_kind == BOUNDARY_DIODE)
                image[axis] = wall - face % 2;
            if (boundary_kind == BOUNDARY_REFLECT) image[axis] = 2 * wall - 1 - cell[axis];
            if (boundary_kind == BOUNDARY_REFLECT && variable == 1 + axis) sign = -1;
        }
        if (memcmp(image, cell, sizeof image) == 0) continue;
        const double value = true_value(truth, level, image, variable);
        return outwards != 0 ? outwards * fabs(value) : sign * value;
    }
    int image[3];
    for (int axis = 0; axis < 3; axis++) {
        int cells = grid_cells(grid, level, axis), folded = (cell[axis] + 8 * cells) % (2 * cells);
        image[axis] = folded < cells ? folded : 2 * cells - 1 - folded;
    }
    return true_value(truth, level, image, variable) + (fixture_noise(level, cell, variable, -1) + TIME);
}

static double from_the_parent(const struct truth *truth, int level, const int cell[3], int variable) {
    int dimensions = truth->mesh->tree.grid.dimensions, reach = truth->callbacks->order > 2 ? 3 : 1;
    int parent[3] = {cell[0] / 2, cell[1] / 2, cell[2] / 2};
    struct box box = box_grow((struct box){{0, 0, 0}, {1, 1, 1}}, dimensions, reach);
    double values[7 * 7 * 7], change[8];
    struct view around = view_dense(values, box);
    FOR_EACH_CELL(box, i, j, k) {
        *view_at(&around, i, j, k) =
            true_value(truth, level - 1, (int[3]){parent[0] + i, parent[1] + j, parent[2] + k}, variable);
    }
    ptrdiff_t stride[3] = {1, dimensions > 1 ? around.row : 0, dimensions > 2 ? around.plane : 0};
    (reach == 3 ? prolong_quartic : prolong_linear)(view_at(&around, 0, 0, 0), stride, change);
    return *view_at(&around, 0, 0, 0) + change[cell[0] % 2 + 2 * (cell[1] % 2) + 4 * (cell[2] % 2)];
}

static double true_value(const struct truth *truth, int level, const int at[3], int variable) {
    const struct tree *tree = &truth->mesh->tree;
    int cell[3] = {at[0], at[1], at[2]}, position[3];
    wrap(&tree->grid, level, cell);
    for (int axis = 0; axis < 3; axis++) {
        if (face_beyond(&tree->grid, level, cell, axis) >= 0)
            return beyond_the_edge(truth, level, cell, variable);
        position[axis] = cell[axis] / tree->grid.block[axis];
    }
    if (tree_find(tree, level, position) < 0) return from_the_parent(truth, level, cell, variable);
    double now = fixture_noise(level, cell, variable, 0), before = fixture_noise(level, cell, variable, 1);
    return level == truth->level ? now : before + truth->fraction * (now - before);
}

static void fill_with_noise(struct mesh *mesh) {
    for (int level = 0; level < GRID_LEVELS; level++)
        for (int64_t local = 0; local < mesh->levels[level].count; local++) {
            struct box box = box_of_block(&mesh->tree.grid, mesh->levels[level].blocks[local].position);
            double *value = mesh_slot(mesh, level, local, 0);
            for (int array = 0; array < 2 * FIXTURE_VARIABLES; array++) FOR_EACH_CELL(box, i, j, k) {
                    *value++ = fixture_noise(level, (int[3]){i, j, k}, array % FIXTURE_VARIABLES,
                                             array / FIXTURE_VARIABLES);
                }
        }
}

/* The definition is slow in 3D, so there it checks one cell in `thinning`, and that no other is left out. */
static void check_tile(const struct truth *truth, struct halo *halo, int64_t local, bool family, int ghosts,
                       uint64_t *seed) {
    const struct grid *grid = &truth->mesh->tree.grid;
    const struct block *first = &truth->mesh->levels[truth->level].blocks[local],
                       *last = first + (family ? grid_children(grid) - 1 : 0);
    struct box cells = box_around(box_of_block(grid, first->position), box_of_block(grid, last->position));
    struct box box = box_grow(cells, grid->dimensions, ghosts);
    struct view tile = family ? truth->callbacks->family_tile : truth->callbacks->tile;
    memcpy(tile.anchor, cells.low, sizeof tile.anchor);
    FOR_EACH_CELL(box, i, j, k) * view_at(&tile, i, j, k) = NAN;
    if (family)
        halo_gather_family(halo, local);
    else
        halo_gather(halo, local, truth->callbacks->tile, ghosts);
    int thinning = grid->dimensions < 3 ? 1 : truth->callbacks->order > 2 ? 100 : 5;
    FOR_EACH_CELL(box, i, j, k) {
        assert_false(isnan(*view_at(&tile, i, j, k)));
        if (random_below(seed, thinning) > 0) continue;
        int variable = random_below(seed, FIXTURE_VARIABLES);
        assert_close(view_at(&tile, i, j, k)[variable * tile.variable],
                     true_value(truth, truth->level, (int[3]){i, j, k}, variable), 0);
    }
}

static bool any_is_chosen(const void *context, int64_t first, int64_t end) {
    const struct truth *truth = context;
    bool any = false;
    for (int64_t block = first; block < end; block++)
        any |= fixture_noise(truth->level, (int[3]){(int)block}, 0, 2) < 1.2;
    return any;
}

static void check_level(const struct truth *truth, struct halo_choice choice, uint64_t seed) {
    const struct level *share = &truth->mesh->levels[truth->level];
    struct halo *halo = halo_create_for(truth->mesh, truth->callbacks, truth->level, choice);
    halo_start(halo, (struct instant){.time = TIME, .coarse.fraction = truth->fraction});
    for (enum distance distance = DISTANCE_OWN; distance < DISTANCE_COUNT; distance++) {
        halo_await(halo, distance);
        for (int64_t local = 0; local < share->count; local++) {
            int64_t index = share->first + local;
            if (halo_distance(halo, local) != distance ||
                (choice.has && !any_is_chosen(truth, index, index + 1)))
                continue;
            bool family = truth->callbacks->advance_family && choice.ghosts == truth->callbacks->ghosts &&
                          mesh_whole_family(truth->mesh, truth->level, index) == index;
            check_tile(truth, halo, local, family, local % 4 == 3 && !family ? 1 : choice.ghosts, &seed);
        }
    }
    halo_finish(halo);
    halo_destroy(halo);
}

static void never_advance(void *context, const struct block_step *step) {
    (void)context, (void)step;
    fail();
}

static void check_mesh(uint64_t *seed, const struct grid *grid, int max_level, bool by_families) {
    static const int GHOSTS[4] = {1, 2, 4, 5};
    struct mesh mesh;
    fixture_mesh(&mesh, seed, grid, max_level, 2);
    mesh.node = (struct ranks){mesh.rank / 3 * 3, mesh.rank / 3 * 3 + 3}; /* as if three shared a node */
    fill_with_noise(&mesh);
    int ghosts = GHOSTS[random_below(seed, 4)];
    struct grid wide = *grid;
    for (int axis = 0; axis < grid->dimensions; axis++) wide.block[axis] *= 2;
    struct amr_callbacks callbacks = fixture_callbacks(seed, grid, ghosts, ghosts == 5 ? 4 : 2),
                         family = fixture_callbacks(seed, &wide, ghosts, 2);
    callbacks.family_tile = family.tile;
    callbacks.advance_family = by_families ? never_advance : NULL;
    for (int level = 0; level < tree_levels(&mesh.tree); level++) {
        struct truth truth = {&mesh, &callbacks, level, 0.5 * random_below(seed, 3)};
        check_level(&truth, (struct halo_choice){.ghosts = ghosts}, *seed);
        check_level(&truth, (struct halo_choice){any_is_chosen, &truth, .ghosts = level % 2 ? 1 : ghosts},
                    *seed);
    }
    fixture_free_callbacks(&family);
    fixture_free_callbacks(&callbacks);
    mesh_free(&mesh);
}

static void ghosts_match_brute_force_on_random_trees(void **state) {
    (void)state;
    uint64_t seed = 4;
    for (int trial = 0; trial < 120; trial++) {
        struct grid grid = fixture_grid(&seed, 1 + trial % 3);
        check_mesh(&seed, &grid, 5 - grid.dimensions, trial % 2 == 0);
    }
}

static void axes_may_be_shorter_than_the_ghost_layer(void **state) {
    (void)state;
    uint64_t seed = 5;
    for (int trial = 0; trial < 300; trial++) {
        struct grid grid = fixture_grid(&seed, 1 + trial % 3);
        int axis = random_below(&seed, grid.dimensions);
        grid.cells[axis] = grid.block[axis] = 1 + random_below(&seed, 4);
        check_mesh(&seed, &grid, 0, false);
    }
}

FIXTURE_MAIN(cmocka_unit_test(ghosts_match_brute_force_on_random_trees),
             cmocka_unit_test(axes_may_be_shorter_than_the_ghost_layer))
