/* Each scalar's fractions are averaged with pseudo-random weights. If some of those averages sum to one then,
 * but for a freak, the fractions do so in every cell. */
#include "src/problem/scalars/mixtures.h"

#include "amr/ghosts/boundary.h"
#include "amr/mesh/checksum.h"
#include "amr/support/exact_sum.h"
#include "amr/support/memory.h"

#include <stdlib.h>

/* The first is lost in round-off, and the second admits data that were stored in single precision. */
static const double UNSEEN = 1e-14, NEAR_ONE = 1e-6;

struct tally {
    const struct problem *problem;
    int scalars;
    struct exact_sum sums[PHYSICS_MAX_SCALARS + 1]; /* the last is that of the weights */
    double means[PHYSICS_MAX_SCALARS];
};

static struct tally *tally_create(const struct problem *problem) {
    struct tally *tally = memory_zeroed(1, sizeof *tally);
    tally->problem = problem;
    tally->scalars = problem->settings->physics.scalar_count;
    return tally;
}

static void tally_add(struct tally *tally, int level, const int cell[3], const double *state,
                      ptrdiff_t stride) {
    const int words[4] = {level, cell[0], cell[1], cell[2]}, first = problem_first_scalar(tally->problem);
    const double weight = ldexp((double)(checksum_bytes(words, sizeof words, 0) >> 11), -53);
    for (int s = 0; s < tally->scalars; s++)
        exact_sum_add(&tally->sums[s], weight * fabs(state[(first + s) * stride] / state[0]));
    exact_sum_add(&tally->sums[tally->scalars], weight);
}

/* False if no cell was counted. */
static bool tally_finish(struct tally *tally, MPI_Comm comm) {
    exact_sum_reduce(tally->sums, tally->scalars + 1, comm);
    const double weight = exact_sum_value(&tally->sums[tally->scalars]);
    for (int s = 0; s < tally->scalars && weight > 0; s++)
        tally->means[s] = exact_sum_value(&tally->sums[s]) / weight;
    return weight > 0;
}

struct subset {
    uint32_t members;
    double miss;
    int64_t tries_left;
};

static int span_of(uint32_t members) {
    return members ? 32 - __builtin_clz(members) - __builtin_ctz(members) : 0;
}

/* A dye that marks some of a mixture's members sums to one with the rest. So among sets that fit alike, the
 * largest wins, and then the one whose names stand closest together in the list, and then the earliest. */
static bool is_better(uint32_t members, double miss, const struct subset *best) {
    if (fabs(miss - best->miss) > UNSEEN) return miss < best->miss;
    if (__builtin_popcount(members) != __builtin_popcount(best->members))
        return __builtin_popcount(members) > __builtin_popcount(best->members);
    return span_of(members) != span_of(best->members) ? span_of(members) < span_of(best->members)
                                                      : members < best->members;
}

/* Tries each subset of the `candidates`, added to those `chosen`, that could come as near to the sum as the
 * best. */
static void search(const double *means, uint32_t candidates, uint32_t chosen, double wanted,
                   struct subset *best) {
    double all = 0;
    int largest = -1;
    for (int s = 0; candidates >> s; s++) {
        if (!(candidates >> s & 1)) continue;
        all += means[s];
        if (largest < 0 || means[s] > means[largest]) largest = s;
    }
    if (is_better(chosen, fabs(wanted), best))
        *best = (struct subset){chosen, fabs(wanted), best->tries_left};
    if (largest < 0 || best->tries_left-- <= 0 || wanted <= 0 || wanted - all > best->miss + UNSEEN) return;
    candidates &= ~(1U << largest);
    search(means, candidates, chosen | 1U << largest, wanted - means[largest], best);
    search(means, candidates, chosen, wanted, best);
}

/* False if none comes near. */
static bool find_subset(const double *means, uint32_t candidates, double sum, uint32_t *members) {
    struct subset best = {0, 2 * NEAR_ONE, .tries_left = 1 << 26};
    search(means, candidates, 0, sum, &best);
    *members = best.members;
    return best.miss < NEAR_ONE;
}

static uint32_t members_of(const struct problem *problem, int64_t mixture) {
    uint32_t members = 0;
    for (int s = 0; s < problem->settings->physics.scalar_count; s++)
        members |= (uint32_t)(problem->mixtures.of_scalar[s] == mixture) << s;
    return members;
}

static void assign(struct problem *problem, uint32_t members, int64_t mixture) {
    for (int s = 0; members >> s; s++)
        if (members >> s & 1) problem->mixtures.of_scalar[s] = mixture;
}

