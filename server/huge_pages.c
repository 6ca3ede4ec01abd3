/* Asks for huge pages under every large block that the program allocates. A million points
 * otherwise take tens of thousands of page faults, which on a virtual machine cost more than
 * reading and storing them. The linker's --wrap sends the program's own calls here. */
#include "process/machine.h"

#include <malloc.h>
#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

/* The advice covers the block's whole mapping: realloc cannot move one that is split. */
static void *advise(void *block, size_t size) {
    if (block && size >= MACHINE_LARGE_BLOCK) {
        const size_t offset = (uintptr_t)block % (size_t)sysconf(_SC_PAGESIZE);
        madvise((char *)block - offset, offset + malloc_usable_size(block), MADV_HUGEPAGE);
    }
    return block;
}

// NOLINTBEGIN(bugprone-reserved-identifier): the linker fixes these names.
void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *block, size_t size);

void *__wrap_malloc(size_t size) {
    return advise(__real_malloc(size), size);
}

void *__wrap_calloc(size_t count, size_t size) {
    return advise(__real_calloc(count, size), count * size);
}

void *__wrap_realloc(void *block, size_t size) {
    return advise(__real_realloc(block, size), size);
}
// NOLINTEND(bugprone-reserved-identifier)
