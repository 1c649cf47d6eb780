/* The acceleration that the run file's formulas give at cell centres. Nothing here is collective. */
#ifndef FVAMR_PROBLEM_GRAVITY_FIELD_H
#define FVAMR_PROBLEM_GRAVITY_FIELD_H

#include "src/problem/problem.h"

/* What a field includes; and whether it stays as it is at time 0. */
enum { FIELD_OF_FORMULAS = 1, FIELD_OF_POTENTIAL = 2, FIELD_FROZEN = 4 };

/* It borrows the problem. NULL if that has none of those parts. */
struct gravity_field *gravity_field_create(struct problem *problem, unsigned parts);
void gravity_field_destroy(struct gravity_field *field);

bool gravity_field_is_steady(const struct gravity_field *field);

struct acceleration {
    struct view components; /* dense over its box, unless it is uniform */
    bool uniform;
    double strongest;
};

/* Over a box of a level's cells, which may reach past the domain. The result holds until the next call. */
struct acceleration gravity_field_over(struct gravity_field *field, int level, double time, struct box box);

/* What takes a box through dt, and changes only the kinetic part of its energy. The support may be NULL. */
struct physics_gravity gravity_kick_of(const struct acceleration *acceleration, const double *support,
                                       double dt, struct box box);

/* Applies physics_accelerate to the states of a box, given arrays that are dense over it. */
void gravity_kick(const struct physics *physics, struct physics_gravity kick, const struct view *states,
                  struct box box);

#endif