static bool has_any(const struct problem *problem) {
    bool any = false;
    for (int s = 0; s < problem->settings->physics.scalar_count; s++)
        any |= problem->mixtures.of_scalar[s] > MIXTURE_NONE;
    return any;
}

static void put_to_use(struct problem *problem) {
    struct physics_mixtures mixtures = {0};
    for (int mixture = 1; mixture <= problem->settings->physics.scalar_count; mixture++)
        if (__builtin_popcount(members_of(problem, mixture)) > 1)
            mixtures.members[mixtures.count++] = members_of(problem, mixture);
    physics_set_mixtures(problem->physics, &mixtures);
    problem->mixtures.known = true;
    problem->mixtures.in_use = mixtures.count > 0;
}

static bool sources_change_fractions(const struct problem *problem) {
    const struct settings *settings = problem->settings;
    bool changes = problem->plugin.calls.sources && !problem->plugin.calls.keeps_fractions;
    for (int n = 0; n < settings->sources.count; n++)
        changes |= settings->sources.variable[n] == 0 ||
                   settings->sources.variable[n] >= problem_first_scalar(problem);
    return changes;
}

void mixtures_find(struct problem *problem, const struct mesh *mesh) {
    if (problem->settings->physics.scalar_count < 2) return;
    struct tally *tally = tally_create(problem);
    for (int level = 0; level < GRID_LEVELS; level++)
        for (int64_t local = 0; local < mesh->levels[level].count; local++) {
            if (mesh->levels[level].blocks[local].covered) continue;
            const struct box box = mesh_cells(mesh, level, local);
            const double *state = mesh_state(mesh, level, local);
            FOR_EACH_CELL(box, i, j, k)
            tally_add(tally, level, (int[3]){i, j, k}, state++, (ptrdiff_t)box_cells(box));
        }
    tally_finish(tally, mesh->comm);
    for (int s = 0; s < tally->scalars; s++)
        problem->mixtures.of_scalar[s] = tally->means[s] <= UNSEEN ? MIXTURE_NOT_YET_SEEN : MIXTURE_NONE;
    uint32_t members;
    for (int mixture = 1; find_subset(tally->means, members_of(problem, MIXTURE_NONE), 1, &members);
         mixture++)
        assign(problem, members, mixture);
    if (sources_change_fractions(problem) && has_any(problem))
        assign(problem, members_of(problem, MIXTURE_NOT_YET_SEEN), 1);
    free(tally);
    put_to_use(problem);
}

void mixtures_restore(struct problem *problem, const struct mesh *mesh) {
    if (problem->mixtures.known)
        put_to_use(problem);
    else
        mixtures_find(problem, mesh);
}

static void tally_inflow(void *tally, const struct inflow *inflow) {
    for (int i = 0; i < inflow->count; i++)
        tally_add(tally, inflow->level, inflow->cells[i], &inflow->states[0][i], INFLOW_BATCH);
}

/* Each mixture takes the new scalars that make its inflow sum to one. If none do, it is a mixture no
 * longer. */
static void admit(struct problem *problem, const double *means) {
    const int scalars = problem->settings->physics.scalar_count;
    uint32_t arrived = 0, joining;
    for (int s = 0; s < scalars; s++) arrived |= (uint32_t)(means[s] > UNSEEN) << s;
    arrived &= members_of(problem, MIXTURE_NOT_YET_SEEN);
    assign(problem, arrived, MIXTURE_NONE);
    for (int mixture = 1; mixture <= scalars; mixture++) {
        const uint32_t members = members_of(problem, mixture);
        double missing = 1;
        for (int s = 0; s < scalars; s++) missing -= members >> s & 1 ? means[s] : 0;
        if (members && find_subset(means, arrived, missing, &joining)) {
            assign(problem, joining, mixture);
            arrived &= ~joining;
        } else {
            assign(problem, members, MIXTURE_NONE);
        }
    }
    put_to_use(problem);
}

void mixtures_update(struct problem *problem, const struct mesh *mesh, const struct amr_callbacks *callbacks,
                     double start, double end) {
    if (!has_any(problem)) return;
    if (sources_change_fractions(problem)) mixtures_find(problem, mesh);
    struct tally *tally = tally_create(problem);
    boundary_visit_step_inflow(mesh, callbacks, start, end, tally_inflow, tally);
    if (tally_finish(tally, mesh->comm)) admit(problem, tally->means);
    free(tally);
}
