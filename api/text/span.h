/* A borrowed run of bytes. */
#pragma once

#include <stddef.h>

typedef struct {
    const char *bytes;
    size_t size;
} Bytes;
