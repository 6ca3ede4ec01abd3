/* The one table of options. It drives parsing, checks, defaults and the echo. */
#pragma once

#include "options/option.h"

/* In the order of the echo: `kind`, `method`, ..., and the `search.` options last. */
extern const Option OPTIONS[];
extern const size_t OPTION_COUNT;

extern const char *const KIND_NAMES[], *const METHOD_NAMES[], *const TOPOLOGY_NAMES[],
                                                                  *const CRITERION_NAMES[];

/* NULL for an unknown name. */
const Option *option_find(const char *name);

/* Do this kind and method use the option? */
bool option_is_used(const Option *option, const FitOptions *fit);

/* The same, and no other option overrules it. */
bool option_is_in_force(const Option *option, const Settings *settings);
