/* The SQLite driver. Commits go to the write-ahead log unflushed: folder.c flushes it, outside the
 * write lock, so that a slow disk holds up only those who wait for durability. */
#include "process/clock.h"
#include "store/driver.h"

#include <sqlite3.h>
#include <stdlib.h>

typedef struct {
    sqlite3 *database;
    sqlite3_stmt *statements[SQL_COUNT + 1];
} Connection;

static const char SETTINGS[] = "PRAGMA busy_timeout = 5000; PRAGMA journal_mode = WAL;"
                               "PRAGMA synchronous = NORMAL; PRAGMA foreign_keys = ON;"
                               "PRAGMA wal_autocheckpoint = 2000; PRAGMA temp_store = MEMORY;"
                               "PRAGMA journal_size_limit = 16777216; PRAGMA cache_size = -1000;"
                               "PRAGMA secure_delete = OFF";

static void describe(const Connection *connection, Error *error) {
    const bool too_long = sqlite3_errcode(connection->database) == SQLITE_TOOBIG;
    error_describe(error, too_long ? STATUS_UNREADABLE : STATUS_INTERNAL, NULL, "SQLite: %s.",
                   sqlite3_errmsg(connection->database));
}

static void now(sqlite3_context *context, int count, sqlite3_value **arguments) {
    (void)count;
    (void)arguments;
    sqlite3_result_int64(context, clock_unix_ms());
}

static bool script(void *opaque, const char *sql, Error *error) {
    Connection *connection = opaque;
    if (sqlite3_exec(connection->database, sql, NULL, NULL, NULL) == SQLITE_OK)
        return true;
    describe(connection, error);
    return false;
}

static void close_connection(void *opaque) {
    Connection *connection = opaque;
    for (size_t i = 0; i <= SQL_COUNT; i++)
        sqlite3_finalize(connection->statements[i]);
    sqlite3_close(connection->database);
    free(connection);
}

/* Only a file without pages can be made able to shrink. */
static bool allow_shrinking(Connection *connection, Error *error) {
    sqlite3_file *file = NULL;
    sqlite3_int64 size = 0;
    sqlite3_file_control(connection->database, "main", SQLITE_FCNTL_FILE_POINTER, &file);
    if (file && file->pMethods)
        file->pMethods->xFileSize(file, &size);
    return size > 0 || script(connection, "PRAGMA auto_vacuum = INCREMENTAL", error);
}

static void *open_connection(const char *path, Error *error) {
    Connection *connection = calloc(1, sizeof *connection);
    if (!connection) {
        (void)FAIL_NO_MEMORY(error);
        return NULL;
    }
    const int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX;
    if (sqlite3_open_v2(path, &connection->database, flags, NULL) == SQLITE_OK &&
        sqlite3_create_function(connection->database, "batten_now", 0, SQLITE_UTF8, NULL, now, NULL,
                                NULL) == SQLITE_OK &&
        allow_shrinking(connection, error) && script(connection, SETTINGS, error))
        return connection;
    error_describe(error, STATUS_INVALID, NULL, "Cannot open %s: %s.", path,
                   sqlite3_errmsg(connection->database));
    close_connection(connection);
    return NULL;
}

static bool is_alive(void *connection) {
    (void)connection;
    return true;
}

/* The last slot holds the latest statement that came with its own text. */
static sqlite3_stmt *prepare(Connection *connection, const Command *command) {
    sqlite3_stmt **prepared =
        &connection->statements[command->text ? SQL_COUNT : command->statement];
    if (command->text) {
        sqlite3_finalize(*prepared);
        *prepared = NULL;
    }
    const char *source =
        command->text ? command->text : statement_text(command->statement, DIALECT_SQLITE);
    char *text = *prepared ? NULL : strdup(source);
    if (text) {
        /* SQLite numbers $2 by where it first stands, and ?2 by its digits. */
        for (char *mark = text; (mark = strchr(mark, '$'));)
            *mark = '?';
        sqlite3_prepare_v3(connection->database, text, -1, SQLITE_PREPARE_PERSISTENT, prepared,
                           NULL);
        free(text);
    }
    return *prepared;
}

static int bind_value(sqlite3_stmt *statement, int index, const Value *value) {
    switch (value->type) {
    case VALUE_INTEGER:
        return sqlite3_bind_int64(statement, index, value->integer);
    case VALUE_TEXT:
        return sqlite3_bind_text64(statement, index, value->bytes, value->size, SQLITE_STATIC,
                                   SQLITE_UTF8);
    case VALUE_BLOB:
        return sqlite3_bind_blob64(statement, index, value->bytes, value->size, SQLITE_STATIC);
    default:
        return sqlite3_bind_null(statement, index);
    }
}

/* False if memory ran out. */
static bool read_row(sqlite3_stmt *statement, const Command *command) {
    Value columns[COLUMN_COUNT] = {{0}};
    for (int i = 0; i < sqlite3_column_count(statement) && i < COLUMN_COUNT; i++) {
        const int type = sqlite3_column_type(statement, i);
        if (type == SQLITE_INTEGER) {
            columns[i] = value_integer(sqlite3_column_int64(statement, i));
        } else if (type != SQLITE_NULL) {
            const void *bytes = type == SQLITE_BLOB ? sqlite3_column_blob(statement, i)
                                                    : sqlite3_column_text(statement, i);
            if (!bytes && sqlite3_errcode(sqlite3_db_handle(statement)) == SQLITE_NOMEM)
                return false;
            columns[i] = value_blob(bytes, (size_t)sqlite3_column_bytes(statement, i));
        }
    }
    command->read(command->context, columns);
    return true;
}

static long run(void *opaque, const Command *command, Error *error) {
    Connection *connection = opaque;
    sqlite3_stmt *statement = prepare(connection, command);
    int code = statement ? SQLITE_OK : SQLITE_ERROR;
    for (size_t i = 0; i < command->parameter_count && code == SQLITE_OK; i++)
        code = bind_value(statement, (int)i + 1, &command->parameters[i]);
    long rows = 0;
    if (code == SQLITE_OK)
        while ((code = sqlite3_step(statement)) == SQLITE_ROW &&
               (!command->read || read_row(statement, command)))
            rows++;
    if (code != SQLITE_DONE)
        describe(connection, error);
    if (statement) {
        sqlite3_reset(statement);
        sqlite3_clear_bindings(statement);
    }
    return code == SQLITE_DONE ? rows : -1;
}

const Driver SQLITE_DRIVER = {.dialect = DIALECT_SQLITE,
                              .connect = open_connection,
                              .disconnect = close_connection,
                              .is_alive = is_alive,
                              .run = run,
                              .script = script,
                              .long_script = script};
