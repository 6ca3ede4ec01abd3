/* Opening and closing the store, and its health. */
#include "process/log.h"
#include "store/session.h"

#include <stdlib.h>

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
    pthread_mutex_init(&store->mutex, NULL);
    pthread_cond_init(&store->writer_freed, NULL);
    pthread_cond_init(&store->lane_freed, NULL);
    Status status =
        settings->url ? STATUS_OK : folder_open(settings->folder, &store->folder, error);
    if (!status) {
        store->target = settings->url ? settings->url : folder_database_path(store->folder);
        status = connect_first(store, error);
    }
    if (status)
        store_close(store);
    else
        *opened = store;
    return status;
}

void store_close(Store *store) {
    for (size_t i = 0; i < POOL_SIZE; i++)
        if (store->pool[i].connection)
            store->driver->disconnect(store->pool[i].connection);
    if (store->writer.connection)
        store->driver->disconnect(store->writer.connection);
    if (store->listener)
        store->driver->disconnect(store->listener);
    if (store->folder)
        folder_close(store->folder);
    pthread_cond_destroy(&store->lane_freed);
    pthread_cond_destroy(&store->writer_freed);
    pthread_mutex_destroy(&store->mutex);
    free(store);
}

bool store_is_shared(const Store *store) {
    return !store->folder;
}

bool store_is_healthy(const Store *store) {
    return store->healthy;
}

StoreResult store_sync(Store *store) {
    Error error;
    return store->folder && folder_sync(store->folder, &error) ? store_fail(store, &error)
                                                               : STORE_OK;
}

/* Moves SQLite's log into the database, which may take space or give it back. */
static void checkpoint(Session *session) {
    if (session->store->folder)
        session_script(session, "PRAGMA wal_checkpoint");
}

static void require_room(Session *session, size_t bytes) {
    if (session->store->folder && !session->failed)
        session->failed = folder_check_room(session->store->folder, bytes, &session->error);
}

/* Writes as much as the largest scan that is kept in a row. */
static StoreResult try_writing(Store *store) {
    char *bytes = calloc(1, SCAN_IN_ROW_MAX);
    if (!bytes)
        return STORE_DOWN;
    Session session;
    session_begin(&session, store, SESSION_WRITE);
    checkpoint(&session);
    require_room(&session, SCAN_IN_ROW_MAX);
    session_run(&session, SQL_PROBE_CLEAR, NO_VALUES, NULL, NULL);
    session_run(&session, SQL_PROBE_WRITE, VALUES(value_blob(bytes, SCAN_IN_ROW_MAX)), NULL, NULL);
    checkpoint(&session);
    session_run(&session, SQL_PROBE_CLEAR, NO_VALUES, NULL, NULL);
    free(bytes);
    return session_end(&session, STORE_OK);
}

void store_check(Store *store) {
    if (store->healthy) {
        Session session;
        session_begin(&session, store, SESSION_READ);
        session_run(&session, SQL_PING, NO_VALUES, NULL, NULL);
        require_room(&session, 0);
        session_end(&session, STORE_OK);
    } else if (try_writing(store) == STORE_OK && store_sync(store) == STORE_OK) {
        store->healthy = true;
        log_message("info", "store_up", "The store works again.");
    }
}
