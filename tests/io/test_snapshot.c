#include "tests/io/fixture.h"

#include "amr/support/memory.h"
#include "io/support/file.h"
#include "io/support/text.h"

#include <hdf5.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const struct stamp stamp = {7, 0.25};

/* The caller frees it. */
static void *read_array(hid_t file, const char *name, hid_t type, size_t *count) {
    hid_t dataset = H5Dopen2(file, name, H5P_DEFAULT), space = H5Dget_space(dataset);
    assert_true(dataset >= 0);
    *count = (size_t)H5Sget_simple_extent_npoints(space);
    void *data = memory_zeroed(*count, H5Tget_size(type));
    assert_true(H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data) >= 0);
    H5Sclose(space);
    H5Dclose(dataset);
    return data;
}

static void write_snapshot(const char *path, const struct mesh *mesh,
                           const struct snapshot_content *content) {
    struct failure failure = {0};
    assert_true(snapshot_write(path, mesh, content, stamp, &failure));
    assert_int_equal(H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_ALL), 0);
}

/* As ParaView would: from the boxes, the spacing and the views. Returns the volume of the leaves. */
static double check_vtk_level(hid_t file, const struct grid *grid, int level, double tolerance) {
    char *name = text_format("VTKHDF/Level%d", level);
    hid_t group = H5Gopen2(file, name, H5P_DEFAULT), attribute = H5Aopen(group, "Spacing", H5P_DEFAULT);
    double spacing[3], volume = 0;
    assert_true(H5Aread(attribute, H5T_NATIVE_DOUBLE, spacing) >= 0);
    size_t numbers, cells, per_block = grid_block_cells(grid);
    int(*boxes)[3][2] = read_array(group, "AMRBox", H5T_NATIVE_INT, &numbers);
    double *pressure = read_array(group, "CellData/pressure", H5T_NATIVE_DOUBLE, &cells);
    int *ghost = read_array(group, "CellData/vtkGhostType", H5T_NATIVE_INT, &cells);
    assert_int_equal(cells, numbers / 6 * per_block);
    for (size_t cell = 0; cell < cells; cell++) {
        double position[3] = {0}, size = 1;
        for (int axis = 0, rest = (int)(cell % per_block); axis < grid->dimensions;
             rest /= grid->block[axis++]) {
            const int *range = boxes[cell / per_block][axis];
            assert_int_equal(range[1] - range[0] + 1, grid->block[axis]);
            position[axis] = grid->lower[axis] + (range[0] + rest % grid->block[axis] + 0.5) * spacing[axis];
            size *= spacing[axis];
        }
        assert_close(pressure[cell], 2 * fixture_value(2, position, 0), tolerance);
        assert_true(ghost[cell] == 0 || ghost[cell] == 40);
        if (ghost[cell] == 0) volume += size;
    }
    free(ghost), free(pressure), free(boxes), free(name);
    H5Aclose(attribute);
    H5Gclose(group);
    return volume;
}

static void views_hold_the_right_cells_with_every_option(void **state) {
    (void)state;
    for (int variant = 0; variant<12; variant += fixture_ranks()> 1 ? 1 : 5) {
        struct mesh mesh;
        struct grid grid = fixture_grid(1 + variant % 3);
        fixture_mesh(&mesh, MPI_COMM_WORLD, grid, 2, (uint64_t)variant);
        struct snapshot_content content = fixture_content(&mesh);
        content.single_precision = variant & 1;
        content.compress = variant & 2;
        content.field_count = variant < 6;
        content.fields = (int[]){2};
        write_snapshot("a.hdf", &mesh, &content);

        hid_t file = H5Fopen("a.hdf", H5F_ACC_RDONLY, H5P_DEFAULT);
        assert_int_equal(H5Lexists(file, "dens", H5P_DEFAULT), content.field_count == 0);
        double volume = 0, domain = 1;
        for (int level = 0; level <= 2; level++)
            volume += check_vtk_level(file, &grid, level, content.single_precision ? 2e-6 : 1e-13);
        for (int axis = 0; axis < 3; axis++) domain *= grid.upper[axis] - grid.lower[axis];
        assert_close(volume, domain, 1e-10);
        H5Fclose(file);
        mesh_free(&mesh);
    }
}

