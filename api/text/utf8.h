/* Recognises well-formed UTF-8. */
#pragma once

#include <stddef.h>

/* The bytes of the character that starts a NUL-terminated text; 0 if it is malformed. */
size_t utf8_sequence_length(const char *text);
