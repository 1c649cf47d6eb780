/* The field through a face, and the speed of the fast waves beside it. */
#include "physics/systems/mhd/plasma.h"

/* The field through the face and the potential form two waves of their own, which are solved exactly (Dedner
 * et al. 2002). The potential is scaled by their speed, so that it has the units of the field. */
INLINE vec clean(const struct equations *equations, const struct faces *faces, ptrdiff_t i, vec left,
                 vec right) {
    const vec left_potential = vec_load(strip_variable(faces->left, equations->cleaning) + i),
              right_potential = vec_load(strip_variable(faces->right, equations->cleaning) + i);
    const vec field = 0.5 * ((left + right) + (left_potential - right_potential)),
              potential = 0.5 * ((left_potential + right_potential) + (left - right));
    vec_store(strip_variable(faces->flux, equations->magnetic + faces->axis) + i,
              equations->cleaning_speed * potential);
    vec_store(strip_variable(faces->flux, equations->cleaning) + i, equations->cleaning_speed * field);
    return field;
}

INLINE void prepare(struct gas_law law, const struct equations *equations, const struct faces *faces) {
    FOR_EACH_VECTOR (i, faces->span) {
        struct plasma left = plasma_load(law, faces->axis, faces->left, i, LANES),
                      right = plasma_load(law, faces->axis, faces->right, i, LANES);
        vec normal = 0.5 * (left.field[0] + right.field[0]);
        if (faces->normal_field) {
            const vec given = vec_load(faces->normal_field + i);
            normal = vec_select(vec_equal(given, given), given, normal);
        }
        if (equations->cleaning) {
            normal = clean(equations, faces, i, left.field[0], right.field[0]);
        } else {
            vec_store(plasma_field_in(law, faces->axis, faces->flux, 0) + i, vec_of(0));
        }
        left.field[0] = right.field[0] = normal;
        const vec stiffer = vec_max(plasma_turned_fast_stiffness(law, left) * right.gas.density,
                                    plasma_turned_fast_stiffness(law, right) * left.gas.density);
        vec_store(strip_variable(faces->scratch, MHD_NORMAL_FIELD) + i, normal);
        vec_store(strip_variable(faces->scratch, MHD_FAST_SPEED) + i,
                  vec_sqrt(0.5 * stiffer / (left.gas.density * right.gas.density)));
    }
}

void mhd_prepare_faces(const struct equations *equations, const struct faces *faces) {
    const struct faces own = *faces; /* which the stores cannot alias */
    WITH_PLASMA(equations, prepare, equations, &own);
}