static void batches_and_chunks_may_span_ranks_and_levels(void **state) {
    (void)state;
    struct mesh mesh;
    struct grid grid = fixture_grid(1);
    grid.cells[0] = 40000 * grid.block[0];
    fixture_mesh(&mesh, MPI_COMM_WORLD, grid, 2, 1);
    struct snapshot_content content = fixture_content(&mesh);
    for (int variant = 0; variant < 3; variant++) {
        content.compress = variant > 0;
        content.single_precision = variant > 1;
        write_snapshot("a.hdf", &mesh, &content);
        if (fixture_rank() != variant % fixture_ranks()) continue;
        hid_t file = H5Fopen("a.hdf", H5F_ACC_RDONLY, H5P_DEFAULT);
        double volume = 0;
        for (int level = 0; level <= 2; level++)
            volume += check_vtk_level(file, &grid, level, variant > 1 ? 2e-6 : 1e-13);
        assert_close(volume, grid.upper[0] - grid.lower[0], 1e-10);
        H5Fclose(file);
    }
    mesh_free(&mesh);
}

/* Components that the equations lack must read as zero. */
static void check_vector(hid_t file, int components) {
    size_t cells, count;
    double(*vector)[3] = read_array(file, "VTKHDF/Level1/CellData/flux", H5T_NATIVE_DOUBLE, &count);
    for (int axis = 0; axis < 3; axis++) {
        char *name = text_format("VTKHDF/Level1/CellData/flux_%c", "xyz"[axis < components ? axis : 0]);
        double *component = read_array(file, name, H5T_NATIVE_DOUBLE, &cells);
        assert_int_equal(count, 3 * cells);
        for (size_t i = 0; i < cells; i++)
            assert_close(vector[i][axis], axis < components ? component[i] : 0, 0);
        free(component), free(name);
    }
    free(vector);
}

static void whole_vectors_get_a_view_of_their_own(void **state) {
    (void)state;
    const struct {
        const char *names[FIXTURE_VARIABLES];
        int dimensions, fields, components;
    } cases[] = {{{"flux_z", "flux_x", "flux_y"}, 3, 0, 3}, {{"flux_x", "flux_y", "flux_z"}, 1, 0, 3},
                 {{"flux_x", "flux_y", "other"}, 2, 2, 2},  {{"flux_x", "flux_y", "flux_z"}, 2, 2, 0},
                 {{"flux_x", "other", "flux_z"}, 2, 0, 0},  {{"flux_x", "flux_y", "flux"}, 2, 0, -1}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        struct mesh mesh;
        fixture_mesh(&mesh, MPI_COMM_WORLD, fixture_grid(cases[i].dimensions), 1, i);
        struct snapshot_content content = fixture_content(&mesh);
        content.primitives = cases[i].names;
        content.field_count = cases[i].fields;
        content.fields = (int[]){0, 1};
        content.compress = content.single_precision = i == 2;
        write_snapshot("a.hdf", &mesh, &content);
        hid_t file = H5Fopen("a.hdf", H5F_ACC_RDONLY, H5P_DEFAULT);
        assert_int_equal(H5Lexists(file, "VTKHDF/Level1/CellData/flux", H5P_DEFAULT),
                         cases[i].components != 0);
        if (cases[i].components > 0) check_vector(file, cases[i].components);
        H5Fclose(file);
        mesh_free(&mesh);
    }
}

