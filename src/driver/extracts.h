/* Writes the slices, projections and profiles of a simulation. */
#ifndef FVAMR_DRIVER_EXTRACTS_H
#define FVAMR_DRIVER_EXTRACTS_H

#include "io/output.h"
#include "src/simulation/simulation.h"

/* Not collective. Describes the files of each of the settings' extracts. */
struct output_extract *extracts_describe(const struct settings *settings);
void extracts_free(struct output_extract *extracts, int count);

/* Collective. `content` gives the version and the settings. */
bool extracts_write(struct simulation *simulation, const struct settings_extract *extract,
                    const struct output *output, const struct output_extract *files,
                    const struct snapshot_content *content, struct failure *failure);

#endif
