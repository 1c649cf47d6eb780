/* Whether a person is watching the output. */
#ifndef FVAMR_DRIVER_ENVIRONMENT_TERMINAL_H
#define FVAMR_DRIVER_ENVIRONMENT_TERMINAL_H

/* The width of the terminal that standard output reaches, directly or through mpirun; 0 for a log. */
int terminal_columns(void);

#endif
