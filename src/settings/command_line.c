#include "src/settings/command_line.h"

#include "amr/support/memory.h"
#include "io/ini/pieces.h"
#include "src/settings/keys/table.h"
#include "src/settings/spelling.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char help[] =
    "Usage: fvamr RUN.ini [--overwrite]        start a run\n"
    "       fvamr RUN.ini --resume             continue it, or start it if it has\n"
    "                                          no checkpoint\n"
    "       fvamr CHECKPOINT.h5                continue from that checkpoint\n"
    "       fvamr RUN.ini --check [--ranks N]  validate and describe; write nothing\n"
    "       fvamr --help | --version | --keys\n"
    "\n"
    "Solves compressible flow on an adaptive mesh. For several ranks, start it as\n"
    "'mpirun -n 64 fvamr ...'.\n"
    "\n"
    "  section.key=value  override a setting, as in time.end=2 mesh.cells=64,64\n"
    "  --overwrite        replace earlier results instead of moving them to\n"
    "                     previous.N/ in the output folder\n"
    "  --resume           continue from the newest whole checkpoint, with the run\n"
    "                     file's settings\n"
    "  --ranks N          describe the run as it would be on N ranks\n"
    "  --keys             list every setting with its default and meaning\n"
    "\n"
    "SIGUSR1, SIGTERM, SIGINT or a file named STOP in the output folder makes a run\n"
    "write a checkpoint and stop. FVAMR_KERNELS=avx512|avx2|portable forces kernels.\n"
    "FVAMR_ONE_RANK=1 lets each of a launcher's tasks be a separate run on one rank.\n"
    "\n"
    "Exit status: 0 finished or stopped on request, 2 bad input, 3 the solution broke\n"
    "down, 4 files or memory.\n";

enum flag { CHECK, HELP, VERSION, KEYS, OVERWRITE, RESUME, RANKS, FLAG_COUNT };
static const char *const flag_names[FLAG_COUNT] = {"--check",     "--help",   "--version", "--keys",
                                                   "--overwrite", "--resume", "--ranks"};

struct arguments {
    char *const *next, *const *end;
    bool given[FLAG_COUNT];
};

#define refuse(failure, ...) failure_set(failure, FAILURE_INPUT, "command line: " __VA_ARGS__)

static bool parse_ranks(struct command_line *line, const char *text, struct failure *failure) {
    char *end;
    long ranks = strtol(text, &end, 10);
    if (*end || ranks < 1 || ranks > INT_MAX)
        return refuse(failure, "--ranks needs a whole number above 0, not '%.80s'; write it as --ranks 64",
                      text);
    line->ranks = (int)ranks;
    return true;
}

static bool parse_flag(struct command_line *line, struct arguments *arguments, const char *flag,
                       struct failure *failure) {
    if (strcmp(flag, "-h") == 0) flag = flag_names[HELP];
    if (strncmp(flag, "--ranks=", strlen("--ranks=")) == 0)
        return parse_ranks(line, strchr(flag, '=') + 1, failure);
    struct spelling spelling = {.typed = flag};
    for (int i = 0; i < FLAG_COUNT; i++) {
        spelling_consider(&spelling, flag_names[i]);
        if (strcmp(flag, flag_names[i]) != 0) continue;
        arguments->given[i] = true;
        return i != RANKS ||
               parse_ranks(line, arguments->next < arguments->end ? *arguments->next++ : "", failure);
    }
    if (flag[strcspn(flag, ".=")] == '.' && strchr(flag, '='))
        return refuse(failure, "unknown option '%.80s'; write a setting without dashes, as section.key=value",
                      flag);
    return refuse(failure, "unknown option '%.80s'; %s", flag, spelling_advice(&spelling));
}

/* A file's name may hold '=' too, as in "cfl=0.4.ini" or "runs/n=64/sod.ini". */
static bool is_override(const char *argument) {
    size_t key_length = strcspn(argument, "=/");
    if (argument[key_length] != '=') return false;
    char *key = text_lower(text_trimmed(argument, key_length));
    struct key_table table = key_table_create();
    bool known = key_find(&table, key) != NULL;
    key_table_free(&table);
    free(key);
    return known || access(argument, F_OK) != 0;
}

static bool parse_operand(struct command_line *line, const char *argument, struct failure *failure) {
    if (is_override(argument)) {
        line->overrides[line->override_count++] = argument;
        return true;
    }
    if (line->file)
        return refuse(failure,
                      "both '%s' and '%s' would be the file to run; give one, and write a setting as "
                      "section.key=value without spaces, as in mesh.cells=64,64",
                      line->file, argument);
    line->file = argument;
    return true;
}

static bool choose_command(struct command_line *line, const bool *given, struct failure *failure) {
    line->overwrite = given[OVERWRITE];
    line->resume = given[RESUME];
    line->command = given[CHECK] ? COMMAND_CHECK : COMMAND_RUN;
    if (given[KEYS]) line->command = COMMAND_KEYS;
    if (given[VERSION]) line->command = COMMAND_VERSION;
    if (given[HELP]) line->command = COMMAND_HELP;
    if (line->command != COMMAND_RUN && line->command != COMMAND_CHECK) return true;

    if (!line->file) return refuse(failure, "no run file; write 'fvamr RUN.ini', or see 'fvamr --help'");
    if (line->overwrite && line->resume)
        return refuse(failure, "--overwrite starts afresh and --resume continues; give one of them");
    if (given[CHECK] && (line->overwrite || line->resume))
        return refuse(failure, "--check runs nothing, so it cannot go with %s; give one of them",
                      flag_names[line->resume ? RESUME : OVERWRITE]);
    if (line->ranks && !given[CHECK])
        return refuse(failure,
                      "--ranks goes only with --check; to run on %d ranks, write 'mpirun -n %d fvamr ...'",
                      line->ranks, line->ranks);
    return true;
}

bool command_line_parse(struct command_line *line, int argc, char *const *argv, struct failure *failure) {
    *line =
        (struct command_line){.overrides = (const char **)memory_zeroed((size_t)argc + 1, sizeof(char *))};
    struct arguments arguments = {.next = argv + 1, .end = argv + argc};
    bool good = true, flags_ended = false;
    while (good && arguments.next < arguments.end) {
        const char *argument = *arguments.next++;
        if (flags_ended || *argument != '-')
            good = parse_operand(line, argument, failure);
        else if (strcmp(argument, "--") == 0)
            flags_ended = true;
        else
            good = parse_flag(line, &arguments, argument, failure);
    }
    if (good && choose_command(line, arguments.given, failure)) return true;
    command_line_free(line);
    return false;
}

void command_line_free(struct command_line *line) {
    free((void *)line->overrides);
    line->overrides = NULL;
}

bool command_line_suits_checkpoint(const struct command_line *line, struct failure *failure) {
    if (!line->overwrite && !line->resume) return true;
    return refuse(
        failure,
        "%s goes with a run file, and %s is a checkpoint, which continues without it; drop the option",
        flag_names[line->resume ? RESUME : OVERWRITE], line->file);
}

void command_line_answer(const struct command_line *line, FILE *stream) {
    if (line->command == COMMAND_HELP) fputs(help, stream);
    if (line->command == COMMAND_VERSION) fprintf(stream, "fvamr %s\n", command_line_version());
    if (line->command == COMMAND_KEYS) key_print_list(stream);
}

const char *command_line_version(void) { return FVAMR_VERSION; }
