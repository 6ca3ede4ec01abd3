#include "store/statements.h"

#include <stddef.h>

/* batten_now() is the database's clock in milliseconds, so that daemons need not agree on time. */

#define JOB                                                                                        \
    " id, sequence, state, created_at, started_at, finished_at, attempt, crashes, time_limit_us,"  \
    " memory, scan_size, scan_in_file, label, options, input, warnings, progress, error,"          \
    " priority, owner, source, metadata, nominal, nominal_digest, max_deviation, tolerance_met,"   \
    " verdict "
#define HELD " WHERE id = $1 AND attempt = $2 AND state = 'running'"
#define CLAIM                                                                                      \
    "UPDATE jobs SET state = 'running', attempt = attempt + 1, started_at = batten_now(),"         \
    " lease_until = batten_now() + $3 WHERE sequence = (SELECT sequence FROM jobs"                 \
    " WHERE state = 'queued' AND crashes <= $2"
#define IN_TURN " ORDER BY " QUEUE_PLACE ", sequence LIMIT 1"
#define ANNOUNCE_IF(condition) " announce_at = CASE WHEN " condition " THEN 0 ELSE announce_at END"
#define NOMINAL                                                                                    \
    "SELECT name, digest, description, stored_at, size, memory FROM batten_nominals"               \
    " JOIN batten_nominal_versions USING (digest)"
#define OWN_COLUMNS " IN ('lease_until', 'time_limit_us', 'scan_in_file', 'idempotency_key')"
#define FIRST_TABLES                                                                               \
    " IN ('schema_versions', 'jobs', 'scans', 'results', 'probes') ORDER BY 1 LIMIT 1"

#define BOTH(text)                                                                                 \
    { text, text }
/* SQLite has one writer at a time, and so no locks on rows. */
#define SKIPPING_LOCKED(head, tail)                                                                \
    { head tail, head " FOR UPDATE SKIP LOCKED" tail }

