/* Storing, reading and removing jobs. */
#include "store/session.h"

#include <jansson.h>
#include <math.h>

/* The scans that one statement of retention removes, beyond the last. */
enum { EXPIRY_BYTES = 32 << 20 };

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
               value_integer(session->store->lease_ms), value_integer(job->priority),
               value_integer(job->is_long), value_text(job->owner.bytes),
               value_text(job->source.bytes), value_text(job->metadata.bytes),
               value_text(job->nominal.bytes), value_text(job->nominal_digest.bytes),
               value_integer(session->store->announces)),
        read_inserted, job);
}

/* False without memory. */
static bool insert_metadata(Session *session, const JobRecord *job) {
    json_t *pairs = json_loads(job->metadata.bytes, 0, NULL);
    for (void *at = json_object_iter(pairs); at; at = json_object_iter_next(pairs, at))
        session_run(session, SQL_INSERT_METADATA,
                    VALUES(value_integer(job->sequence), value_text(json_object_iter_key(at)),
                           value_text(json_string_value(json_object_iter_value(at)))),
                    NULL, NULL);
    const bool parsed = pairs != NULL;
    json_decref(pairs);
    return parsed;
}

static StoreResult insert(Session *session, JobRecord *job, const char *key, JobId *earlier) {
    if (job->nominal_digest.size &&
        !session_run(session, SQL_HOLD_VERSION, VALUES(value_text(job->nominal_digest.bytes)), NULL,
                     NULL))
        return STORE_DOWN; /* replaced this instant: the client's retry gets the new version */
    if (!insert_row(session, job, key))
        return session_run(session, SQL_FIND_KEY, VALUES(value_text(key)), read_id, earlier)
                   ? STORE_DUPLICATE
                   : STORE_DOWN; /* deleted this instant: the client's retry will succeed */
    if (job->state == JOB_QUEUED) {
        int64_t queued = 0;
        session_run(session, SQL_COUNT_QUEUED, NO_VALUES, read_integer, &queued);
        if ((size_t)queued > session->store->max_queue)
            return STORE_FULL;
        session_notify(session, NEWS_QUEUED, &job->id, NULL);
    }
    if (!job->scan_in_file)
        session_insert_parts(session, SQL_INSERT_SCAN, value_integer(job->sequence), &job->scan);
    return !job->metadata.size || insert_metadata(session, job) ? STORE_OK : STORE_DOWN;
}

StoreResult store_insert(Store *store, JobRecord *job, const char *key, JobId *earlier) {
    job->attempt = job->state == JOB_RUNNING;
    job->scan_size = job->scan.size;
    job->scan_in_file = store->folder && job->scan.size > SCAN_IN_ROW_MAX;
    const StoreResult room = store_check_room(store, job->scan.size);
    if (room != STORE_OK)
        return room;
    Error error;
    if (job->scan_in_file && folder_write_scan(store->folder, &job->id, &job->scan, &error))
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
    const bool found = session_load_parts(&session, SQL_LOAD_SCAN, value_text(job->id.text),
                                          job->scan_size, &job->scan);
    return session_end(&session, found ? STORE_OK : STORE_MISSING);
}

static void read_removed(void *files, const Value *columns) {
    JobId id;
    if (columns[1].integer && job_id_parse(columns[0].bytes, columns[0].size, &id))
        buffer_append(files, &id, sizeof id);
}

/* The files go only once the rows are gone for good. */
static StoreResult remove_jobs(Store *store, Statement statement, const Value *values,
                               size_t count) {
    Buffer files = {0};
    Session session;
    session_begin(&session, store, SESSION_TRANSACTION);
    const bool found = session_run(&session, statement, values, count, read_removed, &files);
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
    return remove_jobs(store, SQL_DELETE, VALUES(value_text(id->text)));
}

StoreResult store_expire(Store *store, double age) {
    const StoreResult result =
        remove_jobs(store, SQL_EXPIRE,
                    VALUES(value_integer((int64_t)(1e3 * age)), value_integer(EXPIRY_BYTES)));
    if (result != STORE_OK || !store->folder)
        return result;
    /* The files shrink only at a checkpoint. It does not wait for readers, such as a backup. */
    Session session;
    session_begin(&session, store, SESSION_WRITE);
    session_script(&session, "PRAGMA busy_timeout = 0; PRAGMA wal_checkpoint(TRUNCATE);"
                             "PRAGMA busy_timeout = 5000");
    return session_end(&session, STORE_OK);
}
