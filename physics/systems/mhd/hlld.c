/* HLLD (Miyoshi and Kusano 2005; for an isothermal gas, Mignone 2007): two fast waves, two Alfvén waves and
 * the contact. As in HLLC, the flux is that of the state found on the face. */
#include "physics/systems/euler/fan.h"
#include "physics/systems/mhd/plasma.h"

/* A fast wave that is within this share of being an Alfvén wave changes nothing across the axis, as in the
 * limit. */
static const double DEGENERATE = 1e-8;

/* So many faces go through each part of the solver together. It has four divisions and roots that each wait
 * for the last, and the processor overlaps them only between short loops. */
enum { BATCH = 8 * LANES };

/* What a fast wave does to the gas that it meets. */
struct jump {
    vec per_gap, push, root;
};

struct fast_waves {
    struct fan fan;
    struct jump left, right;
};

/* The state between a fast wave and the Alfvén wave that follows it. */
struct star {
    vec density, root, per_gap, velocity[3], field[3];
};

INLINE struct jump find_jump(struct plasma side, vec wave, vec contact) {
    const vec tension = side.field[0] * side.field[0];
    const vec gap = wave - contact, swept = side.gas.density * (wave - side.gas.velocity[0]);
    const vec excess = swept * gap - tension;
    const mask distinct = vec_less(DEGENERATE * tension, vec_abs(excess));
    const vec divisor = vec_select(distinct, excess, swept * gap), per_both = 1.0 / (gap * divisor);
    const vec per_gap = divisor * per_both, push = (contact - side.gas.velocity[0]) * (gap * per_both);
    return (struct jump){per_gap, vec_select(distinct, push, vec_of(0)), vec_sqrt(swept * per_gap)};
}

INLINE struct star cross_fast_wave(struct plasma side, vec wave, vec contact, const struct jump *jump) {
    const vec normal = side.field[0], swept = side.gas.density * (wave - side.gas.velocity[0]);
    struct star star = {swept * jump->per_gap, jump->root, jump->per_gap, {contact}, {normal}};
    UNROLLED
    for (int c = 1; c < 3; c++) {
        const vec shear = jump->push * side.field[c];
        star.velocity[c] = side.gas.velocity[c] - normal * shear;
        star.field[c] = side.field[c] + swept * shear;
    }
    return star;
}

INLINE struct plasma select_side(mask from_left, struct plasma left, struct plasma right) {
    struct plasma side = {.gas = {.density = vec_select(from_left, left.gas.density, right.gas.density),
                                  .pressure = vec_select(from_left, left.gas.pressure, right.gas.pressure)}};
    UNROLLED
    for (int c = 0; c < 3; c++) {
        side.gas.velocity[c] = vec_select(from_left, left.gas.velocity[c], right.gas.velocity[c]);
        side.field[c] = c == 0 ? left.field[0] : vec_select(from_left, left.field[c], right.field[c]);
    }
    return side;
}

INLINE struct plasma as_state(struct star star, vec total_pressure) {
    return (struct plasma){
        {star.density, {star.velocity[0], star.velocity[1], star.velocity[2]}, total_pressure},
        {star.field[0], star.field[1], star.field[2]}};
}

/* Takes the upwind star state across its Alfvén wave where the face lies beyond that, and returns the energy
 * that this adds. */
INLINE vec cross_alfven_wave(struct star left, struct star right, mask from_left, struct plasma *state) {
    const vec sign = vec_select(vec_positive(state->field[0]), vec_of(1), vec_of(-1));
    const vec root = vec_select(from_left, left.root, -right.root),
              per_roots = 1.0 / (left.root + right.root);
    const mask crosses = vec_less(root * state->gas.velocity[0], vec_abs(state->field[0]));
    vec work[3];
    UNROLLED
    for (int c = 1; c < 3; c++) {
        const vec velocity = ((left.root * left.velocity[c] + right.root * right.velocity[c]) +
                              sign * (right.field[c] - left.field[c])) *
                             per_roots;
        const vec field = ((left.root * right.field[c] + right.root * left.field[c]) +
                           sign * (left.root * right.root) * (right.velocity[c] - left.velocity[c])) *
                          per_roots;
        work[c] = velocity * field - state->gas.velocity[c] * state->field[c];
        state->gas.velocity[c] = vec_select(crosses, velocity, state->gas.velocity[c]);
        state->field[c] = vec_select(crosses, field, state->field[c]);
    }
    return vec_select(crosses, sign * root * (work[1] + work[2]), vec_of(0));
}

