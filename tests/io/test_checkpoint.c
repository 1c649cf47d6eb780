#include "tests/io/fixture.h"

#include "amr/mesh/checksum.h"
#include "io/checkpoint.h"
#include "io/hdf5/checkpoint_header.h"
#include "io/support/file.h"

#include <hdf5.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

static const struct stamp stamp = {5000000000, 0.1};

static void write_sample(const char *path, MPI_Comm comm, int dimensions) {
    struct mesh mesh;
    struct failure failure = {0};
    struct values values = {0};
    values_set_real(&values, "floor", 1);
    values_set_real(&values, "floor", -0x1p-1074);
    values_set_integer(&values, "count", INT64_MAX - 1);
    fixture_mesh(&mesh, comm, fixture_grid(dimensions), 2, 1);
    assert_true(checkpoint_write(path, &mesh, "[mesh]\n", stamp, &values, &failure));
    values_free(&values);
    mesh_free(&mesh);
}

static void check_sample(const char *path, MPI_Comm comm, int dimensions, int max_level) {
    struct checkpoint checkpoint;
    struct failure failure = {0};
    assert_true(checkpoint_open(&checkpoint, path, comm, &failure));
    assert_string_equal(checkpoint.settings, "[mesh]\n");
    assert_true(checkpoint.stamp.step == stamp.step && checkpoint.stamp.time == stamp.time);
    double real = 0;
    int64_t integer = 0;
    assert_true(values_get_real(&checkpoint.values, "floor", &real) && real == -0x1p-1074);
    assert_true(values_get_integer(&checkpoint.values, "count", &integer) && integer == INT64_MAX - 1);
    assert_true(!values_get_integer(&checkpoint.values, "floor", &integer) && integer == INT64_MAX - 1);

    struct mesh mesh, original;
    struct grid grid = fixture_grid(dimensions);
    fixture_mesh(&original, comm, grid, 2, 1);
    mesh_init(&mesh, comm, &grid, FIXTURE_VARIABLES, 3);
    assert_true(checkpoint_load(&checkpoint, &mesh, max_level, &failure));
    for (int level = 0; level < GRID_LEVELS; level++)
        assert_int_equal(mesh.levels[level].count, level <= max_level ? original.levels[level].count : 0);
    fixture_check(&mesh, 0);
    if (max_level >= 2) assert_int_equal(checksum_leaves(&mesh), checksum_leaves(&original));
    mesh_free(&original);
    mesh_free(&mesh);
    checkpoint_free(&checkpoint);
}

static void restarts_on_other_rank_counts_and_levels(void **state) {
    (void)state;
    MPI_Comm group;
    MPI_Comm_split(MPI_COMM_WORLD, fixture_rank() > 0, 0, &group);
    for (int dimensions = 1; dimensions <= 3; dimensions++) {
        write_sample("all.h5", MPI_COMM_WORLD, dimensions);
        for (int max_level = 0; max_level <= 3; max_level++)
            check_sample("all.h5", group, dimensions, max_level);
        if (fixture_rank() == 0) write_sample("one.h5", group, dimensions);
        MPI_Barrier(MPI_COMM_WORLD);
        check_sample("one.h5", MPI_COMM_WORLD, dimensions, 2);
    }
    MPI_Comm_free(&group);
}

/* The file must never be written again: it stands for those that users keep. */
static void reads_format_1(void **state) {
    (void)state;
    check_sample(FORMAT_1_SAMPLE, MPI_COMM_WORLD, 1, 2);
}

static void assert_refused(const char *path, bool damaged, const char *part) {
    struct checkpoint checkpoint;
    struct failure failure = {0};
    assert_false(checkpoint_open(&checkpoint, path, MPI_COMM_WORLD, &failure));
    assert_int_equal(checkpoint.damaged, damaged);
    assert_non_null(strstr(failure.message, path));
    fixture_assert_failure(&failure, FAILURE_INPUT, part);
}