/* VisIt takes the first name that starts with the one it wants, so there must be only one. */
static double read_scalar(hid_t file, const char *table, const char *name) {
    struct row {
        char name[80];
        double value;
    };
    hid_t string = H5Tcopy(H5T_C_S1), type = H5Tcreate(H5T_COMPOUND, sizeof(struct row));
    H5Tset_size(string, 80);
    H5Tinsert(type, "name", offsetof(struct row, name), string);
    H5Tinsert(type, "value", offsetof(struct row, value), H5T_NATIVE_DOUBLE);
    size_t count, matches = 0;
    struct row *rows = read_array(file, table, type, &count);
    double value = NAN;
    for (size_t i = 0; i < count; i++)
        if (strncmp(rows[i].name, name, strlen(name)) == 0) matches++, value = rows[i].value;
    assert_int_equal(matches, 1);
    free(rows);
    H5Tclose(type);
    H5Tclose(string);
    return value;
}

static void check_stored_plainly(hid_t file, const char *name, hid_t expected) {
    hid_t dataset = H5Dopen2(file, name, H5P_DEFAULT);
    hid_t type = H5Dget_type(dataset), properties = H5Dget_create_plist(dataset);
    assert_true(H5Tequal(type, expected) > 0);
    assert_int_equal(H5Pget_layout(properties), H5D_CONTIGUOUS);
    H5Pclose(properties);
    H5Tclose(type);
    H5Dclose(dataset);
}

static void check_family_tree(hid_t file, int dimensions) {
    size_t blocks, count;
    int *levels = read_array(file, "refine level", H5T_NATIVE_INT, &blocks);
    int *types = read_array(file, "node type", H5T_NATIVE_INT, &count);
    int *gid = read_array(file, "gid", H5T_NATIVE_INT, &count);
    size_t faces = 2 * (size_t)dimensions, width = faces + 1 + (1U << dimensions);
    assert_int_equal(count, blocks * width);
    double(*boxes)[3][2] = read_array(file, "bounding box", H5T_NATIVE_DOUBLE, &count);
    double(*centres)[3] = read_array(file, "coordinates", H5T_NATIVE_DOUBLE, &count);
    assert_close(read_scalar(file, "integer scalars", "globalnumblocks"), (double)blocks, 0);
    for (size_t block = 0; block < blocks; block++) {
        const int *row = gid + block * width;
        for (size_t face = 0; face < faces; face++)
            if (row[face] > 0) assert_int_equal(gid[(size_t)(row[face] - 1) * width + (face ^ 1)], block + 1);
        assert_int_equal(row[faces] == -1, levels[block] == 1);
        for (int corner = 0; corner < 1 << dimensions; corner++) {
            int child = row[faces + 1 + (size_t)corner] - 1;
            assert_int_equal(types[block], child < 0 ? 1 : 2);
            if (child < 0) continue;
            assert_int_equal(levels[child], levels[block] + 1);
            assert_int_equal(gid[(size_t)child * width + faces], block + 1);
            for (int axis = 0; axis < 3; axis++) {
                int side = corner >> axis & 1;
                assert_close(boxes[child][axis][side], boxes[block][axis][side], 0);
                assert_close(boxes[child][axis][!side], centres[block][axis], 1e-15);
            }
        }
    }
    free(centres), free(boxes), free(gid), free(types), free(levels);
}

