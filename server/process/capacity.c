#include "process/capacity.h"

#include "process/blas.h"
#include "process/machine.h"

#include <math.h>
#include <stdbool.h>
#include <sys/resource.h>

static const double MIB = 1 << 20;

/* Less than this would leave no room for any but the smallest fit. */
static const double LEAST_MEMORY = 32 * (1 << 20);

static double stack_bytes(void) {
    struct rlimit limit;
    const bool is_set = getrlimit(RLIMIT_STACK, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
    return fmax(8 * MIB, is_set ? (double)limit.rlim_cur : 0);
}

/* With more than one worker, each has a helper in the crew. */
static size_t fitting_threads(const Capacity *capacity) {
    return capacity->workers > 1 ? 2 * capacity->workers : capacity->workers;
}

/* Address space that is mapped, though hardly any of it is ever memory. */
static double overhead(const Capacity *capacity) {
    const size_t threads = fitting_threads(capacity);
    return (double)(threads + capacity->other_threads) * stack_bytes() +
           (double)(threads + capacity->other_callers) * BLAS_BLOCK_BYTES;
}

static Status fit_into_address_space(Capacity *capacity, double space, Error *error) {
    /* A further worker must leave as much to the fits as it takes itself. */
    while (capacity->workers > 1 && 2 * overhead(capacity) > space)
        capacity->workers--;
    const double left = space - overhead(capacity);
    if (left < LEAST_MEMORY)
        return FAIL(
            error, STATUS_INVALID, NULL,
            "The limit on address space (ulimit -v or -d) is %.0f MiB too low: OpenBLAS and "
            "the threads map far more than they use. Raise it, or limit memory with a control "
            "group instead.",
            ceil((LEAST_MEMORY - left) / MIB));
    capacity->memory = (size_t)fmin((double)capacity->memory, 0.75 * left);
    machine_prepare_allocator(1); /* each further arena would map 64 MiB */
    blas_map_blocks(fitting_threads(capacity) + capacity->other_callers);
    return STATUS_OK;
}

Status capacity_prepare(Capacity *capacity, Error *error) {
    if (blas_prepare(error))
        return error->status;
    if (capacity->workers > blas_thread_limit())
        capacity->workers = blas_thread_limit();
    const double space = machine_address_space();
    if (isfinite(space))
        return fit_into_address_space(capacity, space, error);
    machine_prepare_allocator(capacity->workers + 4);
    return STATUS_OK;
}
