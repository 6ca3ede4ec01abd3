/* The PostgreSQL driver. Values travel in binary. Every wait but a migration's has a deadline,
 * because a server that is frozen keeps its sockets open. */
#include "store/driver.h"

#include <endian.h>
#include <errno.h>
#include <libpq-fe.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>

enum { OID_BYTEA = 17, OID_INT8 = 20, OID_TEXT = 25, FORMAT_BINARY = 1, SILENCE_MS = 15000 };

typedef struct {
    PGconn *link;
    bool broken, is_patient;
    bool prepared[SQL_COUNT];
} Connection;

/* A daemon that freezes inside a transaction must not keep its row locks. */
static const char SETTINGS[] = "SET idle_in_transaction_session_timeout = '10s';"
                               "SET statement_timeout = '12s'; SET client_min_messages = error;"
                               "SET default_transaction_isolation = 'read committed'";

static void describe(const char *message, Error *error) {
    if (!*message)
        message = "the server does not answer";
    error_describe(error, STATUS_INTERNAL, NULL, "PostgreSQL: %.*s", (int)strcspn(message, "\n"),
                   message);
}

static bool await_socket(const Connection *connection, short events, int milliseconds) {
    struct pollfd socket = {.fd = PQsocket(connection->link), .events = events};
    int ready;
    while ((ready = poll(&socket, 1, milliseconds)) < 0 && errno == EINTR) {
    }
    return ready > 0;
}

/* Sends and receives until a result can be taken without blocking. */
static bool await_result(Connection *connection) {
    for (;;) {
        const int unsent = PQflush(connection->link);
        if (unsent == 0 && !PQisBusy(connection->link))
            return true;
        if (unsent < 0 ||
            !await_socket(connection, unsent ? POLLIN | POLLOUT : POLLIN,
                          connection->is_patient ? -1 : SILENCE_MS) ||
            !PQconsumeInput(connection->link))
            return false;
    }
}

/* SQLSTATE's classes for a data exception, a violated constraint and a program limit. */
static bool refuses_values(const PGresult *result) {
    const char *state = PQresultErrorField(result, PG_DIAG_SQLSTATE);
    return state && (strncmp(state, "22", 2) == 0 || strncmp(state, "23", 2) == 0 ||
                     strncmp(state, "54", 2) == 0);
}

/* The last result of what was sent, or NULL if any part failed. */
static PGresult *collect(Connection *connection, int sent, Error *error) {
    PGresult *last = NULL, *next;
    bool failed = false, answered = sent;
    while (answered && (answered = await_result(connection)) &&
           (next = PQgetResult(connection->link))) {
        if (!failed && PQresultStatus(next) == PGRES_FATAL_ERROR) {
            describe(PQresultErrorMessage(next), error);
            if (refuses_values(next))
                error->status = STATUS_UNREADABLE;
            failed = true;
        }
        PQclear(last);
        last = next;
    }
    connection->broken |= !answered;
    if (!failed && answered && last)
        return last;
    if (!failed)
        describe(PQerrorMessage(connection->link), error);
    PQclear(last);
    return NULL;
}

static bool succeeded(PGresult *result) {
    const bool exists = result != NULL;
    PQclear(result);
    return exists;
}

static bool script(void *opaque, const char *sql, Error *error) {
    Connection *connection = opaque;
    return succeeded(collect(connection, PQsendQuery(connection->link, sql), error));
}

/* Keepalives still notice a server that is gone. Waiting for a lock would hold up other daemons. */
static bool long_script(void *opaque, const char *sql, Error *error) {
    Connection *connection = opaque;
    if (!script(connection, "SET LOCAL statement_timeout = 0; SET LOCAL lock_timeout = '10s'",
                error))
        return false;
    connection->is_patient = true;
    const bool done = script(connection, sql, error);
    connection->is_patient = false;
    return done;
}

static void close_connection(void *opaque) {
    Connection *connection = opaque;
    PQfinish(connection->link);
    free(connection);
}

/* libpq would print the server's notices amid the log. */
static void ignore_notice(void *context, const char *message) {
    (void)context;
    (void)message;
}

