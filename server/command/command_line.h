/* The words of `batten fit`, `watch` and `backup`, and how those commands speak and end. */
#pragma once

#include "exchange/exchange.h"

#include <stdio.h>

/* In the order of their gravity. */
typedef enum { EXIT_GOOD, EXIT_MISSED, EXIT_TROUBLE } ExitCode;

static inline ExitCode exit_worst(ExitCode a, ExitCode b) {
    return a > b ? a : b;
}

typedef struct {
    Argument *options; /* by the API's spelling: --control-points is control_points, -o is output */
    size_t option_count;
    const char **operands;
    size_t operand_count;
    bool help;
    Buffer names, joined; /* what the options view, besides the words */
} CommandLine;

/* `switches` names, between spaces, the command's own options that take no value. The caller frees
 * the line whatever the status. */
Status command_line_read(int count, char *const *words, const char *switches, CommandLine *line,
                         Error *error);
void command_line_free(CommandLine *line);

/* Removes the first option of that name and gives its value, or NULL. */
const char *command_line_take(CommandLine *line, const char *name);

/* NULL if there is no such option. */
const char *command_line_find(const CommandLine *line, const char *name);

/* Prints a line in which control characters, as a file or its name may bring them, are harmless. */
void command_say(FILE *out, const char *format, ...) PRINTF_LIKE(2, 3);

/* Prints the error, about a file or about NULL, and gives EXIT_TROUBLE. */
ExitCode command_complain(const char *subject, const Error *error);
