/* Every SQL statement of the store. Parameters are written $1, $2, ... for both databases. */
#pragma once

typedef enum { DIALECT_SQLITE, DIALECT_POSTGRESQL } Dialect;

typedef enum {
    SQL_BEGIN,
    SQL_COMMIT,
    SQL_ROLLBACK,
    SQL_PING,
    SQL_LOCK_SCHEMA,
    SQL_VERSION,
    SQL_SET_VERSION,
    SQL_PROBE_WRITE,
    SQL_PROBE_CLEAR,
    SQL_NOTIFY,
    SQL_INSERT,
    SQL_INSERT_SCAN,
    SQL_INSERT_RESULT,
    SQL_FIND_KEY,
    SQL_COUNT_QUEUED,
    SQL_COUNT_STATES,
    SQL_LOAD,
    SQL_LOAD_WITH_RESULT,
    SQL_LOAD_SCAN,
    SQL_LOAD_PREVIEW,
    SQL_LIST,
    SQL_LIST_STATE,
    SQL_LIST_LABEL,
    SQL_CANCEL,
    SQL_DELETE,
    SQL_EXPIRE,
    SQL_CLAIM,
    SQL_RENEW,
    SQL_FINISH,
    SQL_RELEASE,
    SQL_RECOVER,
    SQL_COUNT,
} Statement;

/* The columns of a row that holds a job. The last two come only with SQL_LOAD_WITH_RESULT. */
typedef enum {
    COLUMN_ID,
    COLUMN_SEQUENCE,
    COLUMN_STATE,
    COLUMN_CREATED_AT,
    COLUMN_STARTED_AT,
    COLUMN_FINISHED_AT,
    COLUMN_ATTEMPT,
    COLUMN_CRASHES,
    COLUMN_TIME_LIMIT,
    COLUMN_MEMORY,
    COLUMN_SCAN_SIZE,
    COLUMN_SCAN_IN_FILE,
    COLUMN_LABEL,
    COLUMN_OPTIONS,
    COLUMN_INPUT,
    COLUMN_WARNINGS,
    COLUMN_PROGRESS,
    COLUMN_ERROR,
    COLUMN_RESULT,
    COLUMN_OUTLIERS,
    COLUMN_COUNT,
} JobColumn;

/* NULL where the dialect has no use for the statement. */
const char *statement_text(Statement statement, Dialect dialect);
