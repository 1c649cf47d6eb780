#include "physics/systems/euler/exact_riemann.h"

#include "physics/riemann/sampling.h"

#include <math.h>

static struct euler_exact_side load_side(const struct equations *equations, const double *primitive,
                                         double outwards) {
    struct euler_exact_side side = {.density = primitive[EULER_DENSITY]};
    if (!(side.density > 0)) return (struct euler_exact_side){0};
    for (int axis = 0; axis < equations->components; axis++)
        side.velocity[axis] = primitive[EULER_VELOCITY + axis];
    side.velocity[0] *= outwards;
    side.pressure = primitive[equations->pressure];
    side.sound = sqrt(euler_gamma(equations) * side.pressure / side.density);
    return side;
}

/* The outward velocity behind a side's wave that brings it to some pressure, and its derivative by that. */
struct response {
    double velocity, slope;
};

static struct response respond(double gamma, const struct euler_exact_side *side, double pressure) {
    if (pressure > side->pressure) {
        double shifted = pressure + (gamma - 1) / (gamma + 1) * side->pressure,
               rise = pressure - side->pressure;
        double per_swept = sqrt(2 / ((gamma + 1) * side->density * shifted));
        return (struct response){side->velocity[0] + rise * per_swept,
                                 per_swept * (1 - 0.5 * rise / shifted)};
    }
    double log_sound_ratio = (gamma - 1) / (2 * gamma) * log(pressure / side->pressure);
    return (struct response){side->velocity[0] + 2 * side->sound / (gamma - 1) * expm1(log_sound_ratio),
                             side->sound * exp(log_sound_ratio) / (gamma * pressure)};
}

static double escape_velocity(double gamma, const struct euler_exact_side *side) {
    return side->velocity[0] - 2 * side->sound / (gamma - 1);
}

/* The pressure at which the outward velocities cancel, or zero if a vacuum opens. */
static double find_star_pressure(double gamma, const struct euler_exact_side side[2]) {
    double overlap = -(escape_velocity(gamma, &side[0]) + escape_velocity(gamma, &side[1]));
    if (!(overlap > 0 && side[0].sound > 0 && side[1].sound > 0)) return 0;

    double pressure = fmin(side[0].pressure, side[1].pressure), exponent = (gamma - 1) / (2 * gamma);
    if (respond(gamma, &side[0], pressure).velocity + respond(gamma, &side[1], pressure).velocity > 0) {
        double sounds = side[0].sound * pow(pressure / side[0].pressure, exponent) +
                        side[1].sound * pow(pressure / side[1].pressure, exponent);
        return pressure * pow(0.5 * (gamma - 1) * overlap / sounds, 1 / exponent); /* two rarefactions */
    }

    /* The sum is increasing and concave, so Newton's method climbs to the root without passing it. */
    for (int iteration = 0; iteration < 500; iteration++) {
        struct response left = respond(gamma, &side[0], pressure), right = respond(gamma, &side[1], pressure);
        double next = pressure - (left.velocity + right.velocity) / (left.slope + right.slope);
        if (!(next > pressure)) break;
        pressure = next;
    }
    return pressure;
}

static void find_wave(double gamma, double star_pressure, struct euler_exact_side *side) {
    if (star_pressure > side->pressure) {
        double ratio = (gamma - 1) / (gamma + 1), shifted = star_pressure + ratio * side->pressure;
        side->star_density = side->density * shifted / (ratio * star_pressure + side->pressure);
        side->head = side->tail = side->velocity[0] + sqrt(0.5 * (gamma + 1) * shifted / side->density);
        return;
    }
    double expansion = star_pressure > 0 ? star_pressure / side->pressure : 0;
    side->star_density = side->density * pow(expansion, 1 / gamma);
    side->head = side->velocity[0] + side->sound;
    side->tail =
        fmin(side->head, side->star_velocity + side->sound * pow(expansion, (gamma - 1) / (2 * gamma)));
}

void euler_exact_solve(const struct equations *equations, const double *left, const double *right,
                       void *solution) {
    struct euler_exact *exact = solution;
    struct euler_exact_side *side = exact->side;
    side[0] = load_side(equations, left, -1);
    side[1] = load_side(equations, right, 1);
    for (int n = 0, v = equations->count - equations->scalars; n < equations->scalars; n++, v++) {
        exact->fractions[0][n] = left[v];
        exact->fractions[1][n] = right[v];
    }
    exact->star_pressure = find_star_pressure(euler_gamma(equations), side);
    for (int s = 0; s < 2; s++) side[s].star_velocity = escape_velocity(euler_gamma(equations), &side[s]);
    if (exact->star_pressure > 0) {
        /* The stiffer side's velocity is less sensitive to round-off in the pressure, and counts for more. */
        struct response l = respond(euler_gamma(equations), &side[0], exact->star_pressure);
        struct response r = respond(euler_gamma(equations), &side[1], exact->star_pressure);
        side[1].star_velocity = (r.velocity * l.slope - l.velocity * r.slope) / (l.slope + r.slope);
        side[0].star_velocity = -side[1].star_velocity;
    }
    for (int s = 0; s < 2; s++) find_wave(euler_gamma(equations), exact->star_pressure, &side[s]);
}

