#include "store/session.h"

#include "process/log.h"

#include <stdio.h>

static void drop_connection(Session *session) {
    session->store->driver->disconnect(session->connection);
    session->connection = NULL;
    pool_return(session->pool, NULL);
}

static void migrate(Session *session) {
    session_run(session, SQL_BEGIN, NO_VALUES, NULL, NULL);
    schema_migrate(session);
    session_run(session, SQL_COMMIT, NO_VALUES, NULL, NULL);
    if (session->failed)
        drop_connection(session);
    else
        session->store->migrated = true;
}

void session_begin(Session *session, Store *store, SessionMode mode) {
    Pool *pool = store->folder && mode != SESSION_READ ? &store->writer : &store->pool;
    *session = (Session){.store = store, .pool = pool, .mode = mode};
    session->connection = pool_take(pool, &session->error);
    session->failed = !session->connection;
    if (session->connection && !store->migrated)
        migrate(session);
    if (mode == SESSION_TRANSACTION)
        session_run(session, SQL_BEGIN, NO_VALUES, NULL, NULL);
}

bool session_run(Session *session, Statement statement, const Value *parameters, size_t count,
                 RowReader read, void *context) {
    return session_command(session, &(Command){.statement = statement,
                                               .parameters = parameters,
                                               .parameter_count = count,
                                               .read = read,
                                               .context = context});
}

bool session_command(Session *session, const Command *command) {
    const Driver *driver = session->store->driver;
    if (session->failed || !statement_text(command->statement, driver->dialect))
        return false;
    const long rows = driver->run(session->connection, command, &session->error);
    session->failed = rows < 0;
    return rows > 0;
}

void session_script(Session *session, const char *sql) {
    if (!session->failed)
        session->failed =
            !session->store->driver->script(session->connection, sql, &session->error);
}

void session_insert_parts(Session *session, Statement statement, Value key, const Buffer *whole) {
    for (size_t start = 0; start < whole->size; start += PART_BYTES) {
        const size_t left = whole->size - start;
        session_run(session, statement,
                    VALUES(key, value_integer((int64_t)(start / PART_BYTES)),
                           value_blob(whole->bytes + start, left < PART_BYTES ? left : PART_BYTES)),
                    NULL, NULL);
    }
}

bool session_load_parts(Session *session, Statement statement, Value key, size_t size,
                        Buffer *whole) {
    bool found = true;
    for (int64_t part = 0; found && whole->size < size && !whole->failed; part++)
        found =
            session_run(session, statement, VALUES(key, value_integer(part)), read_bytes, whole);
    return found;
}

StoreResult session_end(Session *session, StoreResult result) {
    Store *store = session->store;
    if (session->mode == SESSION_TRANSACTION)
        session_run(session, result == STORE_OK ? SQL_COMMIT : SQL_ROLLBACK, NO_VALUES, NULL, NULL);
    const bool refused = session->failed && session->error.status == STATUS_UNREADABLE;
    if (session->connection && session->failed && (store->folder || refused)) {
        /* SQLite may have rolled back by itself, and then objects. */
        Error ignored;
        store->driver->run(session->connection, &(Command){.statement = SQL_ROLLBACK}, &ignored);
    } else if (session->connection && session->failed) {
        drop_connection(session);
    }
    if (session->connection)
        pool_return(session->pool, session->connection);
    if (!refused)
        return session->failed ? store_fail(store, &session->error) : result;
    log_message("warning", "store_refused", session->error.message);
    return STORE_REFUSED;
}

StoreResult store_fail(Store *store, const Error *error) {
    if (atomic_exchange(&store->healthy, false))
        log_message("error", "store_down", error->message);
    return STORE_DOWN;
}

StoreResult store_check_room(Store *store, size_t bytes) {
    Error error;
    if (!store->folder || !folder_check_room(store->folder, bytes, &error))
        return STORE_OK;
    const bool takes_small_scans =
        bytes > SCAN_IN_ROW_MAX && !folder_check_room(store->folder, SCAN_IN_ROW_MAX, &error);
    return takes_small_scans ? STORE_NO_ROOM : store_fail(store, &error);
}

void read_id(void *id, const Value *columns) {
    job_id_parse(columns[0].bytes, columns[0].size, id);
}

void read_integer(void *integer, const Value *columns) {
    *(int64_t *)integer = columns[0].integer;
}

void read_bytes(void *buffer, const Value *columns) {
    if (columns[0].type != VALUE_NULL)
        buffer_append(buffer, columns[0].bytes, columns[0].size);
}

static void read_word(char *word, size_t size, const Value *column) {
    snprintf(word, size, "%.*s", (int)column->size, column->bytes ? column->bytes : "");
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
    job->priority = (Priority)columns[COLUMN_PRIORITY].integer;
    read_bytes(&job->owner, &columns[COLUMN_OWNER]);
    read_bytes(&job->source, &columns[COLUMN_SOURCE]);
    read_bytes(&job->metadata, &columns[COLUMN_METADATA]);
    read_bytes(&job->nominal, &columns[COLUMN_NOMINAL]);
    read_bytes(&job->nominal_digest, &columns[COLUMN_NOMINAL_DIGEST]);
    Summary *summary = &job->summary;
    read_word(summary->max_deviation, sizeof summary->max_deviation,
              &columns[COLUMN_MAX_DEVIATION]);
    read_word(summary->tolerance_met, sizeof summary->tolerance_met,
              &columns[COLUMN_TOLERANCE_MET]);
    read_word(summary->verdict, sizeof summary->verdict, &columns[COLUMN_VERDICT]);
    read_bytes(&job->result, &columns[COLUMN_RESULT]);
    read_bytes(&job->outliers, &columns[COLUMN_OUTLIERS]);
}
