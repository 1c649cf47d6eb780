/* The columns of history.csv, and a row of them. */
#ifndef FVAMR_DRIVER_HISTORY_ROW_H
#define FVAMR_DRIVER_HISTORY_ROW_H

#include "src/simulation/simulation.h"

/* Starts zeroed, and owns its lists. */
struct history_row {
    char **names;
    double *values;
    int count, capacity;
};

/* Collective. Fills the values from the simulation's totals, and the first time the names too. */
void history_row_fill(struct history_row *row, struct simulation *simulation);

/* Collective. Refuses an integral that takes the name of another column. */
bool history_row_check(struct simulation *simulation, struct failure *failure);

void history_row_free(struct history_row *row);

#endif
