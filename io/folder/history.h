/* history.csv: a header, and rows that start with their step. Nothing here is collective. */
#ifndef FVAMR_IO_FOLDER_HISTORY_H
#define FVAMR_IO_FOLDER_HISTORY_H

#include "amr/support/failure.h"

#include <stdint.h>
#include <stdio.h>

/* The first line, with its newline. The caller frees it. */
char *history_header(const char *const *columns, int count);

/* Whether history_rewrite would drop or change anything in the file. A NULL header matches any. */
bool history_would_change(const char *path, const char *header, int64_t last_step);

/* Replaces or creates the file atomically, with its whole rows up to `last_step` under `header`. Values
 * follow the names of their columns, and a new column has nan in the old rows. */
bool history_rewrite(const char *path, const char *header, int64_t last_step, struct failure *failure);

/* The row is with the system when this returns; errno tells why not. */
bool history_append(FILE *stream, const double *row, int count);

#endif
