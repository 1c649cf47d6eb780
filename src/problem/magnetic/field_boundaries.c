#include "src/problem/magnetic/field_boundaries.h"

#include "io/support/text.h"
#include "src/problem/boundaries.h"
#include "src/problem/initial_state.h"

#include <math.h>
#include <stdlib.h>

/* A component under this share of the strongest counts as zero. */
static const double NEGLIGIBLE = 1e-6;

struct samples_on_face {
    double normal, tangential; /* the strongest on a wall */
    double mismatch, where[3]; /* the greatest on an inflow */
};

/* A lattice over the domain or, unless `face` is -1, over that. */
static struct box lattice_on(const struct grid *grid, int face) {
    const int on_face = grid->dimensions == 3 ? 48 : 512, within = grid->dimensions == 3 ? 12 : 32;
    struct box box = box_of_cell(0, 0, 0);
    for (int axis = 0; axis < grid->dimensions && axis < 3; axis++)
        if (face < 0 || axis != face / 2) box.high[axis] = face < 0 ? within : on_face;
    return box;
}

static void locate(const struct grid *grid, struct box lattice, int face, const int index[3],
                   double point[3]) {
    for (int axis = 0; axis < 3; axis++) {
        const double share = (index[axis] + 0.5) / lattice.high[axis];
        point[axis] =
            axis < grid->dimensions ? grid->lower[axis] + share * (grid->upper[axis] - grid->lower[axis]) : 0;
    }
    if (face >= 0) point[face / 2] = (face % 2 ? grid->upper : grid->lower)[face / 2];
}

static double strongest_within(struct problem *problem) {
    const struct box lattice = lattice_on(&problem->settings->grid, -1);
    double strongest = 0, point[3], state[PHYSICS_MAX_VARIABLES];
    FOR_EACH_CELL(lattice, i, j, k) {
        locate(&problem->settings->grid, lattice, -1, (int[3]){i, j, k}, point);
        initial_state_at_point(problem, point, state);
        for (int c = 0; c < 3; c++)
            strongest = fmax(strongest, fabs(state[problem->settings->traits.magnetic + c]));
    }
    return strongest;
}

/* A formula may have no value on the boundary itself, and then has no say. */
static struct samples_on_face survey_face(struct problem *problem, int face) {
    const struct settings *settings = problem->settings;
    const struct box lattice = lattice_on(&settings->grid, face);
    const int axis = face / 2, first = settings->traits.magnetic;
    const bool changes =
        settings->boundary[face].formula && formula_depends_on_time(settings->boundary[face].formula);
    struct samples_on_face found = {0};
    FOR_EACH_CELL(lattice, i, j, k) {
        double point[3], state[PHYSICS_MAX_VARIABLES], inflow[PHYSICS_MAX_VARIABLES];
        locate(&settings->grid, lattice, face, (int[3]){i, j, k}, point);
        const enum boundary_kind kind = boundaries_kind_at(problem, face, point, 0);
        initial_state_at_point(problem, point, state);
        /* A boundary that changes may become a wall anywhere. */
        for (int c = 0; c < 3 && (kind == BOUNDARY_REFLECT || changes); c++) {
            double *strongest = c == axis ? &found.normal : &found.tangential;
            *strongest = fmax(*strongest, fabs(state[first + c]));
        }
        if (kind != BOUNDARY_INFLOW || settings->field.inflow_has_curl[axis] || problem->plugin.calls.inflow)
            continue;
        formula_group_evaluate(settings->inflow, point, 0, inflow, 1);
        const double mismatch = fabs(inflow[first + axis] - state[first + axis]);
        if (mismatch > found.mismatch)
            found = (struct samples_on_face){
                found.normal, found.tangential, mismatch, {point[0], point[1], point[2]}};
    }
    return found;
}

static void refuse_inflow(struct problem *problem, int axis, const struct samples_on_face *found) {
    char where[POINT_TEXT_SIZE], key[] = "inflow.magnetic_x";
    key[sizeof key - 2] = (char)('x' + axis);
    settings_refuse(problem->settings, key, &problem->failure,
                    "it differs from the initial field by %.3g at %s, so the field would have a divergence "
                    "there. Give both the "
                    "same field through the boundary, if need be by a vector potential.",
                    found->mismatch, problem_point_text(problem, found->where, where));
}

void field_boundaries_survey(struct problem *problem) {
    static const char *const NAMES[] = {[PHYSICS_FIELD_PARALLEL] = "parallel",
                                        [PHYSICS_FIELD_NORMAL] = "normal",
                                        [PHYSICS_FIELD_TIED] = "tied"};
    const struct settings *settings = problem->settings;
    const double least = NEGLIGIBLE * strongest_within(problem);
    struct text note = {0};
    for (int face = 0; face < 2 * settings->grid.dimensions; face++) {
        if (!settings->boundary[face].may_reflect && !settings->boundary[face].may_be_inflow) continue;
        const struct samples_on_face found = survey_face(problem, face);
        if (found.mismatch > least) refuse_inflow(problem, face / 2, &found);
        if (found.normal > least)
            problem->walls[face] = found.tangential > least || settings->field.line_tied
                                       ? PHYSICS_FIELD_TIED
                                       : PHYSICS_FIELD_NORMAL;
        if (settings->boundary[face].may_reflect)
            text_add(&note, "%s%c_%s: %s", note.bytes ? ", " : "", 'x' + face / 2,
                     face % 2 ? "upper" : "lower", NAMES[problem->walls[face]]);
    }
    if (note.bytes) settings_note(settings, "boundary.line_tied", note.bytes);
    free(note.bytes);
}
