/* The memory that uploads, running jobs and downloads may take together. Any thread. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct {
    size_t limit;
    atomic_size_t used;
} Budget;

static inline size_t budget_left(const Budget *budget) {
    const size_t used = atomic_load(&budget->used);
    return used < budget->limit ? budget->limit - used : 0;
}

/* For memory that is in use already, so that refusing it would gain nothing. */
static inline void budget_charge(Budget *budget, size_t bytes) {
    atomic_fetch_add(&budget->used, bytes);
}

static inline void budget_return(Budget *budget, size_t bytes) {
    atomic_fetch_sub(&budget->used, bytes);
}

static inline bool budget_take(Budget *budget, size_t bytes) {
    size_t used = atomic_load(&budget->used);
    do {
        if (used > budget->limit || bytes > budget->limit - used)
            return false;
    } while (!atomic_compare_exchange_weak(&budget->used, &used, used + bytes));
    return true;
}
