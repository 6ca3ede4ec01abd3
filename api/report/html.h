/* Pieces of the report's page. */
#pragma once

#include "text/buffer.h"

/* Anybody's bytes as text: markup is escaped, and what is not printable UTF-8 becomes U+FFFD. */
void html_string(Buffer *out, const char *text);

/* A row of a table of names and values; the value is text. */
void html_row(Buffer *out, const char *name, const char *value);
