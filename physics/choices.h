/* The names that options can take, and the static entries that bear them. */
#ifndef FVAMR_PHYSICS_CHOICES_H
#define FVAMR_PHYSICS_CHOICES_H

#include "physics/core/scheme.h"

struct variables_choice {
    const char *name;
    enum muscl_variables variables;
};

struct divergence_choice {
    const char *name;
    bool cleans;
};

/* The entry of that name among those that suit the choices that `physics` has so far, or NULL with a refusal
 * that blames `owner`. A NULL name takes the default. */
const void *choices_take(const struct physics *physics, const char *key, const char *name, const char *owner,
                         struct physics_refusal *refusal);

const char *choices_variables_name(enum muscl_variables variables);
const char *choices_divergence_name(bool cleans);

#endif
