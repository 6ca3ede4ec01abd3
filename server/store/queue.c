/* A job's changes of state: claims, leases, endings and their announcement. */
#include "store/session.h"

static StoreResult end_if(Session *session, bool found) {
    return session_end(session, found ? STORE_OK : STORE_MISSING);
}

/* Ends a transaction that may have changed a job, and tells the other daemons if it has. */
static StoreResult end_with_news(Session *session, bool changed, NewsKind kind, const JobId *id) {
    if (changed)
        session_notify(session, kind, id, NULL);
    return end_if(session, changed);
}

StoreResult store_claim(Store *store, const ClaimBounds *bounds, JobRecord *job) {
    *job = (JobRecord){0};
    const Value values[] = {value_integer((int64_t)bounds->memory), value_integer(bounds->crashes),
                            value_integer(store->lease_ms),
                            value_integer((int64_t)bounds->hopeless)};
    Session session;
    session_begin(&session, store, SESSION_WRITE);
    if (bounds->only_short)
        return end_if(&session, session_run(&session, SQL_CLAIM_SHORT, values, 3, read_job, job));
    if (session_run(&session, SQL_CLAIM, values, 4, read_job, job))
        return session_end(&session, STORE_OK);
    const bool blocked =
        session_run(&session, SQL_ANY_QUEUED, VALUES(value_integer(bounds->crashes)), NULL, NULL);
    return session_end(&session, blocked ? STORE_BLOCKED : STORE_MISSING);
}

StoreResult store_renew(Store *store, const Claim *claim, const char *progress,
                        const char *preview) {
    Session session;
    session_begin(&session, store, SESSION_WRITE);
    const bool held = session_run(&session, SQL_RENEW,
                                  VALUES(value_text(claim->id.text), value_integer(claim->attempt),
                                         value_integer(store->lease_ms), value_text(progress),
                                         value_text(preview)),
                                  NULL, NULL);
    if (held && progress)
        session_notify(&session, preview ? NEWS_PREVIEW : NEWS_PROGRESS, &claim->id, progress);
    return end_if(&session, held);
}

StoreResult store_load_preview(Store *store, const JobId *id, Buffer *preview) {
    Session session;
    session_begin(&session, store, SESSION_READ);
    const bool found =
        session_run(&session, SQL_LOAD_PREVIEW, VALUES(value_text(id->text)), read_bytes, preview);
    return end_if(&session, found && !preview->failed);
}

static void set_summary(Session *session, const JobRecord *job) {
    session_run(session, SQL_SET_SUMMARY,
                VALUES(value_text(job->id.text), value_text(job->summary.max_deviation),
                       value_text(job->summary.tolerance_met), value_text(job->summary.verdict)),
                NULL, NULL);
}

StoreResult store_find_unsummarised(Store *store, JobId *id) {
    Session session;
    session_begin(&session, store, SESSION_READ);
    return end_if(&session, session_run(&session, SQL_FIND_UNSUMMARISED, NO_VALUES, read_id, id));
}

StoreResult store_set_summary(Store *store, const JobRecord *job) {
    Session session;
    session_begin(&session, store, SESSION_WRITE);
    set_summary(&session, job);
    return session_end(&session, STORE_OK);
}

StoreResult store_finish(Store *store, JobRecord *job) {
    Session session;
    session_begin(&session, store, SESSION_TRANSACTION);
    const bool held =
        session_run(&session, SQL_FINISH,
                    VALUES(value_text(job->id.text), value_integer(job->attempt),
                           value_text(job_state_name(job->state)), value_text(job->warnings.bytes),
                           value_text(job->progress.bytes), value_text(job->error.bytes),
                           value_integer(store->announces)),
                    read_integer, &job->finished_at);
    if (held && job->state == JOB_SUCCEEDED) {
        set_summary(&session, job);
        session_run(&session, SQL_INSERT_RESULT,
                    VALUES(value_integer(job->sequence), value_text(job->result.bytes),
                           value_blob(job->outliers.bytes, job->outliers.size)),
                    NULL, NULL);
    }
    return end_with_news(&session, held, NEWS_ENDED, &job->id);
}

StoreResult store_cancel(Store *store, const JobId *id, const char *progress) {
    Session session;
    session_begin(&session, store, SESSION_TRANSACTION);
    const bool changed = session_run(
        &session, SQL_CANCEL,
        VALUES(value_text(id->text), value_text(progress), value_integer(store->announces)), NULL,
        NULL);
    return end_with_news(&session, changed, NEWS_ENDED, id);
}

StoreResult store_release(Store *store, const Claim *claim, bool proved_long) {
    Session session;
    session_begin(&session, store, SESSION_TRANSACTION);
    const bool held = session_run(&session, SQL_RELEASE,
                                  VALUES(value_text(claim->id.text), value_integer(claim->attempt),
                                         value_integer(proved_long)),
                                  NULL, NULL);
    return end_with_news(&session, held, NEWS_QUEUED, &claim->id);
}

StoreResult store_recover(Store *store, const char *problem, JobRecord *job) {
    *job = (JobRecord){0};
    Session session;
    session_begin(&session, store, SESSION_TRANSACTION);
    const bool found =
        session_run(&session, SQL_RECOVER,
                    VALUES(value_integer(store_is_shared(store)), value_integer(STORE_MAX_CRASHES),
                           value_text(problem), value_integer(store->announces)),
                    read_job, job);
    return end_with_news(&session, found, job->state == JOB_FAILED ? NEWS_ENDED : NEWS_QUEUED,
                         &job->id);
}

static void read_claim(void *claim, const Value *columns) {
    read_id(&((Claim *)claim)->id, columns);
    ((Claim *)claim)->attempt = columns[1].integer;
}

StoreResult store_claim_announcement(Store *store, double seconds, Claim *claim) {
    Session session;
    session_begin(&session, store, SESSION_WRITE);
    return end_if(&session,
                  session_run(&session, SQL_CLAIM_ANNOUNCEMENT,
                              VALUES(value_integer((int64_t)(1e3 * seconds))), read_claim, claim));
}

StoreResult store_delay_announcement(Store *store, const Claim *claim, double seconds) {
    Session session;
    session_begin(&session, store, SESSION_WRITE);
    session_run(&session, SQL_DELAY_ANNOUNCEMENT,
                VALUES(value_text(claim->id.text), value_integer(claim->attempt),
                       value_integer((int64_t)(1e3 * seconds))),
                NULL, NULL);
    return session_end(&session, STORE_OK);
}

StoreResult store_end_announcement(Store *store, const Claim *claim) {
    Session session;
    session_begin(&session, store, SESSION_WRITE);
    session_run(&session, SQL_END_ANNOUNCEMENT, VALUES(value_text(claim->id.text)), NULL, NULL);
    return session_end(&session, STORE_OK);
}
