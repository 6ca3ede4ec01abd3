/* Temporary arrays that are freed together. Take several, then test `failed` once.
 * Starts as {0}; belongs to one thread. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    struct ScratchBlock *blocks;
    bool failed;
} Scratch;

/* Zeroed and aligned for any vector. NULL, with `failed` set, when memory runs out. */
void *scratch_take(Scratch *scratch, size_t count, size_t size);
#define SCRATCH(scratch, type, count) ((type *)scratch_take(scratch, count, sizeof(type)))

void scratch_free(Scratch *scratch);
