/* Mass fractions, and their upwind fluxes. */
#include "physics/passive_scalars/passive_scalars.h"

#include "physics/core/simd.h"

INLINE void convert(const struct equations *equations, bool to_fractions, struct strip from, ptrdiff_t count,
                    struct strip to) {
    for (int v = passive_first(equations); v < equations->count; v++)
        for (ptrdiff_t i = 0; i < count; i += LANES) {
            int lanes = vec_count(count - i);
            vec value = vec_load_part(strip_variable(from, v) + i, lanes),
                density = vec_load_part(from.at + i, lanes);
            vec_store_part(strip_variable(to, v) + i, to_fractions ? value / density : value * density,
                           lanes);
        }
}

void passive_to_primitive(const struct equations *equations, struct strip conserved, ptrdiff_t count,
                          struct strip primitive) {
    convert(equations, true, conserved, count, primitive);
}

void passive_to_conserved(const struct equations *equations, struct strip primitive, ptrdiff_t count,
                          struct strip conserved) {
    convert(equations, false, primitive, count, conserved);
}

/* Shrinks the deviations of a mixture's fractions from those of a reference state, either all that are
 * positive or all that are negative, until they cancel (after Plewa and Müller 1999). So no fraction gains a
 * new extremum. */
INLINE void cancel_deviations(uint32_t members, const vec *reference, vec *fractions) {
    vec rise = vec_of(0), fall = rise;
    FOR_EACH_MEMBER (s, members) {
        rise += vec_max(fractions[s] - reference[s], vec_of(0));
        fall += vec_max(reference[s] - fractions[s], vec_of(0));
    }
    const mask rises = vec_less(fall, rise), falls = vec_less(rise, fall);
    const vec kept = vec_min(rise, fall) / vec_max(rise, fall);
    FOR_EACH_MEMBER (s, members) {
        const vec deviation = fractions[s] - reference[s];
        const mask shrinks = (rises & vec_positive(deviation)) | (falls & vec_positive(-deviation));
        fractions[s] = vec_select(shrinks, reference[s] + kept * deviation, fractions[s]);
    }
}

void mixture_keep_sums(const struct equations *equations, struct strip reference, ptrdiff_t count,
                       struct strip states) {
    const int first = passive_first(equations);
    for (ptrdiff_t i = 0; i < count; i += LANES)
        for (int m = 0; m < equations->mixtures.count; m++) {
            const uint32_t members = equations->mixtures.members[m];
            const int lanes = vec_count(count - i);
            vec wanted[PHYSICS_MAX_SCALARS], fractions[PHYSICS_MAX_SCALARS];
            FOR_EACH_MEMBER (s, members) {
                wanted[s] = vec_load_part(strip_variable(reference, first + s) + i, lanes);
                fractions[s] = vec_load_part(strip_variable(states, first + s) + i, lanes);
            }
            cancel_deviations(members, wanted, fractions);
            FOR_EACH_MEMBER (s, members)
                vec_store_part(strip_variable(states, first + s) + i, fractions[s], lanes);
        }
}

INLINE vec upwind_fraction(struct physics_bounds bounds, const double *left, const double *right,
                           mask from_left) {
    const vec fraction = vec_select(from_left, vec_load(left), vec_load(right));
    return vec_min(vec_max(fraction, vec_of(bounds.least)), vec_of(bounds.most));
}

static void upwind_mixture(const struct equations *equations, const struct faces *faces,
                           const double *mass_flux, uint32_t members) {
    const int first = passive_first(equations);
    FOR_EACH_VECTOR (i, faces->span) {
        const vec mass = vec_load(mass_flux + i);
        const mask from_left = vec_positive(mass);
        vec fractions[PHYSICS_MAX_SCALARS], in_cell[PHYSICS_MAX_SCALARS];
        FOR_EACH_MEMBER (s, members) {
            const double *cell = strip_variable(faces->cells, first + s) + i;
            fractions[s] =
                upwind_fraction(equations->fractions[s], strip_variable(faces->left, first + s) + i,
                                strip_variable(faces->right, first + s) + i, from_left);
            in_cell[s] =
                vec_select(from_left, vec_load(cell - faces->neighbour[faces->axis]), vec_load(cell));
        }
        cancel_deviations(members, in_cell, fractions);
        FOR_EACH_MEMBER (s, members)
            vec_store(strip_variable(faces->flux, first + s) + i, mass * fractions[s]);
    }
}

void passive_upwind(const struct equations *equations, const struct faces *faces, const double *mass_flux) {
    uint32_t alone = (1U << equations->scalars) - 1;
    for (int m = 0; alone && faces->cells.at && m < equations->mixtures.count; m++) {
        upwind_mixture(equations, faces, mass_flux, equations->mixtures.members[m]);
        alone &= ~equations->mixtures.members[m];
    }
    FOR_EACH_MEMBER (s, alone) {
        const int v = passive_first(equations) + s;
        const struct physics_bounds bounds = equations->fractions[s];
        const double *left = strip_variable(faces->left, v), *right = strip_variable(faces->right, v);
        double *flux = strip_variable(faces->flux, v);
        FOR_EACH_VECTOR (i, faces->span) {
            const vec mass = vec_load(mass_flux + i);
            vec_store(flux + i, mass * upwind_fraction(bounds, left + i, right + i, vec_positive(mass)));
        }
    }
}
