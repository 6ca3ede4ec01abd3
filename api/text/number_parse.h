/* Decimal text to the nearest double. */
#pragma once

/* Reads [sign] digits [. digits] [e [sign] digits] from the start of [text, end), which needs no
 * NUL. Returns the first byte after the number, or NULL if none starts here. Overflow gives
 * infinity. */
const char *number_parse(const char *text, const char *end, double *value);