INLINE struct plasma_totals hlld_flux(struct gas_law law, struct plasma left, struct plasma right,
                                      const struct fast_waves *found) {
    const struct fan waves = found->fan;
    const struct star left_star = cross_fast_wave(left, waves.slow, waves.contact, &found->left),
                      right_star = cross_fast_wave(right, waves.fast, waves.contact, &found->right);

    const mask from_left = vec_positive(waves.contact);
    struct plasma side = select_side(from_left, left, right),
                  star = select_side(from_left, as_state(left_star, waves.pressure),
                                     as_state(right_star, waves.pressure));
    const vec energy = plasma_to_totals(law, true, side).gas.energy;
    side = plasma_with_total_pressure(side);
    const vec inflow = vec_select(from_left, waves.slow, waves.fast) - side.gas.velocity[0];
    const vec work = (waves.pressure * waves.contact - side.gas.pressure * side.gas.velocity[0]) +
                     side.field[0] * (gas_dot(3, true, side.gas.velocity, side.field) -
                                      gas_dot(3, true, star.gas.velocity, star.field));
    vec star_energy = (inflow * energy + work) * vec_select(from_left, left_star.per_gap, right_star.per_gap);
    star_energy += cross_alfven_wave(left_star, right_star, from_left, &star);

    const mask within = vec_less(waves.slow, vec_of(0)) & vec_positive(waves.fast);
    return plasma_flux(law, select_side(within, star, side), vec_select(within, star_energy, energy));
}

INLINE void solve_batch(struct gas_law law, bool cleans, const struct faces *faces, ptrdiff_t first,
                        ptrdiff_t length) {
    struct fast_waves batch[BATCH / LANES];
    for (ptrdiff_t n = 0, i = first; i < first + length; n++, i += LANES) {
        const struct plasma left = plasma_load_side(law, faces, faces->left, i),
                            right = plasma_load_side(law, faces, faces->right, i);
        batch[n].fan = fan_between(law.isothermal, plasma_with_total_pressure(left).gas,
                                   plasma_with_total_pressure(right).gas,
                                   vec_load(strip_variable(faces->scratch, MHD_FAST_SPEED) + i));
    }
    for (ptrdiff_t n = 0, i = first; i < first + length; n++, i += LANES) {
        const struct fan *fan = &batch[n].fan;
        batch[n].left = find_jump(plasma_load_side(law, faces, faces->left, i), fan->slow, fan->contact);
        batch[n].right = find_jump(plasma_load_side(law, faces, faces->right, i), fan->fast, fan->contact);
    }
    for (ptrdiff_t n = 0, i = first; i < first + length; n++, i += LANES)
        plasma_store_solution(law, cleans, faces, i,
                              hlld_flux(law, plasma_load_side(law, faces, faces->left, i),
                                        plasma_load_side(law, faces, faces->right, i), &batch[n]));
}

INLINE void solve_in(struct gas_law law, bool cleans, struct faces faces) {
    const struct span span = faces.span;
    for (ptrdiff_t row = 0; row < span.rows; row++)
        for (ptrdiff_t done = 0; done < span.length; done += BATCH) {
            const ptrdiff_t length = span.length - done < BATCH ? span.length - done : BATCH;
            solve_batch(law, cleans, &faces, span.first + row * span.pitch + done, length);
        }
}

static void solve(const struct equations *equations, const struct faces *faces) {
    mhd_prepare_faces(equations, faces);
    WITH_PLASMA(equations, solve_in, equations->cleaning, *faces);
}

const struct solver hlld_solver = {.name = "hlld", .solve = solve};
