/* Constant text with a count of its holders, so that a thousand clients share one copy. Any thread.
 */
#pragma once

#include "text/buffer.h"

#include <stdatomic.h>

typedef struct {
    atomic_size_t holders;
    Buffer buffer;
} SharedText;

/* Takes the buffer's bytes and leaves it empty. NULL if it had failed, or memory has run out. */
SharedText *shared_text_adopt(Buffer *buffer);

/* Both accept NULL. */
SharedText *shared_text_hold(SharedText *text);
void shared_text_release(SharedText *text);
