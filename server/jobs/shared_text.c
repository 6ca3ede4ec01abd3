#include "jobs/shared_text.h"

#include <stdlib.h>

SharedText *shared_text_adopt(Buffer *buffer) {
    SharedText *text = buffer->failed ? NULL : malloc(sizeof *text);
    if (!text) {
        buffer_free(buffer);
        return NULL;
    }
    atomic_init(&text->holders, 1);
    text->buffer = *buffer;
    *buffer = (Buffer){0};
    return text;
}

SharedText *shared_text_hold(SharedText *text) {
    if (text)
        text->holders++;
    return text;
}

void shared_text_release(SharedText *text) {
    if (text && --text->holders == 0) {
        buffer_free(&text->buffer);
        free(text);
    }
}
