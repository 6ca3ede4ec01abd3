/* Sharing OpenBLAS between threads. Call these before other threads start. */
#pragma once

#include "base/status.h"

/* As it is loaded, OpenBLAS starts a thread for each core, and each maps a block. Only a variable
 * prevents that, so this sets it and starts the program anew, unless it is set already. */
void blas_restart_without_threads(char *const *arguments);

/* Holds OpenBLAS to one thread a call, and refuses a build that is wrong with several callers. */
Status blas_prepare(Error *error);

/* The callers at once that this build was made for. */
size_t blas_thread_limit(void);

/* OpenBLAS maps a block of this size for each caller at once, and tries for ever if it cannot. */
enum { BLAS_BLOCK_BYTES = 129 << 20 };

/* Maps those blocks now, while there is room. */
void blas_map_blocks(size_t callers);
