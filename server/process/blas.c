#include "process/blas.h"

#include <cblas.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Exported by OpenBLAS, but in none of its headers. A freed block stays mapped for the next caller.
 */
void *blas_memory_alloc(int position);
void blas_memory_free(void *block);

void blas_restart_without_threads(char *const *arguments) {
    const char *threads = getenv("OPENBLAS_NUM_THREADS");
    if (!(threads && strcmp(threads, "1") == 0) && setenv("OPENBLAS_NUM_THREADS", "1", 1) == 0)
        execv("/proc/self/exe", arguments);
}

Status blas_prepare(Error *error) {
    if (openblas_get_parallel() != OPENBLAS_THREAD)
        return FAIL(error, STATUS_INVALID, NULL,
                    "This is the %s build of OpenBLAS, whose results cannot be relied on when "
                    "several fits run at once. Install its pthread build (libopenblas0-pthread).",
                    openblas_get_parallel() == OPENBLAS_SEQUENTIAL ? "serial" : "OpenMP");
    openblas_set_num_threads(1);
    return STATUS_OK;
}

size_t blas_thread_limit(void) {
    static const char KEY[] = "MAX_THREADS=";
    const char *found = strstr(openblas_get_config(), KEY);
    const size_t limit = found ? strtoul(found + strlen(KEY), NULL, 10) : 0;
    return limit > 0 ? limit : SIZE_MAX;
}

void blas_map_blocks(size_t callers) {
    enum { BLOCKS_MAX = 50 }; /* what its table holds in any build */
    void *blocks[BLOCKS_MAX];
    size_t count = 0;
    while (count < callers && count < BLOCKS_MAX)
        blocks[count++] = blas_memory_alloc(0);
    while (count > 0)
        blas_memory_free(blocks[--count]);
}
