/* The commands besides the daemon. Each takes the words after its name. */
#pragma once

#include "command/command_line.h"

ExitCode fit_command(int count, char *const *words);
ExitCode watch_command(int count, char *const *words);
ExitCode backup_command(int count, char *const *words);
