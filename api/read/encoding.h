/* Character encodings, all brought to UTF-8. */
#pragma once

#include "read/bytes.h"

typedef struct {
    size_t unit; /* bytes: 1, 2 or 4 */
    bool big_endian;
    size_t mark_size; /* of the byte-order mark */
} Encoding;

/* By the byte-order mark, or else by the zero bytes of wide ASCII. */
Encoding encoding_detect(Bytes content);

/* Appends UTF-16 or UTF-32 text without its mark. */
void encoding_narrow(Bytes text, Encoding encoding, Buffer *out);

/* Copies as many whole characters as fit, and a NUL. Bytes that are not UTF-8 are taken as
 * Windows-1252, and control characters become spaces. */
void encoding_to_utf8(Bytes text, char *out, size_t capacity);
