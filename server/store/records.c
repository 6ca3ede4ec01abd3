/* Storing, reading and removing jobs. */
#include "store/session.h"

#include <math.h>

/* A scan is kept in rows of at most this many bytes. */
enum { SCAN_PART = 4 << 20 };

static void read_id(void *id, const Value *columns) {
    job_id_parse(columns[0].bytes, columns[0].size, id);
}

static void read_inserted(void *opaque, const Value *columns) {
    JobRecord *job = opaque;
    job->sequence = columns[0].integer;
    job->created_at = columns[1].integer;
    job->started_at = columns[2].integer > 0 ? job->created_at : 0;
}

static bool insert_row(Session *session, JobRecord *job, const char *key) {
    return session_run(
        session, SQL_INSERT,
        VALUES(value_text(job->id.text), value_text(job_state_name(job->state)),
               value_integer(job->attempt), value_integer((int64_t)ceil(1e6 * job->time_limit)),
               value_integer((int64_t)job->memory), value_integer((int64_t)job->scan_size),
               value_integer(job->scan_in_file), value_text(job->label.bytes),
               value_text(job->options.bytes), value_text(job->input.bytes),
               value_text(job->warnings.bytes), value_text(key),
               value_integer(session->store->lease_ms)),
        read_inserted, job);
}

static void insert_scan(Session *session, const JobRecord *job) {
    for (size_t start = 0; start < job->scan.size; start += SCAN_PART) {
        const size_t left = job->scan.size - start;
        session_run(
            session, SQL_INSERT_SCAN,
            VALUES(value_integer(job->sequence), value_integer((int64_t)(start / SCAN_PART)),
                   value_blob(job->scan.bytes + start, left < SCAN_PART ? left : SCAN_PART)),
            NULL, NULL);
    }
}

static StoreResult insert(Session *session, JobRecord *job, const char *key, JobId *earlier) {
    if (!insert_row(session, job, key))
        return session_run(session, SQL_FIND_KEY, VALUES(value_text(key)), read_id, earlier)
                   ? STORE_DUPLICATE
                   : STORE_DOWN; /* deleted this instant: the client's retry will succeed */
    if (job->state == JOB_QUEUED) {
        int64_t queued = 0;
        session_run(session, SQL_COUNT_QUEUED, NO_VALUES, read_integer, &queued);
        if ((size_t)queued > session->store->max_queue)
            return STORE_QUEUE_FULL;
        session_notify(session, NEWS_QUEUED, &job->id, NULL);
    }
    if (!job->scan_in_file)
        insert_scan(session, job);
    return STORE_OK;
}

StoreResult store_insert(Store *store, JobRecord *job, const char *key, JobId *earlier) {
    job->attempt = job->state == JOB_RUNNING;
    job->scan_size = job->scan.size;
    job->scan_in_file = store->folder && job->scan.size > SCAN_IN_ROW_MAX;
    Error error;
    if ((store->folder && folder_check_room(store->folder, job->scan.size, &error)) ||
        (job->scan_in_file && folder_write_scan(store->folder, &job->id, &job->scan, &error)))
        return store_fail(store, &error);
    Session session;
    session_begin(&session, store, SESSION_TRANSACTION);
    const StoreResult result = session_end(&session, insert(&session, job, key, earlier));
    if (result != STORE_OK && job->scan_in_file)
        folder_remove_scan(store->folder, &job->id);
    return result;
}

StoreResult store_load(Store *store, const JobId *id, bool with_result, JobRecord *job) {
    *job = (JobRecord){0};
    Session session;
    session_begin(&session, store, SESSION_READ);
    const bool found = session_run(&session, with_result ? SQL_LOAD_WITH_RESULT : SQL_LOAD,
                                   VALUES(value_text(id->text)), read_job, job);
    return session_end(&session, !found                       ? STORE_MISSING
                                 : job_record_incomplete(job) ? STORE_DOWN
                                                              : STORE_OK);
}

