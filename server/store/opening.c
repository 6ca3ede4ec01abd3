/* Opening and closing the store. */
#include "store/session.h"

#include <stdlib.h>

enum { SQLITE_READERS = 8 };

static bool is_orphan(void *store, const JobId *id) {
    JobRecord job;
    const StoreResult result = store_load(store, id, false, &job);
    job_record_free(&job);
    return result == STORE_MISSING;
}

static Status connect_first(Store *store, Error *error) {
    Session session;
    session_begin(&session, store, SESSION_WRITE);
    const bool hopeless =
        session.failed && (store->folder || session.error.status == STATUS_INVALID);
    store->healthy = !hopeless; /* so that only a failure that is waited out is logged */
    session_end(&session, STORE_OK);
    if (hopeless) {
        *error = session.error;
        return error->status;
    }
    if (store->folder)
        folder_sweep(store->folder, is_orphan, store);
    return STATUS_OK;
}

Status store_open(const StoreSettings *settings, Store **opened, Error *error) {
    Store *store = calloc(1, sizeof *store);
    if (!store)
        return FAIL_NO_MEMORY(error);
    store->driver = settings->url ? &POSTGRESQL_DRIVER : &SQLITE_DRIVER;
    store->lease_ms = (int64_t)(1e3 * settings->lease);
    store->max_queue = settings->max_queue;
    store->node = job_id_new();
    store->announces = settings->announces;
    Status status =
        settings->url ? STATUS_OK : folder_open(settings->folder, &store->folder, error);
    if (!status) {
        const char *target = settings->url ? settings->url : folder_database_path(store->folder);
        pool_init(&store->pool, store->driver, target,
                  settings->url ? settings->connections - 1 : SQLITE_READERS);
        pool_init(&store->writer, store->driver, target, 1);
        status = connect_first(store, error);
    }
    if (status)
        store_close(store);
    else
        *opened = store;
    return status;
}

void store_close(Store *store) {
    pool_close(&store->pool);
    pool_close(&store->writer);
    if (store->listener)
        store->driver->disconnect(store->listener);
    if (store->folder)
        folder_close(store->folder);
    free(store);
}

bool store_is_shared(const Store *store) {
    return !store->folder;
}