/* The primitives at x = 0. */
static void sample(const struct equations *equations, const double *left, const double *right,
                   double *primitive) {
    struct euler_exact exact;
    euler_exact_solve(equations, left, right, &exact);
    const int pressure = equations->pressure;
    const bool on_left = exact.side[0].density > 0 && exact.side[0].star_velocity <= 0;
    const struct euler_exact_side *side = &exact.side[!on_left];
    for (int v = 0; v < equations->count; v++) primitive[v] = (on_left ? left : right)[v];
    if (side->density > 0 && side->head <= 0) return;

    double gamma = euler_gamma(equations), velocity = side->star_velocity;
    primitive[EULER_DENSITY] = side->star_density;
    primitive[pressure] = exact.star_pressure;
    if (side->tail < 0 && side->density > 0) { /* in a fan, where the flow is sonic */
        velocity = (gamma - 1) / (gamma + 1) * escape_velocity(gamma, side);
        double cooling = -velocity / side->sound, expansion = pow(cooling, 2 / (gamma - 1));
        primitive[EULER_DENSITY] = side->density * expansion;
        primitive[pressure] = side->pressure * expansion * (cooling * cooling);
    }
    primitive[EULER_VELOCITY] = on_left ? -velocity : velocity;
}

void euler_exact_fluxes(const struct equations *equations, const struct faces *faces) {
    sampling_solve_faces(equations, faces, EULER_VELOCITY, sample);
}

/* Integrals over x on one side, without the motion along the contact. */
struct content {
    double mass, momentum, energy;
};

static void add_uniform(double gamma, double density, double velocity, double pressure, double width,
                        struct content *content) {
    if (!(width > 0)) return;
    content->mass += width * density;
    content->momentum += width * density * velocity;
    content->energy += width * (pressure / (gamma - 1) + 0.5 * density * velocity * velocity);
}

/* The mean of x^power over high * (1 - drop) < x < high, without cancellation when the drop is small. */
static double mean_power(double high, double drop, double power) {
    double shape = drop > 0 ? -expm1((power + 1) * log1p(-drop)) / ((power + 1) * drop) : 1;
    return pow(high, power) * shape;
}

/* In a fan the sound speed is linear in x, the velocity is linear in it and the rest are powers of it. */
static void add_fan(double gamma, const struct euler_exact_side *side, double from, double to, double time,
                    struct content *content) {
    if (!(to > from)) return;
    double power = 2 / (gamma - 1), escape = escape_velocity(gamma, side), span = power * side->sound;
    double reach = to / time - escape, high = fmin(reach / (span + side->sound), 1);
    if (!(high > 0)) return;
    double drop = fmin((to - from) / time / reach, 1), mean[3], mass = (to - from) * side->density;
    for (int n = 0; n < 3; n++) mean[n] = mean_power(high, drop, power + n);
    double momentum = escape * mean[0] + span * mean[1];
    content->mass += mass * mean[0];
    content->momentum += mass * momentum;
    content->energy += (to - from) * side->pressure / (gamma - 1) * mean[2] +
                       0.5 * mass * (escape * momentum + span * (escape * mean[1] + span * mean[2]));
}

static struct content integrate_side(double gamma, const struct euler_exact_side *side, double star_pressure,
                                     double from, double to, double time) {
    struct content content = {0};
    double contact = side->star_velocity * time, tail = side->tail * time, head = side->head * time;
    add_uniform(gamma, side->star_density, side->star_velocity, star_pressure,
                fmin(to, tail) - fmax(from, contact), &content);
    add_fan(gamma, side, fmax(from, tail), fmin(to, head), time, &content);
    add_uniform(gamma, side->density, side->velocity[0], side->pressure, to - fmax(from, head), &content);
    return content;
}

void euler_exact_average(const struct equations *equations, const void *solution, double from, double to,
                         double time, double *conserved) {
    const struct euler_exact *exact = solution;
    const int energy = equations->pressure;
    for (int v = 0; v < equations->count; v++) conserved[v] = 0;
    for (int s = 0; s < 2; s++) {
        const struct euler_exact_side *side = &exact->side[s];
        struct content content = integrate_side(euler_gamma(equations), side, exact->star_pressure,
                                                s ? from : -to, s ? to : -from, time);
        conserved[EULER_DENSITY] += content.mass;
        conserved[EULER_VELOCITY] += s ? content.momentum : -content.momentum;
        conserved[energy] += content.energy;
        for (int n = 0; n < equations->scalars; n++)
            conserved[equations->count - equations->scalars + n] += content.mass * exact->fractions[s][n];
        for (int axis = 1; axis < equations->components; axis++) {
            conserved[EULER_VELOCITY + axis] += content.mass * side->velocity[axis];
            conserved[energy] += 0.5 * content.mass * side->velocity[axis] * side->velocity[axis];
        }
    }
    for (int v = 0; v < equations->count; v++) conserved[v] /= to - from;
    if (!equations->system->dual_energy) return;
    double kinetic = 0;
    for (int v = EULER_VELOCITY; v < energy && conserved[EULER_DENSITY] > 0; v++)
        kinetic += 0.5 * conserved[v] * (conserved[v] / conserved[EULER_DENSITY]);
    conserved[equations->entropy] = pow(fmax((euler_gamma(equations) - 1) * (conserved[energy] - kinetic), 0),
                                        1 / euler_gamma(equations));
}
