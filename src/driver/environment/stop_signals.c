#include "src/driver/environment/stop_signals.h"

#include <signal.h>
#include <stddef.h>

static volatile sig_atomic_t caught;

static void note(int number) { caught = number; }

static void handle(int number, void (*handler)(int), unsigned flags) {
    struct sigaction action = {.sa_handler = handler, .sa_flags = (int)(SA_RESTART | flags)};
    sigemptyset(&action.sa_mask);
    sigaction(number, &action, NULL);
}

void stop_signals_listen(void) {
    handle(SIGUSR1, note, 0);
    handle(SIGTERM, note, 0);
    handle(SIGINT, note, SA_RESETHAND);
    handle(SIGPIPE, SIG_IGN, 0);
    handle(SIGXFSZ, SIG_IGN, 0);
}

int stop_signals_caught(void) { return caught; }

const char *stop_signals_name(int number) {
    if (number == SIGUSR1) return "SIGUSR1";
    return number == SIGTERM ? "SIGTERM" : "SIGINT";
}
