/* A growing run of bytes. Starts as {0}. After a failed allocation appends do nothing, so a writer
 * tests `failed` once, at its end. */
#pragma once

#include "base/status.h"

#include <stdbool.h>

enum { DRAIN_BYTES = 1 << 20 };

/* Takes a long text away piece by piece while it is written. False refuses the rest. */
typedef struct {
    bool (*take)(void *context, const char *bytes, size_t size);
    void *context;
} Drain;

typedef struct {
    char *bytes; /* from malloc, with a NUL after `size` bytes; NULL until the first append */
    size_t size, capacity;
    bool failed;
    const Drain *drain; /* or NULL */
} Buffer;

/* Makes room for `extra` more bytes and the NUL. */
bool buffer_reserve(Buffer *buffer, size_t extra);
void buffer_append(Buffer *buffer, const void *bytes, size_t size);
void buffer_text(Buffer *buffer, const char *text);
void buffer_format(Buffer *buffer, const char *format, ...) PRINTF_LIKE(2, 3);
void buffer_free(Buffer *buffer);

void buffer_drain(Buffer *buffer);

/* Says that the writer will not look again at any byte but the last. */
static inline void buffer_checkpoint(Buffer *buffer) {
    if (buffer->drain && buffer->size > DRAIN_BYTES)
        buffer_drain(buffer);
}
