#include "store/pool.h"

#include "process/clock.h"

/* Seconds between attempts to get past the database's limit on connections. */
static const double GROWTH_PAUSE = 5;

void pool_init(Pool *pool, const Driver *driver, const char *target, size_t size) {
    *pool = (Pool){.driver = driver, .target = target, .size = size};
    pthread_mutex_init(&pool->mutex, NULL);
    pthread_cond_init(&pool->changed, NULL);
}

void pool_close(Pool *pool) {
    if (!pool->driver)
        return;
    for (size_t i = 0; i < pool->idle_count; i++)
        pool->driver->disconnect(pool->idle[i]);
    pthread_cond_destroy(&pool->changed);
    pthread_mutex_destroy(&pool->mutex);
}

/* ---- With the mutex held ---- */

static void *take_idle(Pool *pool) {
    while (pool->idle_count > 0) {
        void *connection = pool->idle[--pool->idle_count];
        if (pool->driver->is_alive(connection))
            return connection;
        pool->driver->disconnect(connection);
        pool->open--;
        pthread_cond_broadcast(&pool->changed);
    }
    return NULL;
}

static bool may_grow(const Pool *pool) {
    return pool->open + pool->opening < pool->size &&
           (pool->open == 0 || clock_seconds() >= pool->grow_after);
}

/* Lets go of the mutex while it connects. */
static void *grow(Pool *pool, Error *error) {
    pool->opening++;
    pthread_mutex_unlock(&pool->mutex);
    void *connection = pool->driver->connect(pool->target, error);
    pthread_mutex_lock(&pool->mutex);
    pool->opening--;
    pool->open += connection != NULL;
    pool->refusals += !connection;
    if (!connection)
        pool->grow_after = clock_seconds() + GROWTH_PAUSE;
    pthread_cond_broadcast(&pool->changed);
    return connection;
}

/* ---- Without it ---- */

void *pool_take(Pool *pool, Error *error) {
    void *connection = NULL;
    bool refused = false;
    size_t last_hope = 0;
    pthread_mutex_lock(&pool->mutex);
    while (!connection && !(connection = take_idle(pool))) {
        /* Later callers may keep trying for ever, so only attempts already under way count. */
        if (refused && pool->open == 0 && (pool->opening == 0 || pool->refusals >= last_hope))
            break;
        if (refused || !may_grow(pool)) {
            pthread_cond_wait(&pool->changed, &pool->mutex);
            continue;
        }
        connection = grow(pool, error);
        refused = !connection;
        last_hope = pool->refusals + pool->opening;
    }
    pthread_mutex_unlock(&pool->mutex);
    return connection;
}

void *pool_spare(Pool *pool) {
    pthread_mutex_lock(&pool->mutex);
    void *connection = pool->open > 1 ? take_idle(pool) : NULL;
    if (connection) {
        pool->open--;
        pthread_cond_broadcast(&pool->changed);
    }
    pthread_mutex_unlock(&pool->mutex);
    return connection;
}

void pool_return(Pool *pool, void *connection) {
    pthread_mutex_lock(&pool->mutex);
    if (connection) {
        pool->idle[pool->idle_count++] = connection;
        pthread_cond_signal(&pool->changed);
    } else {
        pool->open--;
        pthread_cond_broadcast(&pool->changed);
    }
    pthread_mutex_unlock(&pool->mutex);
}
