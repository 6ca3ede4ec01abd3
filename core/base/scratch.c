#include "base/scratch.h"

#include <stdint.h>
#include <stdlib.h>

enum { ALIGNMENT = 64 };

struct ScratchBlock {
    struct ScratchBlock *next;
};

void *scratch_take(Scratch *scratch, size_t count, size_t size) {
    const size_t header = sizeof(struct ScratchBlock) + ALIGNMENT;
    const bool overflows = size > 0 && count > (SIZE_MAX - header) / size;
    struct ScratchBlock *block = overflows ? NULL : calloc(1, header + count * size);
    if (!block) {
        scratch->failed = true;
        return NULL;
    }
    block->next = scratch->blocks;
    scratch->blocks = block;
    char *first = (char *)(block + 1);
    return first + (ALIGNMENT - (uintptr_t)first % ALIGNMENT);
}

void scratch_free(Scratch *scratch) {
    while (scratch->blocks) {
        struct ScratchBlock *next = scratch->blocks->next;
        free(scratch->blocks);
        scratch->blocks = next;
    }
    scratch->failed = false;
}