// NOLINTBEGIN(bugprone-suspicious-missing-comma): long statements span lines.
static const char *const TEXTS[SQL_COUNT][2] = {
    [SQL_BEGIN] = {"BEGIN IMMEDIATE", "BEGIN"},
    [SQL_COMMIT] = BOTH("COMMIT"),
    [SQL_ROLLBACK] = BOTH("ROLLBACK"),
    [SQL_PING] = BOTH("SELECT 1"),
    [SQL_LOCK_SCHEMA] = {NULL, "SELECT pg_advisory_xact_lock(hashtext('batten schema'))"},
    [SQL_COUNT_OWN_COLUMNS] =
        {"SELECT count(*) FROM pragma_table_info('jobs') WHERE name" OWN_COLUMNS,
         "SELECT count(*) FROM pg_attribute WHERE attrelid = to_regclass('jobs')"
         " AND attname" OWN_COLUMNS},
    [SQL_FIND_FOREIGN_TABLE] =
        {"SELECT name FROM sqlite_master WHERE lower(name)" FIRST_TABLES,
         "SELECT relname::TEXT FROM pg_class JOIN pg_namespace n ON relnamespace = n.oid"
         " WHERE nspname = current_schema() AND relname" FIRST_TABLES},
    [SQL_VERSION] = BOTH("SELECT max(version) FROM schema_versions"),
    [SQL_SET_VERSION] = BOTH("INSERT INTO schema_versions VALUES ($1)"),
    [SQL_PROBE_WRITE] = BOTH("INSERT INTO probes VALUES ($1)"),
    [SQL_PROBE_CLEAR] = BOTH("DELETE FROM probes"),
    [SQL_NOTIFY] = {NULL, "SELECT pg_notify('batten', $1)"},
    [SQL_INSERT] = BOTH(
        "INSERT INTO jobs (id, state, attempt, time_limit_us, memory, scan_size, scan_in_file,"
        " label, options, input, warnings, idempotency_key, created_at, started_at, lease_until,"
        " priority, is_long, owner, source, metadata, nominal, nominal_digest, announce_at)"
        " VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, batten_now(),"
        " CASE WHEN $2 = 'running' THEN batten_now() END, batten_now() + $13,"
        " $14, $15, $16, $17, $18, $19, $20, CASE WHEN $21 = 1 THEN 0 END)"
        " ON CONFLICT (idempotency_key) WHERE idempotency_key IS NOT NULL DO NOTHING"
        " RETURNING sequence, created_at, started_at"),
    [SQL_INSERT_SCAN] = BOTH("INSERT INTO scans (job, part, bytes) VALUES ($1, $2, $3)"),
    [SQL_INSERT_RESULT] = BOTH("INSERT INTO results (job, result, outliers) VALUES ($1, $2, $3)"),
    [SQL_INSERT_METADATA] =
        BOTH("INSERT INTO batten_metadata (job, name, value) VALUES ($1, $2, $3)"),
    [SQL_SET_SUMMARY] = BOTH("UPDATE jobs SET max_deviation = $2, tolerance_met = nullif($3, ''),"
                             " verdict = nullif($4, '') WHERE id = $1"),
    [SQL_FIND_UNSUMMARISED] = BOTH("SELECT id FROM jobs WHERE state = 'succeeded'"
                                   " AND max_deviation IS NULL ORDER BY sequence DESC LIMIT 1"),
    [SQL_FIND_KEY] = BOTH("SELECT id FROM jobs WHERE idempotency_key = $1"),
    [SQL_COUNT_QUEUED] = BOTH("SELECT count(*) FROM jobs WHERE state = 'queued'"),
    [SQL_COUNT_STATES] = BOTH("SELECT state, count(*) FROM jobs GROUP BY state"),
    [SQL_LOAD] = BOTH("SELECT" JOB "FROM jobs WHERE id = $1"),
    [SQL_LOAD_WITH_RESULT] = BOTH("SELECT" JOB ", result, outliers FROM jobs"
                                  " LEFT JOIN results ON job = sequence WHERE id = $1"),
    [SQL_LOAD_SCAN] =
        BOTH("SELECT bytes FROM scans JOIN jobs ON job = sequence WHERE id = $1 AND part = $2"),
    [SQL_LOAD_PREVIEW] = BOTH("SELECT preview FROM jobs WHERE id = $1 AND preview IS NOT NULL"),
    [SQL_LIST] = BOTH("SELECT" JOB "FROM jobs WHERE sequence < $1"),
    [SQL_CANCEL] = BOTH("UPDATE jobs SET state = 'cancelled', finished_at = batten_now(),"
                        " progress = coalesce($2, progress), preview = NULL," ANNOUNCE_IF(
                            "$3 = 1") " WHERE id = $1 AND finished_at IS NULL RETURNING 1"),
    [SQL_DELETE] = BOTH("DELETE FROM jobs WHERE id = $1 RETURNING id, scan_in_file"),
    [SQL_EXPIRE] = SKIPPING_LOCKED(
        "DELETE FROM jobs WHERE sequence IN (SELECT sequence FROM (SELECT sequence,"
        " sum(scan_size) OVER (ORDER BY sequence) - scan_size AS earlier_bytes FROM (SELECT"
        " sequence, scan_size FROM jobs WHERE finished_at < batten_now() - $1 LIMIT 100",
        ") AS due) AS summed WHERE earlier_bytes < $2) RETURNING id, scan_in_file"),
    [SQL_CLAIM] =
        SKIPPING_LOCKED(CLAIM IN_TURN, ") AND (memory <= $1 OR memory > $4) RETURNING" JOB),
    [SQL_CLAIM_SHORT] =
        SKIPPING_LOCKED(CLAIM " AND is_long = 0 AND memory <= $1" IN_TURN, ") RETURNING" JOB),
    [SQL_ANY_QUEUED] = BOTH("SELECT 1 FROM jobs WHERE state = 'queued' AND crashes <= $1 LIMIT 1"),
    [SQL_RENEW] = BOTH("UPDATE jobs SET lease_until = batten_now() + $3,"
                       " progress = coalesce($4, progress), preview = coalesce($5, preview)" HELD
                       " RETURNING 1"),
    [SQL_FINISH] = BOTH("UPDATE jobs SET state = $3, finished_at = batten_now(), warnings = $4,"
                        " progress = $5, error = $6, preview = NULL," ANNOUNCE_IF("$7 = 1") HELD
                        " RETURNING finished_at"),
    [SQL_RELEASE] = BOTH("UPDATE jobs SET state = 'queued', started_at = NULL, progress = NULL,"
                         " preview = NULL, is_long = is_long | $3" HELD " RETURNING 1"),
    [SQL_RECOVER] = SKIPPING_LOCKED(
        "UPDATE jobs SET crashes = crashes + 1, progress = NULL, preview = NULL," ANNOUNCE_IF(
            "$4 = 1") ","
                      " state = CASE WHEN crashes + 1 < $2 THEN 'queued' ELSE 'failed' END,"
                      " started_at = CASE WHEN crashes + 1 >= $2 THEN started_at END,"
                      " finished_at = CASE WHEN crashes + 1 >= $2 THEN batten_now() END,"
                      " error = CASE WHEN crashes + 1 >= $2 THEN $3 END WHERE sequence = (SELECT "
                      "sequence"
                      " FROM jobs WHERE state = 'running' AND (lease_until < batten_now() OR $1 = "
                      "0) LIMIT 1",
        ") RETURNING" JOB),
    [SQL_CLAIM_ANNOUNCEMENT] = SKIPPING_LOCKED(
        "UPDATE jobs SET announce_at = batten_now() + $1, announcements = announcements + 1"
        " WHERE sequence = (SELECT sequence FROM jobs WHERE announce_at <= batten_now()"
        " AND finished_at IS NOT NULL ORDER BY announce_at, sequence LIMIT 1",
        ") RETURNING id, announcements"),
    [SQL_DELAY_ANNOUNCEMENT] =
        BOTH("UPDATE jobs SET announce_at = batten_now() + $3"
             " WHERE id = $1 AND announcements = $2 AND announce_at IS NOT NULL"),
    [SQL_END_ANNOUNCEMENT] = BOTH("UPDATE jobs SET announce_at = NULL WHERE id = $1"),
    [SQL_HOLD_VERSION] = {"SELECT 1 FROM batten_nominal_versions WHERE digest = $1",
                          "SELECT 1 FROM batten_nominal_versions WHERE digest = $1 FOR KEY SHARE"},
    [SQL_INSERT_VERSION] =
        BOTH("INSERT INTO batten_nominal_versions (digest, size, memory) VALUES ($1, $2, $3)"),
    [SQL_INSERT_VERSION_PART] =
        BOTH("INSERT INTO batten_nominal_parts (digest, part, bytes) VALUES ($1, $2, $3)"),
    [SQL_LOAD_VERSION_PART] =
        BOTH("SELECT bytes FROM batten_nominal_parts WHERE digest = $1 AND part = $2"),
    [SQL_MEASURE_VERSION] =
        BOTH("SELECT size, memory FROM batten_nominal_versions WHERE digest = $1"),
    [SQL_DROP_UNUSED_VERSION] = SKIPPING_LOCKED(
        "DELETE FROM batten_nominal_versions WHERE digest = (SELECT digest"
        " FROM batten_nominal_versions v"
        " WHERE NOT EXISTS (SELECT 1 FROM batten_nominals WHERE digest = v.digest)"
        " AND NOT EXISTS (SELECT 1 FROM jobs WHERE nominal_digest = v.digest) LIMIT 1",
        ") RETURNING 1"),
    [SQL_LOCK_NOMINALS] = {NULL, "SELECT pg_advisory_xact_lock(hashtext('batten nominals'))"},
    [SQL_COUNT_NOMINALS] = BOTH("SELECT count(*) FROM batten_nominals"),
    [SQL_INSERT_NOMINAL] = BOTH("INSERT INTO batten_nominals (name, digest, description, stored_at)"
                                " VALUES ($1, $2, $3, batten_now()) RETURNING stored_at"),
    [SQL_LOAD_NOMINAL] = BOTH(NOMINAL " WHERE name = $1"),
    [SQL_LIST_NOMINALS] = BOTH(NOMINAL " ORDER BY name"),
    [SQL_DELETE_NOMINAL] = BOTH("DELETE FROM batten_nominals WHERE name = $1 RETURNING 1"),
};
// NOLINTEND(bugprone-suspicious-missing-comma)

const char *statement_text(Statement statement, Dialect dialect) {
    return TEXTS[statement][dialect];
}