StoreResult store_load_scan(Store *store, JobRecord *job) {
    buffer_free(&job->scan);
    if (!buffer_reserve(&job->scan, job->scan_size))
        return STORE_DOWN;
    if (job->scan_in_file) {
        Error error;
        const Status status =
            folder_read_scan(store->folder, &job->id, job->scan_size, &job->scan, &error);
        if (status && status != STATUS_NOT_FOUND)
            return store_fail(store, &error);
        return job->scan.size == job->scan_size ? STORE_OK : STORE_MISSING;
    }
    Session session;
    session_begin(&session, store, SESSION_READ);
    bool found = true;
    for (int64_t part = 0; found && job->scan.size < job->scan_size; part++)
        found = session_run(&session, SQL_LOAD_SCAN,
                            VALUES(value_text(job->id.text), value_integer(part)), read_bytes,
                            &job->scan);
    return session_end(&session, found ? STORE_OK : STORE_MISSING);
}

typedef struct {
    void (*visit)(void *context, JobRecord *job);
    void *context;
    bool incomplete;
} Listing;

static void read_listed(void *opaque, const Value *columns) {
    Listing *listing = opaque;
    JobRecord job = {0};
    read_job(&job, columns);
    listing->incomplete |= job_record_incomplete(&job);
    if (!listing->incomplete)
        listing->visit(listing->context, &job);
    job_record_free(&job);
}

StoreResult store_list(Store *store, const JobFilter *filter, void (*visit)(void *, JobRecord *),
                       void *context) {
    const Value values[] = {value_integer(filter->before), value_integer((int64_t)filter->limit),
                            value_text(filter->state), value_text(filter->label)};
    Listing listing = {visit, context, false};
    Session session;
    session_begin(&session, store, SESSION_READ);
    if (filter->label)
        session_run(&session, SQL_LIST_LABEL, values, 4, read_listed, &listing);
    else if (filter->state)
        session_run(&session, SQL_LIST_STATE, values, 3, read_listed, &listing);
    else
        session_run(&session, SQL_LIST, values, 2, read_listed, &listing);
    return session_end(&session, listing.incomplete ? STORE_DOWN : STORE_OK);
}

static void read_count(void *counts, const Value *columns) {
    const JobState state = job_state_parse(columns[0].bytes);
    if (state < JOB_STATE_COUNT)
        ((int64_t *)counts)[state] = columns[1].integer;
}

StoreResult store_count(Store *store, int64_t counts[JOB_STATE_COUNT]) {
    memset(counts, 0, JOB_STATE_COUNT * sizeof *counts);
    Session session;
    session_begin(&session, store, SESSION_READ);
    session_run(&session, SQL_COUNT_STATES, NO_VALUES, read_count, counts);
    return session_end(&session, STORE_OK);
}

static void read_removed(void *files, const Value *columns) {
    JobId id;
    if (columns[1].integer && job_id_parse(columns[0].bytes, columns[0].size, &id))
        buffer_append(files, &id, sizeof id);
}

/* The files go only once the rows are gone for good. */
static StoreResult remove_jobs(Store *store, Statement statement, Value which) {
    Buffer files = {0};
    Session session;
    session_begin(&session, store, SESSION_TRANSACTION);
    const bool found = session_run(&session, statement, &which, 1, read_removed, &files);
    if (found && store->folder)
        session_script(&session, "PRAGMA incremental_vacuum");
    StoreResult result = session_end(&session, found ? STORE_OK : STORE_MISSING);
    if (result == STORE_OK)
        result = store_sync(store);
    for (size_t at = 0; result == STORE_OK && at < files.size; at += sizeof(JobId))
        folder_remove_scan(store->folder, (const JobId *)(files.bytes + at));
    buffer_free(&files);
    return result;
}

StoreResult store_delete(Store *store, const JobId *id) {
    return remove_jobs(store, SQL_DELETE, value_text(id->text));
}

StoreResult store_expire(Store *store, double age) {
    const StoreResult result = remove_jobs(store, SQL_EXPIRE, value_integer((int64_t)(1e3 * age)));
    if (result != STORE_OK || !store->folder)
        return result;
    /* The files shrink only at a checkpoint. It does not wait for readers, such as a backup. */
    Session session;
    session_begin(&session, store, SESSION_WRITE);
    session_script(&session, "PRAGMA busy_timeout = 0; PRAGMA wal_checkpoint(TRUNCATE);"
                             "PRAGMA busy_timeout = 5000");
    return session_end(&session, STORE_OK);
}
