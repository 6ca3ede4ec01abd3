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

/* Every new column has a default, so that daemons of the first version go on working beside this
 * one during an upgrade. An ended job whose `announce_at` is set still has to reach the webhook.
 * A nominal's name points to one of the versions, which are kept by digest. */
#define SECOND_TABLES(integer, blob, bytewise)                                                     \
    "CREATE TABLE batten_nominal_versions (digest TEXT PRIMARY KEY, size BIGINT NOT NULL,"         \
    " memory BIGINT NOT NULL);"                                                                    \
    "CREATE TABLE batten_nominal_parts (digest TEXT NOT NULL REFERENCES batten_nominal_versions"   \
    " ON DELETE CASCADE, part BIGINT NOT NULL, bytes " blob " NOT NULL,"                           \
    " PRIMARY KEY (digest, part));"                                                                \
    "CREATE TABLE batten_nominals (name TEXT " bytewise " PRIMARY KEY, digest TEXT NOT NULL"       \
    " REFERENCES batten_nominal_versions, description TEXT NOT NULL, stored_at BIGINT NOT NULL);"  \
    "CREATE INDEX batten_nominals_by_digest ON batten_nominals (digest);"                          \
    "CREATE TABLE batten_metadata (job " integer " NOT NULL REFERENCES jobs ON DELETE CASCADE,"    \
    " name TEXT NOT NULL, value TEXT NOT NULL, PRIMARY KEY (job, name));"                          \
    "CREATE INDEX batten_metadata_by_pair ON batten_metadata (name, value, job);"                  \
    "ALTER TABLE jobs ADD priority BIGINT NOT NULL DEFAULT 0;"                                     \
    "ALTER TABLE jobs ADD is_long BIGINT NOT NULL DEFAULT 0;"                                      \
    "ALTER TABLE jobs ADD owner TEXT;"                                                             \
    "ALTER TABLE jobs ADD source TEXT;"                                                            \
    "ALTER TABLE jobs ADD metadata TEXT;"                                                          \
    "ALTER TABLE jobs ADD nominal TEXT;"                                                           \
    "ALTER TABLE jobs ADD nominal_digest TEXT REFERENCES batten_nominal_versions;"                 \
    "ALTER TABLE jobs ADD max_deviation TEXT;"                                                     \
    "ALTER TABLE jobs ADD tolerance_met TEXT;"                                                     \
    "ALTER TABLE jobs ADD verdict TEXT;"                                                           \
    "ALTER TABLE jobs ADD announce_at BIGINT;"                                                     \
    "ALTER TABLE jobs ADD announcements BIGINT NOT NULL DEFAULT 0;"                                \
    "CREATE INDEX jobs_by_turn ON jobs (state, " QUEUE_PLACE ", sequence) WHERE state = 'queued';" \
    "CREATE INDEX jobs_by_owner ON jobs (owner, sequence) WHERE owner IS NOT NULL;"                \
    "CREATE INDEX jobs_by_nominal ON jobs (nominal_digest) WHERE nominal_digest IS NOT NULL;"      \
    "CREATE INDEX jobs_to_summarise ON jobs (state, max_deviation, sequence)"                      \
    " WHERE state = 'succeeded' AND max_deviation IS NULL;"                                        \
    "CREATE INDEX jobs_to_announce ON jobs (announce_at, sequence) WHERE announce_at IS NOT NULL;"

static const char SECOND_SQLITE[] = SECOND_TABLES("INTEGER", "BLOB", "");
static const char SECOND_POSTGRESQL[] = SECOND_TABLES("BIGINT", "BYTEA", "COLLATE \"C\"") //
    "ALTER TABLE batten_nominal_parts ALTER bytes SET STORAGE EXTERNAL;";

static const char *const MIGRATIONS[][2] = {
    {[DIALECT_SQLITE] = FIRST_SQLITE, [DIALECT_POSTGRESQL] = FIRST_POSTGRESQL},
    {[DIALECT_SQLITE] = SECOND_SQLITE, [DIALECT_POSTGRESQL] = SECOND_POSTGRESQL},
};

/* The first migration made all its tables in one transaction, and failed if a name was taken. So
 * a `jobs` table with batten's own columns vouches for the others. */
static bool is_own_store(Session *session) {
    enum { OWN_COLUMNS = 4 };
    int64_t count = 0;
    session_run(session, SQL_COUNT_OWN_COLUMNS, NO_VALUES, read_integer, &count);
    return count == OWN_COLUMNS;
}

static void begin_store(Session *session) {
    Buffer table = {0};
    if (session_run(session, SQL_FIND_FOREIGN_TABLE, NO_VALUES, read_bytes, &table)) {
        error_describe(&session->error, STATUS_INVALID, NULL,
                       "The database has a table `%s` that is not batten's. Give batten a database "
                       "or a schema of its own.",
                       table.size ? table.bytes : "");
        session->failed = true;
    }
    buffer_free(&table);
    session_script(session, "CREATE TABLE schema_versions (version BIGINT NOT NULL)");
}

void schema_migrate(Session *session) {
    const int64_t latest = sizeof MIGRATIONS / sizeof *MIGRATIONS;
    int64_t version = 0;
    session_run(session, SQL_LOCK_SCHEMA, NO_VALUES, NULL, NULL);
    if (!is_own_store(session))
        begin_store(session);
    session_run(session, SQL_VERSION, NO_VALUES, read_integer, &version);
    if (version > latest) {
        error_describe(&session->error, STATUS_INVALID, NULL,
                       "The store has schema version %lld, from a newer batten; this one knows "
                       "versions up to %lld.",
                       (long long)version, (long long)latest);
        session->failed = true;
    }
    const Driver *driver = session->store->driver;
    for (; version < latest && !session->failed; version++) {
        /* Indexing millions of jobs takes longer than any other statement may. */
        session->failed = !driver->long_script(
            session->connection, MIGRATIONS[version][driver->dialect], &session->error);
        session_run(session, SQL_SET_VERSION, VALUES(value_integer(version + 1)), NULL, NULL);
    }
}
