#include "store/session.h"

#include "process/log.h"

static Lane *find_free_lane(Store *store, bool writer) {
    if (writer)
        return store->writer.busy ? NULL : &store->writer;
    for (size_t i = 0; i < POOL_SIZE; i++)
        if (!store->pool[i].busy)
            return &store->pool[i];
    return NULL;
}

static Lane *take_lane(Store *store, bool writer) {
    pthread_mutex_lock(&store->mutex);
    Lane *lane;
    while (!(lane = find_free_lane(store, writer)))
        pthread_cond_wait(writer ? &store->writer_freed : &store->lane_freed, &store->mutex);
    lane->busy = true;
    pthread_mutex_unlock(&store->mutex);
    return lane;
}

static void return_lane(Store *store, Lane *lane) {
    pthread_mutex_lock(&store->mutex);
    lane->busy = false;
    pthread_mutex_unlock(&store->mutex);
    pthread_cond_signal(lane == &store->writer ? &store->writer_freed : &store->lane_freed);
}

static void drop_connection(const Store *store, Lane *lane) {
    if (lane->connection)
        store->driver->disconnect(lane->connection);
    lane->connection = NULL;
}

static void migrate(Session *session) {
    session_run(session, SQL_BEGIN, NO_VALUES, NULL, NULL);
    schema_migrate(session);
    session_run(session, SQL_COMMIT, NO_VALUES, NULL, NULL);
    if (session->failed)
        drop_connection(session->store, session->lane);
    else
        session->store->migrated = true;
}

void session_begin(Session *session, Store *store, SessionMode mode) {
    Lane *lane = take_lane(store, store->folder && mode != SESSION_READ);
    *session = (Session){.store = store, .lane = lane, .mode = mode};
    if (lane->connection && !store->driver->is_alive(lane->connection))
        drop_connection(store, lane);
    if (!lane->connection)
        lane->connection = store->driver->connect(store->target, &session->error);
    session->failed = !lane->connection;
    if (!store->migrated)
        migrate(session);
    if (mode == SESSION_TRANSACTION)
        session_run(session, SQL_BEGIN, NO_VALUES, NULL, NULL);
}

bool session_run(Session *session, Statement statement, const Value *parameters, size_t count,
                 RowReader read, void *context) {
    const Driver *driver = session->store->driver;
    if (session->failed || !statement_text(statement, driver->dialect))
        return false;
    const Command command = {statement, parameters, count, read, context};
    const long rows = driver->run(session->lane->connection, &command, &session->error);
    session->failed = rows < 0;
    return rows > 0;
}

void session_script(Session *session, const char *sql) {
    if (!session->failed)
        session->failed =
            !session->store->driver->script(session->lane->connection, sql, &session->error);
}

StoreResult session_end(Session *session, StoreResult result) {
    Store *store = session->store;
    Lane *lane = session->lane;
    if (session->mode == SESSION_TRANSACTION)
        session_run(session, result == STORE_OK ? SQL_COMMIT : SQL_ROLLBACK, NO_VALUES, NULL, NULL);
    if (session->failed && !store->folder) {
        drop_connection(store, lane);
    } else if (session->failed && lane->connection) {
        /* SQLite may have rolled back by itself, and then objects. */
        Error ignored;
        store->driver->run(lane->connection, &(Command){.statement = SQL_ROLLBACK}, &ignored);
    }
    return_lane(store, lane);
    return session->failed ? store_fail(store, &session->error) : result;
}

StoreResult store_fail(Store *store, const Error *error) {
    if (atomic_exchange(&store->healthy, false))
        log_message("error", "store_down", error->message);
    return STORE_DOWN;
}

void read_integer(void *integer, const Value *columns) {
    *(int64_t *)integer = columns[0].integer;
}

void read_bytes(void *buffer, const Value *columns) {
    if (columns[0].type != VALUE_NULL)
        buffer_append(buffer, columns[0].bytes, columns[0].size);
}

void read_job(void *record, const Value *columns) {
    JobRecord *job = record;
    job_id_parse(columns[COLUMN_ID].bytes, columns[COLUMN_ID].size, &job->id);
    job->sequence = columns[COLUMN_SEQUENCE].integer;
    job->state = job_state_parse(columns[COLUMN_STATE].bytes);
    job->created_at = columns[COLUMN_CREATED_AT].integer;
    job->started_at = columns[COLUMN_STARTED_AT].integer;
    job->finished_at = columns[COLUMN_FINISHED_AT].integer;
    job->attempt = columns[COLUMN_ATTEMPT].integer;
    job->crashes = columns[COLUMN_CRASHES].integer;
    job->time_limit = 1e-6 * (double)columns[COLUMN_TIME_LIMIT].integer;
    job->memory = (size_t)columns[COLUMN_MEMORY].integer;
    job->scan_size = (size_t)columns[COLUMN_SCAN_SIZE].integer;
    job->scan_in_file = columns[COLUMN_SCAN_IN_FILE].integer != 0;
    read_bytes(&job->label, &columns[COLUMN_LABEL]);
    read_bytes(&job->options, &columns[COLUMN_OPTIONS]);
    read_bytes(&job->input, &columns[COLUMN_INPUT]);
    read_bytes(&job->warnings, &columns[COLUMN_WARNINGS]);
    read_bytes(&job->progress, &columns[COLUMN_PROGRESS]);
    read_bytes(&job->error, &columns[COLUMN_ERROR]);
    read_bytes(&job->result, &columns[COLUMN_RESULT]);
    read_bytes(&job->outliers, &columns[COLUMN_OUTLIERS]);
}
