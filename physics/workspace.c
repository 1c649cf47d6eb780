/* The tile and the scratch for blocks of one shape, and the calls that work on them. */
#include "physics/core/diffusive.h"
#include "physics/core/radiative.h"
#include "physics/equilibrium/equilibrium.h"
#include "physics/passive_scalars/passive_scalars.h"

#include <stdlib.h>
#include <string.h>

/* Doubles at either end of the memory, where vectors that overhang a plane may read. */
enum { MARGIN = 4 * PLANE_ALIGNMENT };

static ptrdiff_t align(ptrdiff_t count) {
    return (count + PLANE_ALIGNMENT - 1) / PLANE_ALIGNMENT * PLANE_ALIGNMENT;
}

/* An odd number of cache lines, so that the variables of one cell fall into different cache sets. */
static ptrdiff_t stagger(ptrdiff_t count) { return align(count) | PLANE_ALIGNMENT; }

static bool allocate(struct physics *physics, bool equilibrium, int coefficients) {
    ptrdiff_t ghosts[3], edge[3];
    for (int axis = 0; axis < 3; axis++) {
        ghosts[axis] = axis < physics->equations.dimensions ? physics->ghosts : 0;
        edge[axis] = physics->block[axis] + 2 * ghosts[axis];
    }
    if ((double)edge[0] * (double)edge[1] * (double)edge[2] > 1e12) return false;

    ptrdiff_t before_origin = ghosts[1] * edge[0] + ghosts[0], lead = align(before_origin);
    ptrdiff_t plane = stagger(lead - before_origin + edge[0] * edge[1]);
    physics->neighbour[0] = 1;
    physics->neighbour[1] = edge[0];
    physics->neighbour[2] = plane;
    physics->tile.stride = stagger(plane * edge[2]);
    physics->scratch.stride = stagger(plane + PLANE_ALIGNMENT);

    physics->equilibrium.stride = equilibrium ? physics->tile.stride : 0;

    const int used = physics->equations.count + physics->equations.components; /* with the mass fluxes */
    const int faces = used + (equilibrium || physics->hydrostatic ? EQUILIBRIUM_VARIABLES : 0);
    int variables = faces + (physics->equations.face_field ? 2 * physics->equations.dimensions : 0);
    if (physics->equations.has_medium) {
        physics->equations.medium = variables;
        variables += physics->equations.medium_variables;
    }
    ptrdiff_t tile_size = (variables + coefficients) * physics->tile.stride + MARGIN;
    ptrdiff_t scratch_size = physics->method->scratch_variables(physics) * physics->scratch.stride + MARGIN;
    physics->memory = calloc((size_t)(PLANE_ALIGNMENT + MARGIN + tile_size + scratch_size), sizeof(double));
    if (!physics->memory) return false;

    ptrdiff_t misalignment = (ptrdiff_t)((uintptr_t)physics->memory / sizeof(double) % PLANE_ALIGNMENT);
    double *first = (double *)physics->memory + PLANE_ALIGNMENT - misalignment + MARGIN;
    physics->tile.at = first + ghosts[2] * plane + lead;
    physics->scratch.at = first + tile_size + lead;
    if (physics->hydrostatic)
        physics->weights = (struct strip){strip_variable(physics->tile, used), physics->tile.stride};
    if (equilibrium) physics->equilibrium.at = strip_variable(physics->tile, used);
    if (physics->equations.face_field)
        physics->face_field = (struct strip){strip_variable(physics->tile, faces), physics->tile.stride};
    if (coefficients)
        physics->coefficients =
            (struct strip){strip_variable(physics->tile, variables), physics->tile.stride};
    return true;
}

static bool allocate_for_diffusion(struct physics *physics) {
    physics->method = &physics->catalog->diffusion->method;
    physics->ghosts = physics->equations.face_field ? PHYSICS_FACE_GHOSTS : 1;
    if (physics->equations.dimensions == 3 && physics->block[0] % (2 * PLANE_ALIGNMENT) == 0)
        physics->ghosts =
            PLANE_ALIGNMENT / 2; /* unused, but they align the rows, which a wide stencil gains by */
    physics->stages = 1;
    physics->hydrostatic = physics->equations.has_medium = false;
    physics->equations.cleaning = 0; /* its potential is left alone */
    return allocate(physics, false, DIFFUSION_KINDS);
}

