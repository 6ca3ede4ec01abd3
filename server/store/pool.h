/* The connections to a database, each lent to one thread at a time. Any thread.
 *
 * Connections are opened as they are needed. If the database refuses one more while others work,
 * the caller waits for one of those. */
#pragma once

#include "store/driver.h"

#include <pthread.h>

enum { POOL_SIZE_MAX = 64 };

typedef struct {
    const Driver *driver;
    const char *target;
    size_t size;
    pthread_mutex_t mutex; /* guards the rest */
    pthread_cond_t changed;
    size_t open, opening, idle_count; /* `open` counts the idle and the lent */
    size_t refusals;                  /* failed attempts to connect, ever */
    double grow_after;                /* on clock_seconds */
    void *idle[POOL_SIZE_MAX];
} Pool;

void pool_init(Pool *pool, const Driver *driver, const char *target, size_t size);

/* Accepts a pool that is all zeros. */
void pool_close(Pool *pool);

/* NULL if there is no working connection and none can be opened. */
void *pool_take(Pool *pool, Error *error);

/* Parts with an idle connection for good, unless it is the only one. NULL if there is none. */
void *pool_spare(Pool *pool);

/* NULL stands for a connection that the caller has closed. */
void pool_return(Pool *pool, void *connection);
