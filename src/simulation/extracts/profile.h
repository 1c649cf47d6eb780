/* The means of fields in bins of a formula. Each leaf cell counts in the bin of its own value. */
#ifndef FVAMR_SIMULATION_EXTRACTS_PROFILE_H
#define FVAMR_SIMULATION_EXTRACTS_PROFILE_H

#include "src/simulation/simulation.h"

/* Collective. The text of its CSV file on rank 0, for the caller to free, and NULL on the others. It has the
 * same bytes on any number of ranks. */
char *profile_text(struct simulation *simulation, const struct settings_extract *extract);

#endif
