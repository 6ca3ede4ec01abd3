/* Fits the workers and the memory budget into what OpenBLAS and the process's limits allow. */
#pragma once

#include "base/status.h"

typedef struct {
    size_t workers, memory;
    size_t other_threads; /* besides the workers and their helpers */
    size_t other_callers; /* those of them that may call OpenBLAS at once */
} Capacity;

/* Lowers `workers` and `memory` as far as needed, and prepares OpenBLAS and the allocator. Fails if
 * not even one worker has room. Call it before other threads start. */
Status capacity_prepare(Capacity *capacity, Error *error);
