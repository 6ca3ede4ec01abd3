/* Queries as generated clients write them: a list as repeated keys (grid=4&grid=6), and an object's
 * members in brackets (metadata[serial]=W-118). */
#pragma once

#include "exchange/exchange.h"

/* Turns the repeats of each list into one argument with commas, and brackets into a dot. `count`
 * shrinks, and what was rewritten views `storage`, which starts empty. False without memory. */
bool client_forms_rewrite(Argument *arguments, size_t *count, Buffer *storage);

/* Whether the option is true or false, so that a command line may name it without a value. */
bool client_forms_is_flag(const char *name);
