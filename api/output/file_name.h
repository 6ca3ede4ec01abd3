/* Names for downloads. */
#pragma once

#include "exchange/exchange.h"

/* The label, or failing that the start of the id, cut down to ASCII letters, digits, '-' and '_';
 * then `ending`. */
void file_name_make(const StoredJob *job, const char *ending, char *name, size_t size);
