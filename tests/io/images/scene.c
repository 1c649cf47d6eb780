#include "tests/io/images/scene.h"

#include "amr/mesh/checksum.h"
#include "amr/support/memory.h"
#include "tests/support/unit.h"

#include <png.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

struct context {
    const struct scene *scene;
    struct mesh mesh;
    double *values;
};

/* Fills variable 1 with a multiple of the function, and variable 0 with what must never show. */
static void fill(const struct mesh *mesh, int level, int64_t local, scene_function *function, double factor,
                 double *values) {
    const struct grid *grid = &mesh->tree.grid;
    const struct block *block = &mesh->levels[level].blocks[local];
    int cells = (int)grid_block_cells(grid);
    for (int cell = 0; cell < cells; cell++) {
        double position[3];
        for (int axis = 0, rest = cell; axis < 3; rest /= grid->block[axis++]) {
            int index = block->position[axis] * grid->block[axis] + rest % grid->block[axis];
            position[axis] = grid_position(grid, level, axis, index, 0);
        }
        values[cell] = NAN;
        values[cells + cell] = block->covered ? NAN : factor * function(position);
    }
}

static const double *negated(void *context, int level, int64_t local) {
    const struct context *drawing = context;
    for (size_t index = 0; index < mesh_state_size(&drawing->mesh); index++)
        drawing->values[index] = -mesh_state(&drawing->mesh, level, local)[index];
    return drawing->values + grid_block_cells(&drawing->scene->grid);
}

static const double *exact(void *context, int level, int64_t local) {
    const struct context *drawing = context;
    fill(&drawing->mesh, level, local, drawing->scene->exact, 1, drawing->values);
    return drawing->values + grid_block_cells(&drawing->scene->grid);
}

static void refine(struct tree *tree, int levels) {
    for (int level = 0; level < levels; level++) {
        for (int64_t index = 0; index < tree_count(tree, level); index++) {
            int position[3];
            tree_position(tree, level, index, position);
            uint64_t key = tree_key(tree, level, index);
            if (2 * position[0] < grid_blocks(&tree->grid, level, 0) && tree_may_refine(tree, level, key))
                key_set_add(&tree->refined[level], key);
        }
    }
}

bool scene_write(const struct scene *scene, MPI_Comm comm, const char *path, struct failure *failure) {
    struct context context = {.scene = scene};
    struct mesh *mesh = &context.mesh;
    mesh_init(mesh, comm, &scene->grid, 2, 2);
    refine(&mesh->tree, scene->levels);
    mesh_allocate(mesh);
    for (int level = 0; level <= scene->levels; level++)
        for (int64_t local = 0; local < mesh->levels[level].count; local++)
            fill(mesh, level, local, scene->value, -1, mesh_state(mesh, level, local));
    context.values = memory_doubles(mesh_state_size(mesh));
    struct image_field field = {"density", 0.125, negated, scene->exact ? exact : NULL, .context = &context};
    bool written = image_write(path, mesh, &field, &scene->options, failure);
    free(context.values);
    mesh_free(mesh);
    return written;
}

static uint64_t hash_file(const char *path) {
    FILE *file = fopen(path, "rb");
    if (!file) fatal(FAILURE_RESOURCE, "%s is missing", path);
    uint64_t hash = 0;
    char bytes[4096];
    for (size_t count; (count = fread(bytes, 1, sizeof bytes, file)) > 0;)
        hash = checksum_bytes(bytes, count, hash);
    fclose(file);
    return hash;
}

int colour_distance(struct colour one, struct colour other) {
    return (int)fmax(abs(one.red - other.red),
                     fmax(abs(one.green - other.green), abs(one.blue - other.blue)));
}

static bool is_ink(const struct picture *picture, int x, int y) {
    return x < picture->width && y < picture->height &&
           colour_distance(picture->pixels[y * picture->width + x], (struct colour){32, 32, 40}) == 0;
}

/* The plot is inside the first corner that has two long arms of ink. */
static struct rectangle find_plot(const struct picture *picture) {
    for (int y = 0; y < picture->height; y++)
        for (int x = 0; x < picture->width; x++) {
            int width = 0, height = 0;
            while (is_ink(picture, x + width, y) && !is_ink(picture, x + 1 + width, y + 1)) width++;
            while (is_ink(picture, x, y + height) && !is_ink(picture, x + 1, y + 1 + height)) height++;
            if (width >= 30 && height >= 30) return (struct rectangle){x + 1, y + 1, width, height};
        }
    fatal(FAILURE_INPUT, "the picture has no frame");
}

static struct picture decode(const char *path) {
    png_image png = {.version = PNG_IMAGE_VERSION};
    assert_true(png_image_begin_read_from_file(&png, path));
    png.format = PNG_FORMAT_RGB;
    struct picture picture = {.width = (int)png.width, .height = (int)png.height};
    picture.pixels = memory_zeroed((size_t)png.width * png.height, sizeof *picture.pixels);
    assert_true(png_image_finish_read(&png, NULL, picture.pixels, 0, NULL));
    picture.plot = find_plot(&picture);
    return picture;
}

struct picture scene_draw(const struct scene *scene, const char *name) {
    int rank, ranks;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    char together[100], alone[120];
    snprintf(together, sizeof together, "%s_on_%d.png", name, ranks);
    snprintf(alone, sizeof alone, "%s.alone", together);
    struct failure failure = {0};
    assert_true(scene_write(scene, MPI_COMM_WORLD, together, &failure));
    if (rank == 1) {
        assert_true(scene_write(scene, MPI_COMM_SELF, alone, &failure));
        assert_int_equal(hash_file(together), hash_file(alone));
        unlink(alone);
    }
    return decode(together);
}

struct colour picture_at(const struct picture *picture, int x, int y) {
    struct rectangle plot = picture->plot;
    return picture->pixels[(plot.top + plot.height - 1 - y) * picture->width + plot.left + x];
}
