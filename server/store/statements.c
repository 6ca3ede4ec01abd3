#include "store/statements.h"

#include <stddef.h>

/* batten_now() is the database's clock in milliseconds, so that daemons need not agree on time. */

#define JOB                                                                                        \
    " id, sequence, state, created_at, started_at, finished_at, attempt, crashes, time_limit_us,"  \
    " memory, scan_size, scan_in_file, label, options, input, warnings, progress, error "
#define HELD " WHERE id = $1 AND attempt = $2 AND state = 'running'"
#define PAGE " sequence < $1 ORDER BY sequence DESC LIMIT $2"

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
    [SQL_VERSION] = BOTH("SELECT max(version) FROM schema_versions"),
    [SQL_SET_VERSION] = BOTH("INSERT INTO schema_versions VALUES ($1)"),
    [SQL_PROBE_WRITE] = BOTH("INSERT INTO probes VALUES ($1)"),
    [SQL_PROBE_CLEAR] = BOTH("DELETE FROM probes"),
    [SQL_NOTIFY] = {NULL, "SELECT pg_notify('batten', $1)"},
    [SQL_INSERT] = BOTH(
        "INSERT INTO jobs (id, state, attempt, time_limit_us, memory, scan_size, scan_in_file,"
        " label, options, input, warnings, idempotency_key, created_at, started_at, lease_until)"
        " VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, batten_now(),"
        " CASE WHEN $2 = 'running' THEN batten_now() END, batten_now() + $13)"
        " ON CONFLICT (idempotency_key) WHERE idempotency_key IS NOT NULL DO NOTHING"
        " RETURNING sequence, created_at, started_at"),
    [SQL_INSERT_SCAN] = BOTH("INSERT INTO scans (job, part, bytes) VALUES ($1, $2, $3)"),
    [SQL_INSERT_RESULT] = BOTH("INSERT INTO results (job, result, outliers) VALUES ($1, $2, $3)"),
    [SQL_FIND_KEY] = BOTH("SELECT id FROM jobs WHERE idempotency_key = $1"),
    [SQL_COUNT_QUEUED] = BOTH("SELECT count(*) FROM jobs WHERE state = 'queued'"),
    [SQL_COUNT_STATES] = BOTH("SELECT state, count(*) FROM jobs GROUP BY state"),
    [SQL_LOAD] = BOTH("SELECT" JOB "FROM jobs WHERE id = $1"),
    [SQL_LOAD_WITH_RESULT] = BOTH("SELECT" JOB ", result, outliers FROM jobs"
                                  " LEFT JOIN results ON job = sequence WHERE id = $1"),
    [SQL_LOAD_SCAN] =
        BOTH("SELECT bytes FROM scans JOIN jobs ON job = sequence WHERE id = $1 AND part = $2"),
    [SQL_LOAD_PREVIEW] = BOTH("SELECT preview FROM jobs WHERE id = $1 AND preview IS NOT NULL"),
    [SQL_LIST] = BOTH("SELECT" JOB "FROM jobs WHERE" PAGE),
    [SQL_LIST_STATE] = BOTH("SELECT" JOB "FROM jobs WHERE state = $3 AND" PAGE),
    [SQL_LIST_LABEL] =
        BOTH("SELECT" JOB "FROM jobs WHERE substr(label, 1, 200) = substr($4, 1, 200)"
             " AND label = $4 AND state = coalesce($3, state) AND" PAGE),
    [SQL_CANCEL] = BOTH("UPDATE jobs SET state = 'cancelled', finished_at = batten_now(),"
                        " progress = coalesce($2, progress), preview = NULL"
                        " WHERE id = $1 AND finished_at IS NULL RETURNING 1"),
    [SQL_DELETE] = BOTH("DELETE FROM jobs WHERE id = $1 RETURNING id, scan_in_file"),
    [SQL_EXPIRE] = SKIPPING_LOCKED("DELETE FROM jobs WHERE sequence IN (SELECT sequence FROM jobs"
                                   " WHERE finished_at < batten_now() - $1 LIMIT 100",
                                   ") RETURNING id, scan_in_file"),
    [SQL_CLAIM] = SKIPPING_LOCKED(
        "UPDATE jobs SET state = 'running', attempt = attempt + 1, started_at = batten_now(),"
        " lease_until = batten_now() + $3 WHERE sequence = (SELECT sequence FROM jobs"
        " WHERE state = 'queued' AND memory <= $1 AND crashes <= $2 ORDER BY sequence LIMIT 1",
        ") RETURNING" JOB),
    [SQL_RENEW] = BOTH("UPDATE jobs SET lease_until = batten_now() + $3,"
                       " progress = coalesce($4, progress), preview = coalesce($5, preview)" HELD
                       " RETURNING 1"),
    [SQL_FINISH] = BOTH("UPDATE jobs SET state = $3, finished_at = batten_now(), warnings = $4,"
                        " progress = $5, error = $6, preview = NULL" HELD " RETURNING finished_at"),
    [SQL_RELEASE] = BOTH("UPDATE jobs SET state = 'queued', started_at = NULL, progress = NULL,"
                         " preview = NULL" HELD " RETURNING 1"),
    [SQL_RECOVER] = SKIPPING_LOCKED(
        "UPDATE jobs SET crashes = crashes + 1, progress = NULL, preview = NULL,"
        " state = CASE WHEN crashes + 1 < $2 THEN 'queued' ELSE 'failed' END,"
        " started_at = CASE WHEN crashes + 1 >= $2 THEN started_at END,"
        " finished_at = CASE WHEN crashes + 1 >= $2 THEN batten_now() END,"
        " error = CASE WHEN crashes + 1 >= $2 THEN $3 END WHERE sequence = (SELECT sequence"
        " FROM jobs WHERE state = 'running' AND (lease_until < batten_now() OR $1 = 0) LIMIT 1",
        ") RETURNING" JOB),
};
// NOLINTEND(bugprone-suspicious-missing-comma)

const char *statement_text(Statement statement, Dialect dialect) {
    return TEXTS[statement][dialect];
}
