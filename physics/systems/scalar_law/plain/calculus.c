/* Slopes and extrema of a flux that is known only by its values. Each result depends on the arguments alone,
 * so that two blocks agree on the face between them. */
#include "physics/systems/scalar_law/scalar_law.h"

#include <math.h>

double scalar_law_flux(const struct scalar_law *law, double u) {
    if (law->formula.evaluate) return law->formula.evaluate(law->formula.context, u);
    return (law->linear + law->quadratic * u) * u;
}

/* Half the width of a centred difference that balances truncation and round-off. */
static double difference_step(double u) { return 0x1p-18 * fmax(fabs(u), 0x1p-10); }

/* One-sided at the edge of the formula's domain. */
static double slope(const struct scalar_law *law, double u) {
    if (!law->formula.evaluate) return law->linear + law->quadratic * (u + u);
    double low = u - difference_step(u), high = u + difference_step(u);
    double below = scalar_law_flux(law, low), above = scalar_law_flux(law, high);
    if (isnan(below)) below = scalar_law_flux(law, low = u);
    if (isnan(above)) above = scalar_law_flux(law, high = u);
    return (above - below) / (high - low);
}

double scalar_law_jump_speed(const struct scalar_law *law, double a, double b) {
    double middle = 0.5 * (a + b);
    if (!law->formula.evaluate || fabs(b - a) <= difference_step(middle)) return slope(law, middle);
    return (scalar_law_flux(law, b) - scalar_law_flux(law, a)) / (b - a);
}

/* What to minimise: sign * (of(u) - tilt * u). */
struct objective {
    const struct scalar_law *law;
    double (*of)(const struct scalar_law *law, double u);
    double sign, tilt;
    double noise; /* the relative error of its values */
};

struct point {
    double u, value;
};

static struct point evaluate(const struct objective *objective, double u) {
    return (struct point){u, objective->sign * (objective->of(objective->law, u) - objective->tilt * u)};
}

static struct point lower_of(struct point a, struct point b) { return b.value < a.value ? b : a; }

/* Golden-section search, until the value is as good as round-off allows. */
static struct point refine(const struct objective *objective, double low, double high) {
    const double golden = 0.6180339887498949;
    struct point left = evaluate(objective, high - golden * (high - low)),
                 right = evaluate(objective, low + golden * (high - low));
    for (int iteration = 0; iteration < 36; iteration++) {
        if (left.value < right.value) {
            high = right.u;
            right = left;
            left = evaluate(objective, high - golden * (high - low));
        } else {
            low = left.u;
            left = right;
            right = evaluate(objective, low + golden * (high - low));
        }
    }
    return lower_of(left, right);
}

/* Whether a sample that is no higher than its neighbours may have a lower point beside it. At either end of
 * the interval it is its own neighbour, and a probe tells whether the function falls from there. */
static bool may_dip(const struct objective *objective, struct point before, struct point at,
                    struct point after) {
    if (!(at.value <= before.value && at.value <= after.value)) return false;
    if (!(fmax(before.value, after.value) - at.value > objective->noise * fabs(at.value))) return false;
    if (before.u != at.u && after.u != at.u) return true;
    return evaluate(objective, at.u + 1e-5 * ((before.u - at.u) + (after.u - at.u))).value < at.value;
}

/* Samples the interval 32 times per unit of u (or per the size of u, if that is less), at least twice and at
 * most 256 times, and searches around every sample that is a local minimum. */
static struct point minimise(const struct objective *objective, double low, double high) {
    struct point at = evaluate(objective, low), before = at, best = at;
    if (!(high > low)) return best;
    double wanted = 32 * (high - low) / fmin(fmax(fabs(low), fabs(high)), 1);
    int parts = (int)fmax(fmin(ceil(wanted), 256), 2);
    for (int n = 1; n <= parts + 1; n++) {
        struct point after =
            n > parts ? at : evaluate(objective, n == parts ? high : low + (high - low) * n / parts);
        best = lower_of(best, after);
        if (may_dip(objective, before, at, after))
            best = lower_of(best, refine(objective, before.u, after.u));
        before = at;
        at = after;
    }
    return best;
}