static void *open_connection(const char *url, Error *error) {
    /* libpq's own complaint would quote the URL, and so the password. */
    PQconninfoOption *parsed = PQconninfoParse(url, NULL);
    if (!parsed) {
        error_describe(error, STATUS_INVALID, NULL, "The --database URL is malformed.");
        return NULL;
    }
    PQconninfoFree(parsed);
    Connection *connection = calloc(1, sizeof *connection);
    if (!connection) {
        (void)FAIL_NO_MEMORY(error);
        return NULL;
    }
    /* The URL overrides what stands before it. */
    const char *const names[] = {
        "connect_timeout",  "keepalives_idle", "keepalives_interval", "keepalives_count",
        "application_name", "dbname",          "client_encoding",     NULL};
    const char *const values[] = {"3", "10", "5", "3", "batten", url, "UTF8", NULL};
    connection->link = PQconnectdbParams(names, values, 1);
    PQsetNoticeProcessor(connection->link, ignore_notice, NULL);
    if (PQstatus(connection->link) != CONNECTION_OK || PQsetnonblocking(connection->link, 1) != 0)
        describe(PQerrorMessage(connection->link), error);
    else if (script(connection, SETTINGS, error))
        return connection;
    close_connection(connection);
    return NULL;
}

/* An idle connection has nothing to read but the server's farewell. */
static bool is_alive(void *opaque) {
    const Connection *connection = opaque;
    return !connection->broken && PQstatus(connection->link) == CONNECTION_OK &&
           !await_socket(connection, POLLIN, 0);
}

static Value read_value(const PGresult *result, int row, int column) {
    if (PQgetisnull(result, row, column))
        return (Value){0};
    const char *bytes = PQgetvalue(result, row, column);
    if (PQftype(result, column) != OID_INT8)
        return value_blob(bytes, (size_t)PQgetlength(result, row, column));
    uint64_t big_endian;
    memcpy(&big_endian, bytes, sizeof big_endian);
    return value_integer((int64_t)be64toh(big_endian));
}

static PGresult *execute(Connection *connection, const Command *command, Error *error) {
    const int count = (int)command->parameter_count;
    Oid types[PARAMETERS_MAX];
    uint64_t integers[PARAMETERS_MAX];
    const char *values[PARAMETERS_MAX];
    int sizes[PARAMETERS_MAX], formats[PARAMETERS_MAX];
    for (int i = 0; i < count; i++) {
        const Value *value = &command->parameters[i];
        const bool is_integer = value->type == VALUE_INTEGER;
        /* Only texts are ever null. */
        types[i] = is_integer ? OID_INT8 : value->type == VALUE_BLOB ? OID_BYTEA : OID_TEXT;
        integers[i] = htobe64((uint64_t)value->integer);
        values[i] = is_integer ? (const char *)&integers[i] : value->bytes;
        sizes[i] = (int)(is_integer ? sizeof *integers : value->size);
        formats[i] = FORMAT_BINARY;
    }
    if (command->text)
        return collect(connection,
                       PQsendQueryParams(connection->link, command->text, count, types, values,
                                         sizes, formats, FORMAT_BINARY),
                       error);
    char name[16];
    snprintf(name, sizeof name, "s%d", (int)command->statement);
    if (!connection->prepared[command->statement]) {
        const char *text = statement_text(command->statement, DIALECT_POSTGRESQL);
        const int sent = PQsendPrepare(connection->link, name, text, count, types);
        if (!succeeded(collect(connection, sent, error)))
            return NULL;
        connection->prepared[command->statement] = true;
    }
    const int sent =
        PQsendQueryPrepared(connection->link, name, count, values, sizes, formats, FORMAT_BINARY);
    return collect(connection, sent, error);
}

static long run(void *opaque, const Command *command, Error *error) {
    PGresult *result = execute(opaque, command, error);
    if (!result)
        return -1;
    const int rows = PQntuples(result);
    for (int row = 0; row < rows && command->read; row++) {
        Value columns[COLUMN_COUNT] = {{0}};
        for (int i = 0; i < PQnfields(result) && i < COLUMN_COUNT; i++)
            columns[i] = read_value(result, row, i);
        command->read(command->context, columns);
    }
    PQclear(result);
    return rows;
}

static bool receive(void *opaque, double seconds, void (*deliver)(void *, const char *),
                    void *context) {
    Connection *connection = opaque;
    if (await_socket(connection, POLLIN, (int)(1e3 * seconds)) && !PQconsumeInput(connection->link))
        return false;
    for (PGnotify *notice; (notice = PQnotifies(connection->link)); PQfreemem(notice))
        deliver(context, notice->extra);
    return PQstatus(connection->link) == CONNECTION_OK;
}

const Driver POSTGRESQL_DRIVER = {.dialect = DIALECT_POSTGRESQL,
                                  .connect = open_connection,
                                  .disconnect = close_connection,
                                  .is_alive = is_alive,
                                  .run = run,
                                  .script = script,
                                  .long_script = long_script,
                                  .receive = receive};
