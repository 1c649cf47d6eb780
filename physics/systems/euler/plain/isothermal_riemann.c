/* The exact solution of the Riemann problem for an isothermal gas. */
#include "physics/riemann/sampling.h"
#include "physics/systems/euler/exact_riemann.h"

#include <math.h>

/* The outward velocity that a wave adds, in units of the sound speed, if it raises the logarithm of the
 * density by `rise`; and the derivative of that. */
static double gain(double rise) { return rise > 0 ? 2 * sinh(0.5 * rise) : rise; }
static double gain_slope(double rise) { return rise > 0 ? cosh(0.5 * rise) : 1; }

/* The logarithm of the density at which the outward velocities cancel. Their sum is increasing and convex, so
 * Newton's method comes down to the root from any bound above it. */
static double find_star(const struct euler_exact_side side[2]) {
    const double logs[2] = {log(side[0].density), log(side[1].density)},
                 approach = -(side[0].velocity[0] + side[1].velocity[0]) / side[0].sound;
    double star = fmin(0.5 * (approach + (logs[0] + logs[1])),
                       fmax(logs[0], logs[1]) + 2 * asinh(0.25 * fmax(approach, 0)));
    for (int iteration = 0; iteration < 500; iteration++) {
        const double next = star - ((gain(star - logs[0]) + gain(star - logs[1])) - approach) /
                                       (gain_slope(star - logs[0]) + gain_slope(star - logs[1]));
        if (!(next < star)) break;
        star = next;
    }
    return star;
}

void isothermal_exact_solve(const struct equations *equations, const double *left, const double *right,
                            void *solution) {
    struct euler_exact *exact = solution;
    struct euler_exact_side *side = exact->side;
    for (int s = 0; s < 2; s++) {
        const double *primitive = s ? right : left;
        side[s] =
            (struct euler_exact_side){primitive[EULER_DENSITY], .sound = sqrt(equations->sound_squared)};
        for (int c = 0; c < equations->components; c++) side[s].velocity[c] = primitive[EULER_VELOCITY + c];
        for (int n = 0; n < equations->scalars; n++)
            exact->fractions[s][n] = primitive[equations->count - equations->scalars + n];
    }
    side[0].velocity[0] *= -1;
    const double star = find_star(side), sound = side[0].sound;
    double rises[2], behind[2];
    for (int s = 0; s < 2; s++) {
        rises[s] = star - log(side[s].density);
        behind[s] = side[s].velocity[0] + sound * gain(rises[s]);
    }
    for (int s = 0; s < 2; s++) {
        side[s].star_density = exp(star);
        side[s].star_velocity = 0.5 * (behind[s] - behind[!s]);
        side[s].head = side[s].velocity[0] + sound * exp(0.5 * fmax(rises[s], 0));
        side[s].tail = rises[s] > 0 ? side[s].head : fmin(side[s].head, side[s].star_velocity + sound);
    }
}

/* In a fan, where the outward speed is x / t. */
static double fan_density(const struct euler_exact_side *side, double speed) {
    return side->density * exp((speed - side->head) / side->sound);
}

static void sample(const struct equations *equations, const double *left, const double *right,
                   double *primitive) {
    struct euler_exact exact;
    isothermal_exact_solve(equations, left, right, &exact);
    const bool on_left = exact.side[0].star_velocity <= 0;
    const struct euler_exact_side *side = &exact.side[!on_left];
    for (int v = 0; v < equations->count; v++) primitive[v] = (on_left ? left : right)[v];
    if (side->head <= 0) return;
    const double velocity = side->tail < 0 ? -side->sound : side->star_velocity;
    primitive[EULER_DENSITY] = side->tail < 0 ? fan_density(side, 0) : side->star_density;
    primitive[EULER_VELOCITY] = on_left ? -velocity : velocity;
}

void isothermal_exact_fluxes(const struct equations *equations, const struct faces *faces) {
    sampling_solve_faces(equations, faces, EULER_VELOCITY, sample);
}

/* The mass and the outward momentum of one side, between two distances outwards. */
static void integrate_side(const struct euler_exact_side *side, double from, double to, double time,
                           double content[2]) {
    const double tail = side->tail * time, head = side->head * time;
    const double star = side->star_density * fmax(fmin(to, tail) - fmax(from, side->star_velocity * time), 0),
                 outer = side->density * fmax(to - fmax(from, head), 0);
    content[0] = star + outer;
    content[1] = star * side->star_velocity + outer * side->velocity[0];
    from = fmax(from, tail);
    to = fmin(to, head);
    if (!(to > from)) return;
    const double scale = side->sound * time, width = (to - from) / scale;
    const double mass = -fan_density(side, to / time) * scale * expm1(-width);
    const double centre = to - scale * (1 - width / expm1(width));
    content[0] += mass;
    content[1] += mass * (centre / time - side->sound);
}

void isothermal_exact_average(const struct equations *equations, const void *solution, double from, double to,
                              double time, double *conserved) {
    const struct euler_exact *exact = solution;
    for (int v = 0; v < equations->count; v++) conserved[v] = 0;
    for (int s = 0; s < 2; s++) {
        double content[2];
        integrate_side(&exact->side[s], s ? from : -to, s ? to : -from, time, content);
        const double density = content[0] / (to - from);
        conserved[EULER_DENSITY] += density;
        conserved[EULER_VELOCITY] += (s ? content[1] : -content[1]) / (to - from);
        for (int c = 1; c < equations->components; c++)
            conserved[EULER_VELOCITY + c] += density * exact->side[s].velocity[c];
        for (int n = 0; n < equations->scalars; n++)
            conserved[equations->count - equations->scalars + n] += density * exact->fractions[s][n];
    }
}
