#include "io/support/sparse_file.h"
#include "tests/support/unit.h"

#include <string.h>

static void behaves_as_a_plain_array_does(void **state) {
    (void)state;
    enum { SIZE = 2000, LONGEST = 90 };
    for (uint64_t trial = 1, seed = 1; trial <= 50; trial++) {
        struct sparse_file file = {0};
        unsigned char plain[SIZE] = {0}, written[SIZE] = {0}, piece[LONGEST];
        for (int write = 0; write < 60; write++) {
            size_t count = (size_t)random_below(&seed, LONGEST),
                   at = (size_t)random_below(&seed, SIZE - LONGEST);
            for (size_t i = 0; i < count; i++) piece[i] = (unsigned char)random_below(&seed, 256);
            sparse_file_write(&file, piece, count, at);
            memcpy(plain + at, piece, count);
            memset(written + at, 1, count);

            at = (size_t)random_below(&seed, SIZE - LONGEST);
            sparse_file_read(&file, piece, LONGEST, at);
            assert_memory_equal(piece, plain + at, LONGEST);
        }
        /* The extents go to disk, where a byte too many would overwrite another rank's. */
        for (size_t i = 0; i < file.count; i++)
            for (size_t byte = 0; byte < file.extents[i].count; byte++)
                assert_int_equal(written[file.extents[i].offset + byte]--, 1);
        assert_null(memchr(written, 1, SIZE));
        sparse_file_free(&file);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(behaves_as_a_plain_array_does)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
