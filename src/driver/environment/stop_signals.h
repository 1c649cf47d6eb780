/* The signals that ask a run to checkpoint and stop. Nothing here is collective. */
#ifndef FVAMR_DRIVER_ENVIRONMENT_STOP_SIGNALS_H
#define FVAMR_DRIVER_ENVIRONMENT_STOP_SIGNALS_H

/* Catches SIGUSR1, SIGTERM and SIGINT; a second SIGINT ends the process at once. A closed pipe or a limit on
 * file size becomes an error of the write that met it. */
void stop_signals_listen(void);

/* The last that this process caught, or 0. */
int stop_signals_caught(void);

const char *stop_signals_name(int number);

#endif
