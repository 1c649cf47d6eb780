/* The flux of the state found on the face when the star region comes from acoustics about the mean density
 * and sound speed (Toro 2009, chapter 9). */
#include "physics/systems/euler/gas.h"

/* The wave between one side and the star state, seen with that side on the left. */
struct crossing {
    vec density, velocity, pressure;
};

static struct crossing sample(double gamma, struct crossing side, vec sound, struct crossing star,
                              vec shock) {
    /* A fan's edges are those of the true isentrope, and the state is linear between them. */
    vec gain = star.velocity - side.velocity, head = side.velocity - sound;
    vec tail = star.velocity - vec_max(sound - 0.5 * (gamma - 1) * gain, vec_of(0));
    mask fan = vec_positive(gain);
    mask behind = vec_at_most(vec_select(fan, tail, shock), vec_of(0));
    vec share = vec_select(fan & vec_less(head, vec_of(0)), head / (head - tail), vec_of(0));
    return (struct crossing){
        vec_select(behind, star.density, side.density + share * (star.density - side.density)),
        vec_select(behind, star.velocity, side.velocity + share * gain),
        vec_select(behind, star.pressure, side.pressure + share * (star.pressure - side.pressure))};
}

static void solve(const struct equations *equations, const struct faces *faces) {
    const int normal = EULER_VELOCITY + faces->axis, pressure = equations->pressure;
    struct strip scratch = faces->scratch, found = strip_take(&scratch, equations->count);
    FOR_EACH_VECTOR (i, faces->span) {
        struct crossing sides[2];
        vec sounds[2];
        for (int s = 0; s < 2; s++) {
            struct strip strip = strip_shift(s ? faces->right : faces->left, i);
            sides[s] = (struct crossing){vec_load(strip_variable(strip, EULER_DENSITY)),
                                         vec_load(strip_variable(strip, normal)),
                                         vec_load(strip_variable(strip, pressure))};
            sounds[s] = vec_sqrt(euler_gamma(equations) * sides[s].pressure / sides[s].density);
        }
        vec density = 0.5 * (sides[0].density + sides[1].density), sound = 0.5 * (sounds[0] + sounds[1]);
        vec velocity = 0.5 * ((sides[0].velocity + sides[1].velocity) +
                              (sides[0].pressure - sides[1].pressure) / (density * sound));
        vec twice_pressure = (sides[0].pressure + sides[1].pressure) +
                             density * sound * (sides[0].velocity - sides[1].velocity);

        mask from_left = vec_positive(velocity);
        for (int v = 0; v < equations->count; v++)
            vec_store(strip_variable(found, v) + i,
                      vec_select(from_left, vec_load(strip_variable(faces->left, v) + i),
                                 vec_load(strip_variable(faces->right, v) + i)));
        vec turn = vec_select(from_left, vec_of(1), vec_of(-1));
        struct crossing side = {vec_load(strip_variable(found, EULER_DENSITY) + i),
                                turn * vec_load(strip_variable(found, normal) + i),
                                vec_load(strip_variable(found, pressure) + i)};
        struct crossing star = {.velocity = turn * velocity,
                                .pressure = vec_max(0.5 * twice_pressure, vec_of(0))};
        star.density = vec_max(side.density + (side.velocity - star.velocity) * density / sound, vec_of(0));

        /* A shock's speed follows from the conservation of mass, which keeps it on its side of the contact.
         */
        struct crossing state =
            sample(euler_gamma(equations), side, vec_select(from_left, sounds[0], sounds[1]), star,
                   star.velocity - sound * side.density / density);
        vec_store(strip_variable(found, EULER_DENSITY) + i, state.density);
        vec_store(strip_variable(found, normal) + i, turn * state.velocity);
        vec_store(strip_variable(found, pressure) + i, state.pressure);
    }
    euler_flux(equations, faces->axis, faces->span, found, scratch, faces->flux);
}

const struct solver acoustic_solver = {.name = "acoustic", .solve = solve};
