/* A growing run of bytes. Starts as {0}. After a failed allocation appends do nothing, so a writer
 * tests `failed` once, at its end. */
#pragma once

#include "base/status.h"

#include <stdbool.h>

typedef struct {
    char *bytes; /* from malloc, with a NUL after `size` bytes; NULL until the first append */
    size_t size, capacity;
    bool failed;
} Buffer;

/* Makes room for `extra` more bytes and the NUL. */
bool buffer_reserve(Buffer *buffer, size_t extra);
void buffer_append(Buffer *buffer, const void *bytes, size_t size);
void buffer_text(Buffer *buffer, const char *text);
void buffer_format(Buffer *buffer, const char *format, ...) PRINTF_LIKE(2, 3);
void buffer_free(Buffer *buffer);
