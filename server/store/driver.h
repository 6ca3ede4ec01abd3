/* What the store needs of a database. A connection is used by one thread at a time. */
#pragma once

#include "base/status.h"
#include "store/statements.h"

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

typedef enum { VALUE_NULL, VALUE_INTEGER, VALUE_TEXT, VALUE_BLOB } ValueType;

/* A parameter or a column; the bytes are borrowed. Text ends with a NUL. */
typedef struct {
    ValueType type;
    int64_t integer;
    const char *bytes;
    size_t size;
} Value;

static inline Value value_integer(int64_t integer) {
    return (Value){.type = VALUE_INTEGER, .integer = integer};
}

/* NULL gives SQL's null. */
static inline Value value_text(const char *text) {
    return (Value){
        .type = text ? VALUE_TEXT : VALUE_NULL, .bytes = text, .size = text ? strlen(text) : 0};
}

static inline Value value_blob(const char *bytes, size_t size) {
    return (Value){.type = VALUE_BLOB, .bytes = bytes ? bytes : "", .size = size};
}

enum { PARAMETERS_MAX = 32 };

/* Gets COLUMN_COUNT values, of which those past the row's end are null. */
typedef void (*RowReader)(void *context, const Value *columns);

typedef struct {
    Statement statement;
    const Value *parameters;
    size_t parameter_count;
    RowReader read; /* or NULL */
    void *context;
    const char *text; /* if not NULL, it is prepared for this one use instead of the statement */
} Command;

typedef struct {
    Dialect dialect;
    /* NULL on failure, with STATUS_INVALID if trying again cannot help. */
    void *(*connect)(const char *target, Error *error);
    void (*disconnect)(void *connection);
    /* False if the other end has gone away. Does not block. */
    bool (*is_alive)(void *connection);
    /* The number of rows that came back, or -1: with STATUS_UNREADABLE if the database works but
     * will never take these values. */
    long (*run)(void *connection, const Command *command, Error *error);
    /* Runs statements without parameters, and passes over their rows. */
    bool (*script)(void *connection, const char *sql, Error *error);
    /* The same inside a transaction, for as long as it takes. */
    bool (*long_script)(void *connection, const char *sql, Error *error);
    /* Waits for notifications and delivers them; false if the connection is lost. May be NULL. */
    bool (*receive)(void *connection, double seconds, void (*deliver)(void *, const char *payload),
                    void *context);
} Driver;

extern const Driver SQLITE_DRIVER, POSTGRESQL_DRIVER;
