/* JSON written straight into a buffer. */
#pragma once

#include "text/buffer.h"

/* A quoted, escaped string, or null for NULL. Bytes that are not UTF-8 become U+FFFD. */
void json_text_string(Buffer *out, const char *text);

/* A number, or null for one that is not finite. */
void json_text_number(Buffer *out, double value);