void scalar_law_speed_range(const struct scalar_law *law, double a, double b, double range[2]) {
    for (int end = 0; end < 2; end++) {
        struct objective objective = {law, slope, .sign = end ? -1 : 1, .noise = 1e-8};
        struct point best = law->formula.evaluate
                                ? minimise(&objective, fmin(a, b), fmax(a, b))
                                : lower_of(evaluate(&objective, a), evaluate(&objective, b));
        range[end] = objective.sign * best.value;
    }
}

double scalar_law_max_speed(const struct equations *equations, const struct physics_max_speeds *max_speeds,
                            int axis) {
    double least = -max_speeds->value[MEASURED_MINUS_U], most = max_speeds->value[MEASURED_U], range[2];
    if (!(least <= most)) return 0;
    scalar_law_speed_range(&scalar_laws_of(equations)->laws[axis], least, most, range);
    return fmax(fabs(range[0]), fabs(range[1]));
}

static bool spans_inflection(const struct scalar_law *law, double a, double b) {
    double range[2], ends = fabs(slope(law, b) - slope(law, a));
    scalar_law_speed_range(law, a, b, range);
    return range[1] - range[0] > ends + 1e-6 * (fabs(range[0]) + fabs(range[1]));
}

/* Whether the jumps at a face and at the two beside it are steep and uneven. Steep is a twentieth of the
 * range of u. A smooth wave on few cells can be steep too, but its jumps change little from face to face. */
static bool is_near_front(const double *above, ptrdiff_t next, double range) {
    double before = above[-next] - above[-2 * next], here = above[0] - above[-next],
           after = above[next] - above[0];
    double largest = fmax(fabs(here), fmax(fabs(before), fabs(after)));
    return largest > 0.05 * range && fmax(fabs(here - before), fabs(after - here)) > 0.25 * largest;
}

bool scalar_law_find_first_order(const struct equations *equations, const struct faces *faces,
                                 double *first_order) {
    const double *max_speeds = faces->step->level_speeds->value;
    const double least = -max_speeds[MEASURED_MINUS_U], most = max_speeds[MEASURED_U];
    bool any = false;
    FOR_EACH_STATE (i, faces->span) {
        bool near_front = is_near_front(faces->right.at + i, faces->neighbour[faces->axis], most - least);
        first_order[i] = near_front;
        any |= near_front;
    }
    if (!any || spans_inflection(&scalar_laws_of(equations)->laws[faces->axis], least, most)) return any;
    FOR_EACH_STATE (i, faces->span) first_order[i] = 0;
    return false;
}

/* Osher (1984): where f(u) - speed u is least between the two values if they rise, and greatest if they
 * fall. */
double scalar_law_sample(const struct scalar_law *law, double left, double right, double speed) {
    if (left == right) return left;
    struct objective objective = {law, scalar_law_flux, .sign = left < right ? 1 : -1, .tilt = speed,
                                  .noise = 1e-15};
    double low = fmin(left, right), high = fmax(left, right);
    if (law->formula.evaluate) return minimise(&objective, low, high).u;
    if (objective.sign * law->quadratic > 0)
        return fmin(fmax((speed - law->linear) / (2 * law->quadratic), low), high);
    return scalar_law_jump_speed(law, left, right) > speed ? left : right;
}

void scalar_law_exact_solve(const struct equations *equations, const double *left, const double *right,
                            void *solution) {
    (void)equations;
    *(struct scalar_law_exact *)solution = (struct scalar_law_exact){*left, *right};
}

/* The integral of a self-similar solution over x is x u - t f(u). */
void scalar_law_exact_average(const struct equations *equations, const void *solution, double from, double to,
                              double time, double *conserved) {
    const struct scalar_law_exact *exact = solution;
    const struct scalar_law *law = &scalar_laws_of(equations)->laws[0];
    double first = from < 0 ? exact->left : exact->right, last = to <= 0 ? exact->left : exact->right;
    if (time > 0) {
        first = scalar_law_sample(law, exact->left, exact->right, from / time);
        last = scalar_law_sample(law, exact->left, exact->right, to / time);
    }
    *conserved =
        last + (time * (scalar_law_flux(law, first) - scalar_law_flux(law, last)) - from * (first - last)) /
                   (to - from);
}