struct physics *physics_create(const struct physics_options *options, const int block[3]) {
    struct physics_traits traits;
    struct physics_refusal refusal;
    struct physics *physics = calloc(1, sizeof *physics);
    const struct physics_options own = physics_options_of_order(options, 4);
    if (physics && physics_configure(&own, physics, &traits, &refusal)) {
        for (int axis = 0; axis < 3; axis++) physics->block[axis] = block[axis];
        physics->ghosts = traits.ghosts;
        physics->stages = traits.stages;
        if (options->diffusion ? allocate_for_diffusion(physics) : allocate(physics, options->equilibrium, 0))
            return physics;
    }
    physics_destroy(physics);
    return NULL;
}

void physics_destroy(struct physics *physics) {
    if (!physics) return;
    free(physics->equations.parameters);
    free(physics->memory);
    free(physics);
}

void physics_follow(struct physics *physics, const struct physics *leader) {
    struct equations *to = &physics->equations;
    const struct equations *from = &leader->equations;
    memcpy(to->floor, from->floor, sizeof to->floor);
    memcpy(to->fractions, from->fractions, sizeof to->fractions);
    to->fastest_front = from->fastest_front;
    to->cleaning_speed = from->cleaning_speed;
    to->mixtures = from->mixtures;
}

struct physics_tile physics_tile(const struct physics *physics) {
    return (struct physics_tile){.origin = physics->tile.at,
                                 .row = physics->neighbour[1],
                                 .plane = physics->neighbour[2],
                                 .variable = physics->tile.stride};
}

/* In the layout that the method gives its primitives. */
static struct physics_tile spare_tile(const struct physics *physics, double *origin) {
    return (struct physics_tile){origin, physics->neighbour[1] - 2 * (ptrdiff_t)physics->method->spent_ghosts,
                                 physics->neighbour[2], physics->tile.stride};
}

struct physics_tile physics_equilibrium_tile(const struct physics *physics, int *ghosts) {
    *ghosts = physics->ghosts - physics->method->spent_ghosts;
    return spare_tile(physics, physics->equilibrium.at);
}

struct physics_tile physics_face_tile(const struct physics *physics) {
    return spare_tile(physics, physics->face_field.at);
}

struct physics_tile physics_gravity_tile(const struct physics *physics) {
    return spare_tile(physics, physics->weights.at);
}

struct physics_tile physics_mass_fluxes(const struct physics *physics) {
    return spare_tile(physics, strip_variable(physics->tile, physics->equations.count));
}

void physics_survey_energy(struct physics *physics, double *survey) {
    physics->equations.system->dual_energy->survey(physics, survey);
}

void physics_choose_energy(const struct physics *physics, const double *survey, double velocity_range,
                           const double *start, double *result) {
    const size_t cells = (size_t)physics_block_cells(physics);
    physics->equations.system->dual_energy->choose(&physics->equations, strip_of(survey, cells),
                                                   velocity_range, strip_of(start, cells), (ptrdiff_t)cells,
                                                   strip_of(result, cells));
}

enum physics_health physics_advance(struct physics *physics, const struct physics_step *step,
                                    struct physics_max_speeds *max_speeds) {
    physics->mass_fluxes = (struct strip){
        step->keeps_mass_fluxes ? physics_mass_fluxes(physics).origin : NULL, physics->tile.stride};
    const struct radiative *radiative = physics->equations.system->radiative;
    const bool in_parts = radiative && radiative->advance_gas;
    if (!in_parts && (!physics->equations.scalars || physics->stages > 1))
        return physics->method->advance(physics, step, max_speeds);
    enum physics_health health = (in_parts ? radiative->advance_gas : physics->catalog->advance_with_scalars)(
        physics, step, max_speeds);
    if (!max_speeds) return health;
    ptrdiff_t cells = physics_block_cells(physics);
    return passive_health(&physics->equations, (struct strip){step->result, cells}, cells, NULL, health);
}

void physics_indicate(struct physics *physics, const struct physics_criterion *criterion, double *indicator) {
    physics_find_criterion(physics, criterion->name)->indicate(physics, criterion, indicator);
}

void physics_indicate_field(struct physics *physics, const struct physics_criterion *criterion,
                            double threshold, const double *range, double *indicator) {
    physics_find_criterion(physics, criterion->name)->indicate_field(physics, threshold, range, indicator);
}

void physics_measure_roughness(struct physics *physics, const double *range, const int low[3],
                               const int high[3], struct physics_roughness *found) {
    physics->catalog->measure_roughness(physics, range, low, high, found);
}
