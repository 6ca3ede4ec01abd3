/* The tables. A released migration never changes: a new one is appended. */
#include "store/session.h"

/* Scans and results have tables of their own, so that a change of state rewrites only a short row.
 * Labels are indexed by their start, because PostgreSQL bounds the size of an index entry. */
#define FIRST_TABLES(serial_key, integer, blob)                                                    \
    "CREATE TABLE jobs (sequence " serial_key ", id TEXT NOT NULL UNIQUE, state TEXT NOT NULL"     \
    " CHECK (state IN ('queued', 'running', 'succeeded', 'failed', 'cancelled')),"                 \
    " created_at BIGINT NOT NULL, started_at BIGINT, finished_at BIGINT,"                          \
    " attempt BIGINT NOT NULL, lease_until BIGINT NOT NULL, crashes BIGINT NOT NULL DEFAULT 0,"    \
    " time_limit_us BIGINT NOT NULL, memory BIGINT NOT NULL, scan_size BIGINT NOT NULL,"           \
    " scan_in_file BIGINT NOT NULL, idempotency_key TEXT, label TEXT, options TEXT NOT NULL,"      \
    " input TEXT NOT NULL, warnings TEXT NOT NULL, progress TEXT, preview TEXT, error TEXT);"      \
    "CREATE INDEX jobs_by_state ON jobs (state, sequence);"                                        \
    "CREATE INDEX jobs_by_label ON jobs (substr(label, 1, 200), sequence)"                         \
    " WHERE label IS NOT NULL;"                                                                    \
    "CREATE INDEX jobs_by_end ON jobs (finished_at) WHERE finished_at IS NOT NULL;"                \
    "CREATE UNIQUE INDEX jobs_by_key ON jobs (idempotency_key)"                                    \
    " WHERE idempotency_key IS NOT NULL;"                                                          \
    "CREATE TABLE scans (job " integer " NOT NULL REFERENCES jobs ON DELETE CASCADE,"              \
    " part BIGINT NOT NULL, bytes " blob " NOT NULL, PRIMARY KEY (job, part));"                    \
    "CREATE TABLE results (job " integer " PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,"         \
    " result TEXT NOT NULL, outliers " blob " NOT NULL);"                                          \
    "CREATE TABLE probes (bytes " blob " NOT NULL);"

static const char FIRST_SQLITE[] = FIRST_TABLES("INTEGER PRIMARY KEY", "INTEGER", "BLOB");

/* Coordinates hardly compress, so PostgreSQL is told not to try. */
static const char FIRST_POSTGRESQL[] =
    "CREATE FUNCTION batten_now() RETURNS BIGINT LANGUAGE SQL STABLE"
    " AS 'SELECT (1000 * extract(epoch FROM statement_timestamp()))::BIGINT';" //
    FIRST_TABLES("BIGSERIAL PRIMARY KEY", "BIGINT", "BYTEA")                   //
    "ALTER TABLE scans ALTER bytes SET STORAGE EXTERNAL;"
    "ALTER TABLE probes ALTER bytes SET STORAGE EXTERNAL;";

static const char *const MIGRATIONS[][2] = {
    {[DIALECT_SQLITE] = FIRST_SQLITE, [DIALECT_POSTGRESQL] = FIRST_POSTGRESQL},
};

void schema_migrate(Session *session) {
    const int64_t latest = sizeof MIGRATIONS / sizeof *MIGRATIONS;
    int64_t version = 0;
    session_run(session, SQL_LOCK_SCHEMA, NO_VALUES, NULL, NULL);
    session_script(session, "CREATE TABLE IF NOT EXISTS schema_versions (version BIGINT NOT NULL)");
    session_run(session, SQL_VERSION, NO_VALUES, read_integer, &version);
    if (version > latest) {
        error_describe(&session->error, STATUS_INVALID, NULL,
                       "The store has schema version %lld, from a newer batten; this one knows "
                       "versions up to %lld.",
                       (long long)version, (long long)latest);
        session->failed = true;
    }
    for (; version < latest; version++) {
        session_script(session, MIGRATIONS[version][session->store->driver->dialect]);
        session_run(session, SQL_SET_VERSION, VALUES(value_integer(version + 1)), NULL, NULL);
    }
}
