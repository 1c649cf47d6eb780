#include "tests/physics/testbed/testbed.h"

#include <math.h>
#include <stdlib.h>

enum { VARIABLES = 5, MOST_STATES = 700 };

/* The values are multiples of a power of two, so their sums are exact in any order. */
static void tally_matches_brute_force(void **state) {
    (void)state;
    uint64_t seed = 11;
    struct testbed bed = testbed_create((struct testbed_setup){.cells = {4, 4, 4}});
    double *conserved = malloc(sizeof(double[2][VARIABLES][MOST_STATES]));
    double *primitive = conserved + (size_t)VARIABLES * MOST_STATES;
    for (int trial = 0; trial < 200; trial++) {
        size_t count = 1 + (size_t)random_below(&seed, trial % 2 ? 20 : MOST_STATES);
        for (int i = 0; i < VARIABLES * MOST_STATES; i++)
            conserved[i] = (i < MOST_STATES ? 1 : -500) + random_below(&seed, 4000) / 4.0;
        physics_to_primitive(bed.physics, conserved, count, MOST_STATES, primitive);
        struct physics_reductions reductions;
        physics_reductions(bed.physics, conserved, count, MOST_STATES, &reductions);
        for (size_t v = 0; v < VARIABLES; v++) {
            double sum = 0, least = INFINITY, most = -INFINITY;
            for (size_t i = v * MOST_STATES; i < v * MOST_STATES + count; i++) {
                sum += conserved[i];
                least = primitive[i] < least ? primitive[i] : least;
                most = primitive[i] > most ? primitive[i] : most;
            }
            assert_close(reductions.sum[v], sum, 0);
            assert_close(reductions.least[v], least, 0);
            assert_close(reductions.most[v], most, 0);
        }
    }
    free(conserved);
    testbed_destroy(&bed);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(tally_matches_brute_force)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
