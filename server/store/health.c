/* The store's health. */
#include "process/log.h"
#include "store/session.h"

#include <stdlib.h>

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
