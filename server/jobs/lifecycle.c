#include "jobs/lifecycle.h"

#include "jobs/ending.h"
#include "jobs/job_json.h"
#include "jobs/scheduler.h"

#include <string.h>

static bool equal(const Buffer *a, const Buffer *b) {
    return a->size == b->size && (a->size == 0 || memcmp(a->bytes, b->bytes, a->size) == 0);
}

static StoreResult recall(Service *service, const JobRecord *job, Receipt *receipt) {
    JobRecord earlier;
    StoreResult result = lifecycle_read(service, &receipt->id, &earlier);
    const bool alike =
        result == STORE_OK && submission_options_equal(&job->options, &earlier.options) &&
        equal(&job->metadata, &earlier.metadata) && job->priority == earlier.priority &&
        equal(&job->label, &earlier.label) && job->scan.size == earlier.scan_size;
    if (alike)
        result = store_load_scan(service->store, &earlier);
    if (result == STORE_OK) {
        receipt->same_request = alike && equal(&job->scan, &earlier.scan);
        receipt->ended = job_state_ended(earlier.state);
        job_json_render(&earlier, true, &receipt->json);
        result = store_sync(service->store); /* the first request may not have got this far */
    }
    job_record_free(&earlier);
    return result == STORE_OK ? STORE_DUPLICATE : STORE_DOWN;
}

/* The fit starts before the flush, so that a short one is over by the time the flush is. It starts
 * after the insert, so that a crash in it is counted against the job. */
static StoreResult store_and_start(Service *service, JobRecord *job, const char *key,
                                   Receipt *receipt) {
    Worker *worker = scheduler_reserve(service->scheduler, job->memory);
    job->state = worker ? JOB_RUNNING : JOB_QUEUED;
    const StoreResult result = store_insert(service->store, job, key, &receipt->id);
    if (result == STORE_OK)
        job_json_render(job, true, &receipt->json);
    if (worker)
        scheduler_assign(service->scheduler, worker, result == STORE_OK ? job : NULL);
    else if (result == STORE_OK)
        scheduler_wake(service->scheduler);
    return result;
}

StoreResult lifecycle_submit(Service *service, JobRecord *job, const char *key, Receipt *receipt) {
    const JobId id = job->id;
    *receipt = (Receipt){.id = id};
    /* Each account has keys of its own. No key holds a line break. */
    Buffer own_key = {0};
    if (key)
        buffer_format(&own_key, "%s%s%s", key, job->owner.size ? "\n" : "",
                      job->owner.size ? job->owner.bytes : "");
    StoreResult result = job_record_incomplete(job) || own_key.failed
                             ? STORE_DOWN
                             : store_and_start(service, job, own_key.bytes, receipt);
    buffer_free(&own_key);
    if (result == STORE_DUPLICATE)
        result = recall(service, job, receipt);
    job_record_free(job);
    if (result != STORE_OK)
        return result;
    if (store_sync(service->store) != STORE_OK) {
        lifecycle_delete(service, &id);
        return STORE_DOWN;
    }
    service->metrics.submitted++;
    return STORE_OK;
}

static void read_live_progress(Service *service, const JobId *id, Buffer *json) {
    Run *run;
    for (size_t i = 0; (run = scheduler_run(service->scheduler, i)); i++)
        run_read_progress(run, id, json);
}

void lifecycle_refresh(Service *service, JobRecord *job) {
    if (job->state == JOB_RUNNING)
        read_live_progress(service, &job->id, &job->progress);
}

StoreResult lifecycle_read(Service *service, const JobId *id, JobRecord *job) {
    const StoreResult result = store_load(service->store, id, true, job);
    if (result == STORE_OK)
        lifecycle_refresh(service, job);
    return result;
}

StoreResult lifecycle_cancel(Service *service, const JobId *id, JobRecord *job) {
    *job = (JobRecord){0};
    Buffer progress = {0};
    read_live_progress(service, id, &progress);
    StoreResult result = store_cancel(service->store, id, progress.failed ? NULL : progress.bytes);
    buffer_free(&progress);
    if (result == STORE_MISSING)
        return lifecycle_read(service, id, job);
    if (result == STORE_OK) {
        scheduler_tell_runs(service->scheduler, run_cancel, id);
        result = lifecycle_read(service, id, job);
    }
    if (result != STORE_OK) {
        service->missed_end = true;
        return result;
    }
    ending_report(service, job);
    return store_sync(service->store);
}

StoreResult lifecycle_delete(Service *service, const JobId *id) {
    JobRecord job;
    const StoreResult result = lifecycle_cancel(service, id, &job);
    job_record_free(&job);
    return result == STORE_OK ? store_delete(service->store, id) : result;
}
