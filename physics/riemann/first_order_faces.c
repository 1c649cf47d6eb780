/* Falls to first order on the faces where a system asks for it, whatever the scheme and the solver. */
#include "physics/riemann/riemann.h"

static void replace(const struct equations *equations, struct span span, const double *first_order,
                    struct strip cells, struct strip states) {
    FOR_EACH_VECTOR (i, span) {
        mask where = vec_positive(vec_load(first_order + i));
        for (int v = 0; v < equations->count && mask_any(where); v++) {
            double *state = strip_variable(states, v) + i;
            vec_store(state, vec_select(where, vec_load(strip_variable(cells, v) + i), vec_load(state)));
        }
    }
}

static void solve(const struct equations *equations, const struct faces *faces) {
    if (faces->right.at != faces->cells.at) {
        const struct faces plain = faces_between_cells(faces);
        if (equations->system->find_first_order(equations, &plain, faces->scratch.at)) {
            replace(equations, faces->span, faces->scratch.at, plain.left, faces->left);
            replace(equations, faces->span, faces->scratch.at, plain.right, faces->right);
        }
    }
    system_solver(equations)->solve(equations, faces);
}

const struct solver first_order_faces_solver = {.name = "first_order_faces", .solve = solve};