static void has_what_visit_demands(void **state) {
    (void)state;
    for (int dimensions = 1; dimensions <= 3; dimensions++) {
        struct mesh mesh;
        fixture_mesh(&mesh, MPI_COMM_WORLD, fixture_grid(dimensions), 2, 5);
        struct snapshot_content content = fixture_content(&mesh);
        content.primitives = (const char *[]){"density", "gid", "dens"};
        write_snapshot("a.hdf", &mesh, &content);

        size_t size;
        char *bytes = fixture_read("a.hdf", &size);
        assert_int_equal(bytes[8], 0); /* the superblock's version, which HDF5 1.8 must know */
        free(bytes);
        hid_t file = H5Fopen("a.hdf", H5F_ACC_RDONLY, H5P_DEFAULT);
        const char *integers[] = {"file format version", "refine level", "node type", "gid"};
        const char *reals[] = {"dens", "gid_2", "dens_2", "bounding box"};
        for (int i = 0; i < 4; i++) {
            check_stored_plainly(file, integers[i], H5T_STD_I32LE);
            check_stored_plainly(file, reals[i], H5T_IEEE_F64LE);
        }
        int *version = read_array(file, "file format version", H5T_NATIVE_INT, &size);
        assert_int_equal(*version, 9);
        free(version);
        assert_close(read_scalar(file, "real scalars", "time"), stamp.time, 0);
        assert_close(read_scalar(file, "integer scalars", "nstep"), (double)stamp.step, 0);
        assert_close(read_scalar(file, "integer scalars", "dimensionality"), dimensions, 0);
        assert_close(read_scalar(file, "integer scalars", "nyb"), mesh.tree.grid.block[1], 0);
        check_family_tree(file, dimensions);
        H5Fclose(file);
        mesh_free(&mesh);
    }
}

static void bytes_depend_on_neither_ranks_nor_clock(void **state) {
    (void)state;
    for (int alone = 0; alone <= (fixture_rank() == 0); alone++) {
        struct mesh mesh;
        fixture_mesh(&mesh, alone ? MPI_COMM_SELF : MPI_COMM_WORLD, fixture_grid(3), 2, 3);
        struct snapshot_content content = fixture_content(&mesh);
        if (alone && fixture_ranks() == 1) sleep(1); /* other ranks would spin meanwhile */
        write_snapshot(alone ? "alone.hdf" : "together.hdf", &mesh, &content);
        mesh_free(&mesh);
    }
    MPI_Barrier(MPI_COMM_WORLD);
    fixture_assert_same_file("alone.hdf", "together.hdf");
}

static void profile_tiles_the_domain_from_left_to_right(void **state) {
    (void)state;
    struct mesh mesh;
    struct failure failure = {0};
    fixture_mesh(&mesh, MPI_COMM_WORLD, fixture_grid(1), 4, 2);
    struct snapshot_content content = fixture_content(&mesh);
    assert_true(snapshot_write_csv_1d("a.csv", &mesh, &content, &failure));

    size_t size;
    char *text = fixture_read("a.csv", &size), *rest;
    assert_int_equal(strlen(text), size);
    assert_string_equal(strtok_r(text, "\n", &rest),
                        "x,level,density,velocity_x,pressure,\"exact \"\"a,b\"\"\"");
    double face = mesh.tree.grid.lower[0];
    for (char *next = strtok_r(NULL, "\n", &rest); next; next = strtok_r(NULL, "\n", &rest)) {
        double row[6], spacing[3];
        for (int column = 0; column < 6; column++) row[column] = strtod(next + (column > 0), &next);
        grid_spacing(&mesh.tree.grid, (int)row[1], spacing);
        assert_close(row[0], face + spacing[0] / 2, 1e-13);
        assert_close(row[4], 2 * fixture_value(2, (double[3]){row[0]}, 0), 0);
        assert_close(row[5], fixture_value(0, (double[3]){row[0]}, 100), 0);
        face += spacing[0];
    }
    assert_close(face, mesh.tree.grid.upper[0], 1e-13);
    free(text);
    mesh_free(&mesh);
}

int main(void) {
    const struct CMUnitTest tests[] = {fixture_test(views_hold_the_right_cells_with_every_option),
                                       fixture_test(batches_and_chunks_may_span_ranks_and_levels),
                                       fixture_test(whole_vectors_get_a_view_of_their_own),
                                       fixture_test(has_what_visit_demands),
                                       fixture_test(bytes_depend_on_neither_ranks_nor_clock),
                                       fixture_test(profile_tiles_the_domain_from_left_to_right)};
    fixture_start();
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    MPI_Finalize();
    return failed;
}
