/* An ended job in a few lines for people. Both take the job's JSON. */
#pragma once

#include "command/command_line.h"

#include <jansson.h>

ExitCode summary_exit_code(const json_t *job);
void summary_print(const char *file_name, const json_t *job);