static void refuses_any_flipped_bit_or_other_length(void **state) {
    (void)state;
    write_sample("good.h5", MPI_COMM_WORLD, 1);
    size_t size;
    unsigned char *bytes = (unsigned char *)fixture_read("good.h5", &size);
    uint64_t seed = 1;
    for (int trial = 0; trial < (fixture_ranks() > 1 ? 50 : 200); trial++) {
        size_t place = trial < 40 ? (size_t)trial * 13 : (size_t)random_below(&seed, (int)size);
        unsigned char bit = (unsigned char)(1U << random_below(&seed, 8));
        bytes[place] ^= bit;
        fixture_write("bad.h5", bytes, size);
        bytes[place] ^= bit;
        assert_refused("bad.h5", true, "damaged");
        fixture_write("bad.h5", bytes, place);
        assert_refused("bad.h5", true, "truncated");
    }
    fixture_write("bad.h5", bytes, size + 1);
    assert_refused("bad.h5", true, "size");
    free(bytes);
}

static void renew_header(const char *path) {
    size_t size;
    struct checkpoint_header *header = (struct checkpoint_header *)fixture_read(path, &size);
    struct sparse_file rest = {.size = size};
    sparse_file_write(&rest, header, size, 0);
    checkpoint_header_write(header, &rest);
    FILE *stream = fopen(path, "r+");
    assert_true(stream && fwrite(header, sizeof *header, 1, stream) == 1 && fclose(stream) == 0);
    sparse_file_free(&rest);
    free(header);
}

static void refuses_a_file_with_good_checksums_that_contradicts_itself(void **state) {
    (void)state;
    const char *names[] = {"dimensions", "cells", "block", "variables", "refined/0", "refined/1"};
    const int64_t nonsense[] = {-1, 0, 1 << 30};
    for (int trial = 0; trial < 18; trial++) {
        if (trial == 13) continue; /* a key of 0 can be right */
        write_sample("odd.h5", MPI_COMM_WORLD, 1);
        if (fixture_rank() == 0) {
            int64_t data[8] = {nonsense[trial % 3], nonsense[trial % 3], nonsense[trial % 3]};
            hid_t file = H5Fopen("odd.h5", H5F_ACC_RDWR, H5P_DEFAULT);
            hid_t dataset = H5Dopen2(file, names[trial / 3], H5P_DEFAULT);
            assert_true(H5Dwrite(dataset, H5T_NATIVE_INT64, H5S_ALL, H5S_ALL, H5P_DEFAULT, data) >= 0);
            H5Dclose(dataset);
            H5Fclose(file);
            renew_header("odd.h5");
        }
        assert_refused("odd.h5", true, "contradict");
    }
}

static void names_what_is_no_usable_checkpoint(void **state) {
    (void)state;
    write_sample("good", MPI_COMM_WORLD, 1);
    size_t size;
    struct checkpoint_header *header = (struct checkpoint_header *)fixture_read("good", &size);
    header->format = 99;
    header->checksum = checksum_bytes(header, offsetof(struct checkpoint_header, checksum), 0);
    fixture_write("newer.h5", header, size);
    free(header);
    assert_refused("newer.h5", false, "format version 99");
    assert_refused("missing.h5", false, "No such file");

    struct mesh mesh;
    struct failure failure = {0};
    fixture_mesh(&mesh, MPI_COMM_WORLD, fixture_grid(2), 0, 1);
    struct snapshot_content content = fixture_content(&mesh);
    assert_true(snapshot_write("a.hdf", &mesh, &content, stamp, &failure));
    assert_refused("a.hdf", false, "snapshot");
    fixture_write("run.ini", "[mesh]\n", 7);
    assert_true(checkpoint_recognise("a.hdf", MPI_COMM_WORLD) &&
                checkpoint_recognise("good", MPI_COMM_WORLD));
    assert_false(checkpoint_recognise("run.ini", MPI_COMM_WORLD));

    struct checkpoint checkpoint;
    assert_true(checkpoint_open(&checkpoint, "good", MPI_COMM_WORLD, &failure));
    assert_false(checkpoint_load(&checkpoint, &mesh, 2, &failure));
    fixture_assert_failure(&failure, FAILURE_INPUT, "mesh.cells");
    checkpoint_free(&checkpoint);
    mesh_free(&mesh);
}

