/* Formulas of the state over the whole mesh, between root steps. A value that is NaN goes into the
 * simulation's `bad_field`, and the work goes on. */
#ifndef FVAMR_SIMULATION_MESH_FIELDS_H
#define FVAMR_SIMULATION_MESH_FIELDS_H

#include "src/problem/formulas/field_set.h"
#include "src/simulation/simulation.h"

/* Collective. It serves until the mesh changes, and field_set_destroy releases it. */
struct field_set *mesh_fields_begin(struct simulation *simulation, const struct settings_formula *members,
                                    int count, unsigned flags);

/* Not collective. As field_set_evaluate, for a block of this rank. */
const double *mesh_fields_of_block(struct simulation *simulation, struct field_set *set, int level,
                                   int64_t local);

/* The formulas of a list of fields. Returns how many. */
int mesh_fields_list(const struct settings *settings, const struct settings_fields *fields,
                     struct settings_formula *members);

/* The rest are collective. Minus the least value of each member over the leaves, and the greatest. */
void mesh_fields_extremes(struct simulation *simulation, const struct settings_formula *members, int count,
                          unsigned flags, double (*ends)[2]);

/* Of the settings' integrals, with the same bits on any number of ranks. */
void mesh_fields_integrate(struct simulation *simulation, double *integrals);

/* Evaluates every formula of the state that the run will need, so that a bad one is found before it
 * starts. */
void mesh_fields_try_all(struct simulation *simulation);

#endif