static void one_rank_that_cannot_write_fails_all_and_spoils_nothing(void **state) {
    (void)state;
    write_sample("a", MPI_COMM_WORLD, 1);
    struct mesh mesh;
    struct failure failure = {0};
    fixture_mesh(&mesh, MPI_COMM_WORLD, fixture_grid(1), 3, 1);
    struct snapshot_content content = fixture_content(&mesh);
    struct rlimit usual;
    getrlimit(RLIMIT_FSIZE, &usual);
    if (fixture_rank() == fixture_ranks() - 1)
        setrlimit(RLIMIT_FSIZE, &(struct rlimit){1000, usual.rlim_max});
    struct failure failures[3] = {0};
    checkpoint_write("a", &mesh, "", stamp, &(struct values){0}, &failures[0]);
    snapshot_write("a", &mesh, &content, stamp, &failures[1]);
    snapshot_write_csv_1d("a", &mesh, &content, &failures[2]);
    setrlimit(RLIMIT_FSIZE, &usual);
    for (int i = 0; i < 3; i++)
        fixture_assert_failure(&failures[i], FAILURE_RESOURCE, "write a: File too large");
    assert_false(file_exists("a" FILE_TEMPORARY));
    check_sample("a", MPI_COMM_WORLD, 1, 2);
    assert_false(snapshot_write("nowhere/a", &mesh, &content, stamp, &failure));
    fixture_assert_failure(&failure, FAILURE_RESOURCE, "nowhere/a");
    mesh_free(&mesh);
}

/* HDF5 cannot count property lists or spaces, but it numbers them in order, so each can be asked after. */
static void leaves_nothing_open(void **state) {
    (void)state;
    struct mesh mesh;
    struct failure failure = {0};
    fixture_mesh(&mesh, MPI_COMM_WORLD, fixture_grid(1), 2, 1);
    struct snapshot_content content = fixture_content(&mesh);
    hid_t first[2] = {H5Screate(H5S_SCALAR), H5Pcreate(H5P_FILE_ACCESS)};
    for (int round = 0; round < 3; round++) {
        write_sample("a.h5", MPI_COMM_WORLD, 1);
        check_sample("a.h5", MPI_COMM_WORLD, 1, 2);
        assert_true(snapshot_write("a.hdf", &mesh, &content, stamp, &failure));
    }
    hid_t last[2] = {H5Screate(H5S_SCALAR), H5Pcreate(H5P_FILE_ACCESS)};
    assert_int_equal(H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_ALL), 0);
    for (int kind = 0; kind < 2; kind++) {
        assert_true(last[kind] > first[kind] + 1);
        for (hid_t id = first[kind] + 1; id < last[kind]; id++) assert_true(H5Iis_valid(id) <= 0);
        H5Idec_ref(first[kind]);
        H5Idec_ref(last[kind]);
    }
    mesh_free(&mesh);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        fixture_test(restarts_on_other_rank_counts_and_levels),
        fixture_test(reads_format_1),
        fixture_test(refuses_any_flipped_bit_or_other_length),
        fixture_test(refuses_a_file_with_good_checksums_that_contradicts_itself),
        fixture_test(names_what_is_no_usable_checkpoint),
        fixture_test(one_rank_that_cannot_write_fails_all_and_spoils_nothing),
        fixture_test(leaves_nothing_open)};
    fixture_start();
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    MPI_Finalize();
    return failed;
}
